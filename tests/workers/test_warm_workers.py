"""Workers are kept between calls, and nothing of one call reaches the next."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import psutil
import pytest
from commands import wait_until

import teamsim
from teamsim.loading.team_file import load_team
from teamsim.workers import warm

pytestmark = pytest.mark.compiled

TEAM = {"memories": {"tours": {}}, "initialisers": {"random-tour": {"writes": "tours", "budget": 1e-4}}}


@pytest.fixture(autouse=True)
def no_spares():
    warm.end_spares()
    yield
    warm.end_spares()


def solve(size=9, workers=1, **more):
    instance = teamsim.pctsp(points=np.random.default_rng(size).random((size, 2)))
    return teamsim.solve(instance, team=TEAM, iterations=6, workers=workers, **more)


def kept():
    spares = warm._shelf.get(threading.current_thread())
    return [] if spares is None else [worker.process.pid for worker in spares.workers]


def test_a_worker_serves_later_calls_until_it_dies_hangs_or_has_waited_too_long(monkeypatch):
    solve()
    first = kept()
    assert (solve(size=12).digest, kept()) == (solve(size=12, workers=0).digest, first)

    monkeypatch.setattr(warm, "ANSWER_SECONDS", 0.1)
    for fate in (signal.SIGKILL, signal.SIGSTOP):
        (worker,) = kept()
        os.kill(worker, fate)
        result = solve()
        assert (result.digest, result.notes) == (solve(workers=0).digest, solve(workers=0).notes)
        assert not psutil.pid_exists(worker)

    monkeypatch.setattr(warm, "LINGER_SECONDS", 0.1)
    during = []
    solve(callback=lambda best: during.extend(psutil.Process().children()))
    assert during
    wait_until(lambda: not any(each.is_running() for each in during))


def test_a_worker_is_not_taken_into_other_surroundings(monkeypatch, tmp_path):
    (tmp_path / "other").mkdir()
    seen = [warm._surroundings()]
    assert warm._surroundings() == seen[0]
    for change in (
        monkeypatch.chdir,
        monkeypatch.syspath_prepend,
        lambda path: monkeypatch.setenv("A", path),
    ):
        change(str(tmp_path / "other"))
        assert warm._surroundings() not in seen
        seen.append(warm._surroundings())


def test_workers_that_ran_a_users_code_a_large_instance_or_into_an_error_are_ended(monkeypatch):
    @teamsim.agent(inputs=0)
    def mine(instance, inputs, rng, budget):
        import changing

        raise ValueError(changing.WORD)

    def press_twice(best):
        raise KeyboardInterrupt

    monkeypatch.syspath_prepend(Path.cwd())
    solve()
    for word in ("old", "newer"):
        Path("changing.py").write_text(f"WORD = {word!r}")
        assert word in solve(agents=[mine]).agents[-1].benched
        assert kept() == []
    with pytest.raises(KeyboardInterrupt):
        solve(callback=press_twice)
    assert kept() == []

    team = load_team(TEAM, "pctsp")
    assert not warm.leaves_no_trace(teamsim.pctsp(points=np.zeros((warm.LARGEST_KEPT + 1, 2))), team)


def test_a_fork_and_a_thread_get_workers_of_their_own_and_none_outlives_the_program():
    script = f"""
import os, sys, numpy as np, psutil, teamsim
from concurrent.futures import ThreadPoolExecutor
instance = teamsim.pctsp(points=np.eye(3))
def solve():
    digest = teamsim.solve(instance, team={TEAM}, iterations=3, workers=1).digest
    return digest, {{each.pid for each in psutil.Process().children()}}
digest, first = solve()
if (child := os.fork()) == 0:
    sys.exit(solve()[0] != digest)
with ThreadPoolExecutor(1) as thread:
    other_digest, both = thread.submit(solve).result()
assert os.waitpid(child, 0)[1] == 0
assert other_digest == digest and first < both
assert solve()[0] == digest and first <= solve()[1] <= both
print(*both)
"""
    done = subprocess.run(
        [sys.executable, "-Walways::ResourceWarning", "-c", script], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert not any(psutil.pid_exists(int(each)) for each in done.stdout.split())
