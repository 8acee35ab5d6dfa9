import time

import pytest
import toy

from teamsim.core.open_team import change_team
from teamsim.core.snapshot import Observer
from teamsim.core.steering import Controller, Extend, Intervention, SetShare, Switch
from teamsim.core.stop import StopRule
from teamsim.running.controls import Controls
from teamsim.running.launch import Launcher
from teamsim.workers.pool import Pool


class Planned(Controller):
    """Gives each command when the search has asked about its iteration."""

    can_steer = True

    def __init__(self, *plan):
        self.plan, self.due = list(plan), []

    def holds(self, iteration):
        while self.plan and self.plan[0][0] <= iteration:
            self.due.append(self.plan.pop(0)[1])
        return bool(self.due)

    def next_command(self):
        return self.due.pop(0) if self.due else None


def steered(controller, team=None, workers=0, **limits):
    with Pool(workers) as pool:
        launcher = Launcher(pool, time.monotonic(), controller=controller)
        return launcher.run(toy.digits(), team or toy.team(), 0, StopRule.of(**limits))


def test_an_agent_that_is_off_commits_only_the_jobs_under_way():
    before = toy.by_name(toy.run(iterations=20))["mutate"].jobs
    result = steered(Planned((20, Switch("mutate", on=False))), iterations=100)
    assert toy.by_name(result)["mutate"].jobs == before + 2  # One for each copy.
    assert result.interventions == [{"iteration": 20, "kind": "switch", "agent": "mutate", "on": False}]
    assert Intervention.from_dict(result.interventions[0]) == Intervention(20, Switch("mutate", on=False))


def test_a_share_sets_the_number_of_jobs():
    team = toy.team(
        {"one": toy.ROWS | {"function": "mutate"}, "two": toy.ROWS | {"function": "mutate"}},
        memories={"rows": {"size": 8}},
    )
    agents = toy.by_name(steered(Planned((0, SetShare("one", 4.0))), team, iterations=300))
    assert agents["one"].jobs / agents["two"].jobs == pytest.approx(4, rel=0.1)


def test_raising_a_limit_changes_nothing_else():
    result = steered(Planned((10, Extend(iterations=30))), iterations=30)
    assert (result.iterations, result.digest) == (60, toy.run(iterations=60).digest)


def test_a_pause_counts_against_no_limit_and_benches_nobody(monkeypatch):
    monkeypatch.setattr("teamsim.workers.team_pool.patience_for", lambda *_: 0.5)

    class Pausing(Controller):
        ends = None

        def holds(self, iteration):
            if iteration == 10 and self.ends is None:
                self.ends = time.monotonic() + 1
            return self.ends is not None and time.monotonic() < self.ends

    began = time.monotonic()
    result = steered(Pausing(), workers=1, iterations=40)
    assert result.seconds < time.monotonic() - began - 0.9
    assert (result.digest, result.notes) == (toy.run(iterations=40).digest, [])


def test_time_stopped_by_ctrl_z_is_excused_even_before_that_is_over():
    with Pool(0) as pool:
        with pool.suspended():
            time.sleep(0.05)
            assert pool.excused_seconds() >= 0.05
        assert pool.excused_seconds() == pool.excused_seconds() >= 0.05


def test_a_team_that_is_all_off_waits_only_for_somebody_who_can_switch_it_on():
    all_off = [Switch(name, on=False) for name in toy.AGENTS]

    class Returning(Controls):
        asked = 0

        def holds(self, iteration):
            self.asked += 1
            if self.asked == 30:
                self.send(Switch("mutate", on=True))
            return False

    for is_attended, stop in [(True, "iterations"), (False, "exhausted")]:
        controls = Returning()
        controls.is_attended = is_attended
        for command in all_off:
            controls.send(command)
        assert steered(controls, iterations=50).stop == stop


def test_a_team_without_an_initialiser_gets_back_what_a_restart_had_set_aside():
    team = toy.team({"idle": toy.ROWS}, memories={"rows": {"size": 2, "renew_after": 1}})
    emptied = []

    class AtRestart(Observer):
        wants_checkpoint = True

        def is_due(self, moment):
            return not emptied

        def observe(self, snapshot):
            if snapshot.restarts:
                assert snapshot.restarts == (snapshot.iterations,)
                emptied.append(snapshot.checkpoint)

    toy.run(team, observers=[AtRestart()], iterations=30)
    (checkpoint,) = emptied
    assert checkpoint.memories["rows"] == []
    change_team(checkpoint, team, team.without(["guess"], warm_start=True), instance_size=40)
    assert [entry.key for entry in checkpoint.memories["rows"]] == [checkpoint.state.best.key]
