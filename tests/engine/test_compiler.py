import os
import subprocess
import sys

import pytest

CALLEE = "from teamsim.engine.compiler import inner\n@inner\ndef part(x): return x + {}\n"
CALLER = """
from callee import part
from teamsim.engine.compiler import kernel
from teamsim.engine.kernel_cache import listener
@kernel
def whole(x): return part(x)
heard = []
listener.set(heard.append)
print(whole(1), "compiled" if heard else "loaded")
"""


@pytest.fixture
def call(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)

    def run(addend, cache="cache"):
        (tmp_path / "callee.py").write_text(CALLEE.format(addend))
        env = os.environ | {"TEAMSIM_CACHE": str(tmp_path / cache)}
        return subprocess.check_output([sys.executable, "-B", "caller.py"], env=env, text=True).strip()

    return run


def test_the_cache_is_used_until_a_callee_in_another_file_changes(call):
    assert [call(1), call(1), call(2)] == ["2 compiled", "2 loaded", "3 compiled"]


def test_a_damaged_cache_is_mended(call, tmp_path):
    call(1)
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert [call(1), call(1)] == ["2 compiled", "2 loaded"]


def test_kernels_run_with_no_writable_cache(call):
    assert call(1, cache="caller.py/below-a-file") == "2 compiled"


def test_one_wrong_bit_in_the_machine_code_is_noticed(call, tmp_path):
    call(1)
    (path,) = (tmp_path / "cache").rglob("*.nbc")
    content = bytearray(path.read_bytes())
    content[content.index(b"ELF" if sys.platform == "linux" else b"__text") + 200] ^= 1
    path.write_bytes(content)
    path.with_name(f"{path.name}.tmp.left-by-a-kill").touch()
    assert [call(1), call(1)] == ["2 compiled", "2 loaded"]
    assert list((tmp_path / "cache").rglob("*.tmp.*")) == []


def test_two_first_runs_at_once_both_work_and_write_nothing_beside_the_code(call, tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    env = os.environ | {"TEAMSIM_CACHE": str(tmp_path / "cache")}
    runs = [
        subprocess.Popen([sys.executable, "-B", "caller.py"], env=env, stdout=subprocess.PIPE)
        for _ in range(2)
    ]
    assert [run.communicate()[0][:2] for run in runs] == [b"2 ", b"2 "]
    assert call(1) == "2 loaded"
    assert sorted(each.name for each in tmp_path.iterdir()) == ["cache", "callee.py", "caller.py"]
