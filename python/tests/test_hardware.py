import accumulus as ac
import ml_dtypes
import numpy as np

random = np.random.default_rng(2)


def test_models_take_codes(tmp_path, monkeypatch):
    a, b = random.normal(size=(2, 3, 9)).astype(ml_dtypes.float8_e4m3fn)
    dot = ac.unit("exact-dot", inputs="e4m3", out="fp32")
    wanted = (a.astype(float) * b.astype(float)).sum(1).astype("f4").view("u4")
    assert dot.model(a=a, b=b.view("u1"))["result"].tolist() == wanted.tolist()
    assert ac.unit("add", format="fp64").model(a=0xBFF << 52, b=[0xBFF << 52, 0])["result"].tolist() == [
        0xC << 60,
        0xBFF << 52,
    ]
    monkeypatch.chdir(tmp_path)
    assert (tmp_path / "rtl" / dot.generate("rtl")["files"][0]).is_file()


def test_explore_shows_itself():
    x, w = random.normal(size=(2, 8, 8))
    report = ac.explore(x, w, inputs="e4m3", units=["exact-dot", "float-dot"], synth=0)
    assert {design["gen"][0] for design in report.designs} == {"exact-dot", "float-dot"}
    assert report.recommended["worstUlp"] == 0
    assert report._repr_html_().startswith('<iframe srcdoc="&lt;!')
