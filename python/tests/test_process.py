import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import accumulus as ac
import numpy as np
import pytest
from accumulus import _node

START = "import os, numpy as np, accumulus as ac\nac.sum([1])\npid = ac._node._node.process.pid\n"
LONG_WORK = "x = np.full((900, 900), 2**60 + 1); print(pid, flush=True); ac.matmul(x, x)"


def python(script, **options):
    cwd = Path(__file__).parent.parent
    return subprocess.Popen(
        [sys.executable, "-c", script], cwd=cwd, stdout=subprocess.PIPE, text=True, **options
    )


def ends(pid):
    for _ in range(200):
        try:
            os.kill(pid, 0)
            # An orphan that has ended may wait a while to be collected.
            if Path("/proc").exists() and ") Z" in Path(f"/proc/{pid}/stat").read_text():
                return True
        except OSError:
            return True
        time.sleep(0.05)
    return False


def test_threads_share_it():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda n: ac.sum(np.ones(n)), range(0, 10**5, 999))) == list(
            range(0, 10**5, 999)
        )


def test_a_dead_process_is_restarted():
    ac.sum([1])
    _node._node.process.kill()
    assert ac.sum([1, 2]) == 3


def test_a_forked_child_starts_its_own():
    script = """if os.fork() == 0:
    print(ac.sum([2]), ac._node._node.process.pid != pid)
else:
    os.wait(); print(ac.sum([3]), ac._node._node.process.pid == pid)"""
    assert python(START + script).communicate()[0].split() == ["2.0", "True", "3.0", "True"]


def test_ctrl_c_stops_the_work():
    handler = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    child = python(f"{handler}{START}try: {LONG_WORK}\nexcept KeyboardInterrupt: print(ac.sum([4]))")
    pid = int(child.stdout.readline())
    time.sleep(0.5)
    child.send_signal(signal.SIGINT)
    assert child.communicate(timeout=30)[0] == "4.0\n"
    assert ends(pid)


@pytest.mark.parametrize("work", ["print(pid)", LONG_WORK])
def test_none_outlives_the_interpreter(work):
    with python(START + work) as child:
        pid = int(child.stdout.readline())
        time.sleep(0.5)
        child.kill()
    assert ends(pid)


def test_without_node_the_error_says_how_to_get_it(tmp_path):
    child = python(START, env={**os.environ, "PATH": str(tmp_path)}, stderr=subprocess.PIPE)
    assert "nodejs.org" in child.communicate()[1]
