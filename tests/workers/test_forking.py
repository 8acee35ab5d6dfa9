import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")

SCRIPT = """
import os, threading, time
from teamsim.workers.forking import Fork, can_fork, forking
print("once", can_fork())
kept, other = os.pipe()
def child():
    print(os.getsid(0) == os.getpid(), [os.path.exists(f"/proc/self/fd/{each}") for each in (kept, other)])
    raise ValueError("its own fault")
with forking():
    print(can_fork(), Fork(child, [kept]).wait())
    sleeper = Fork(lambda: time.sleep(100), [])
    print(sleeper.poll(), sleeper.kill(), sleeper.wait())
    threading.Thread(target=time.sleep, args=(100,), daemon=True).start()
    print(can_fork())
"""


def test_a_fork_parts_from_its_parent_and_is_made_only_on_request_with_one_thread():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["once False", "True 1", "None None -9", "False"]
    assert "True [True, False]" in done.stderr
    assert "its own fault" in done.stderr
