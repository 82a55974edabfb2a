import math
import statistics
from fractions import Fraction

import accumulus as ac
import ml_dtypes
import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.sparse
from safetensors.numpy import save_file

random = np.random.default_rng(1)
X = random.normal(size=(6, 5, 4)) * 10.0 ** random.integers(-20, 20, (6, 5, 4))


@pytest.mark.parametrize(
    "x",
    [
        X,
        X.T[::-2, 1:],
        X.astype(">f4"),
        X.astype(ml_dtypes.bfloat16),
        np.broadcast_to(np.float16(0.1), (3, 7)),
        np.array([1.5, -6, 0.5], ml_dtypes.float4_e2m1fn),
        np.array([-8, 3], ml_dtypes.int4),
        np.array([-7, 300], ">i2"),
        np.array([True, False, True]),
        pd.Series([0.1, 0.2, 0.3]),
        pd.Series([1, -2], dtype="Int64"),
        [1e100, 1, -1e100],
        np.float32(2.5),
        np.zeros((0, 3)),
        random.normal(size=9_000_000),
    ],
)
def test_sum_takes_what_numpy_can_view(x):
    assert ac.sum(x) == math.fsum(np.asarray(x, float).ravel().tolist())


def test_axes_and_types():
    assert ac.sum(X, axis=1).tolist() == np.apply_along_axis(math.fsum, 1, X).tolist()
    assert ac.sum(X, axis=(0, -1)).tolist() == [math.fsum(X[:, i].flat) for i in range(5)]
    outs = [None, "fp32", np.float16, "bf16", "posit16"]
    wanted = [np.float64, np.float32, np.float16, ml_dtypes.bfloat16, np.float64]
    assert [type(ac.sum([1, 2], out=out)) for out in outs] == wanted
    assert ac.sum(np.array([2**62, 1, -3]), out="int64") == 2**62 - 2
    assert ac.dot([2**62 + 1, 2**62], [3, -3]) == 3


def test_statistics_equal_those_of_fractions():
    x = (1e9 + random.random(50)).tolist()
    assert [ac.mean(x), ac.variance(x)] == [statistics.mean(x), statistics.variance(x)]
    assert [ac.standard_deviation([1, 5], population=True), ac.norm([3e200, 0], 0)] == [2, 3e200]
    assert ac.dot(x, x[::-1]) == float(
        sum(Fraction(a) * Fraction(b) for a, b in zip(x, x[::-1], strict=True))
    )


@pytest.mark.parametrize("shapes", [((3, 4), (4, 2)), ((4,), (2, 4, 3)), ((2, 3, 4), (4,)), ((4,), (4,))])
def test_matmul_has_the_shapes_of_numpy(shapes):
    a, b = (random.integers(-9, 9, shape).astype("f4") for shape in shapes)
    c = random.integers(-9, 9, np.shape(a @ b)).astype("f4")
    np.testing.assert_array_equal(ac.matmul(a, b, add=c), a @ b + c, strict=True)


def test_a_gpu_drops_what_the_exact_product_keeps():
    a, b = np.float16([1, *[2**-12] * 3]), np.float16([1, *[2**-12] * 3])
    assert [ac.matmul(a, b, like="v100"), ac.matmul(a, b)] == [1, 1 + 2**-22]


def test_convert_and_load(tmp_path):
    w = random.normal(size=(2, 40)).astype("f4")
    np.testing.assert_array_equal(ac.convert(w, "e4m3"), w.astype(ml_dtypes.float8_e4m3fn), strict=True)
    assert ac.convert([4, 2.5, 0.75], "mxfp4").tolist() == [4, 2, 1]
    with pytest.warns(RuntimeWarning, match="outside the range"):
        ac.convert([1e9], "fp16")
    codes = w.astype(ml_dtypes.float8_e4m3fn)
    save_file({"fc1.weight": codes, "fc1.weight_scale": np.float32([3]), "b": w}, tmp_path / "m.safetensors")
    assert (ac.load(tmp_path / "m.safetensors", "fc1.weight") == 3 * codes.astype(float)).all()
    assert ac.load(tmp_path / "m.safetensors", "fc1.weight", raw=True).dtype == codes.dtype
    with pytest.raises(ValueError, match="pick one with `name`"):
        ac.load(tmp_path / "m.safetensors")


@pytest.mark.parametrize("kind", [np.asarray, scipy.sparse.coo_array])
def test_solve_proves_its_digits(kind):
    a = scipy.linalg.invhilbert(8, exact=True).astype(float)
    solution = ac.solve(kind(a), np.eye(8)[:, :2], digits=30, verify=True)
    assert solution.verified and solution.digits >= 30
    for (i, j), value in np.ndenumerate(solution.exact):
        assert abs(Fraction(value) - Fraction(1, i + j + 1)) <= solution.radii[i, j] < 1e-29
    assert np.asarray(ac.solve(kind(a), np.eye(8)[0])).tolist() == [1 / n for n in range(1, 9)]


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: ac.sum([1], out="fp33"), 'unknown format "fp33"'),
        (lambda: ac.sum([1j]), "x holds complex128"),
        (lambda: ac.sum([1, None]), "x holds object"),
        (lambda: ac.sum([1], axis=1), "axis 1 is out of range"),
        (lambda: ac.sum(np.ma.array([1, 2], mask=[0, 1])), "masked"),
        (lambda: ac.dot([1], [1, 2]), "lengths differ"),
        (lambda: ac.matmul(np.ones((2, 3)), np.ones((2, 3))), r"they fit with b\.T"),
        (lambda: ac.convert([1], "fp16", seed=1), "`seed` only applies to `round`"),
        (lambda: ac.solve([[1]], [1], max_steps=1), 'no option "max_steps".*max_iterations'),
        (lambda: ac.unit("exact-dot", max_terms=0), "`max_terms`"),
        (lambda: ac.unit("exact-dot", input="e4m3"), 'no option "input".*inputs'),
        (lambda: ac.unit("add").model(a=0.5), "a needs bits"),
        (lambda: ac.explore([[1.0]], max_ulp=-1), "`max_ulp`"),
    ],
)
def test_bad_input(work, message):
    with pytest.raises(ValueError, match=message):
        work()
