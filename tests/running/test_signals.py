"""Ctrl-C and SIGTERM in a program that calls teamsim. Its agent sends them, so that they come mid-search."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import toy

import teamsim
from teamsim.running.interrupt import ProgramInterrupt


@pytest.fixture(autouse=True)
def as_in_a_fresh_program(monkeypatch):
    monkeypatch.setattr(ProgramInterrupt, "_latest_press", -1e9)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def solve_pressing(times=1, pause=0.0, call=teamsim.solve, **more):
    def guess(instance, inputs, rng, budget):
        return rng.integers(0, 10, instance.size)

    def press(instance, inputs, rng, budget):
        for _ in range(times):
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(pause)

    agents = [teamsim.agent(inputs=0)(guess), press]
    return call(toy.digits(), agents=agents, iterations=50, workers=0, **more)


def test_one_ctrl_c_gives_the_best_so_far_with_a_warning_and_a_second_ends_the_loop():
    with pytest.warns(RuntimeWarning, match="best so far") as warned:
        result = solve_pressing()
    assert (result.stop, result.objective > 0, warned[0].filename) == ("interrupted", True, __file__)
    with pytest.raises(KeyboardInterrupt):
        solve_pressing(out="run")
    assert Path("run/result.json").exists()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_much_later_ctrl_c_is_a_first_one_again(monkeypatch):
    monkeypatch.setattr("teamsim.running.interrupt.SECOND_PRESS_SECONDS", 0)
    with pytest.warns(RuntimeWarning) as warned:
        assert solve_pressing().stop == solve_pressing().stop == "interrupted"
    assert len(warned) == 2


def test_two_at_once_raise_when_the_run_is_saved():
    with pytest.raises(KeyboardInterrupt):
        solve_pressing(times=2, out="run")
    assert Path("run/result.json").exists()


def test_a_second_does_not_wait_for_a_job_that_holds_up_the_stop():
    with pytest.raises(KeyboardInterrupt) as raised:
        solve_pressing(times=2, pause=0.3)
    assert "press" in [each.name for each in raised.traceback]


def test_an_ablation_does_the_same():
    with pytest.warns(RuntimeWarning):
        assert not solve_pressing(call=teamsim.ablate).complete
    with pytest.raises(KeyboardInterrupt):
        solve_pressing(call=teamsim.ablate)


def test_a_callback_that_stops_the_run_is_no_ctrl_c(recwarn):
    stops = [solve_pressing(times=0, callback=lambda best: True).stop for _ in range(2)]
    assert (stops, len(recwarn)) == (["interrupted"] * 2, 0)


@pytest.mark.parametrize(
    ("handler", "status"), [("signal.SIG_DFL", -signal.SIGTERM), ("lambda *news: sys.exit(7)", 7)]
)
def test_sigterm_reaches_the_program_once_the_run_is_saved(handler, status, samples):
    script = f"""
import os, signal, sys, teamsim
signal.signal(signal.SIGTERM, {handler})
print("before")
terminate = lambda best: os.kill(os.getpid(), signal.SIGTERM)
teamsim.solve({str(samples / "plain-40.tsp")!r}, team="classic", callback=terminate, out="run", workers=1)
print("after")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (status, "before\n")
    assert '"stop": "interrupted"' in Path("run/result.json").read_text()
