"""A run that the clock or the user stops before it has searched says so."""

import time

import pytest
import toy

from teamsim.core.snapshot import Observer
from teamsim.core.stop import StopRule
from teamsim.loading.instances import read_instance
from teamsim.loading.team_file import load_team
from teamsim.running.launch import Launcher
from teamsim.running.result import result_of
from teamsim.workers.pool import Pool


class Snapshots(Observer):
    def __init__(self):
        self.by_iteration = {}

    def is_due(self, moment):
        return True

    def observe(self, snapshot):
        self.by_iteration[snapshot.iterations] = snapshot


@pytest.mark.parametrize(
    ("iterations", "stop", "has_note"),
    [
        (1, "time", True),
        (6, "interrupted", True),
        (40, "time", False),
        (1, "optimal", False),
        (1, "target", False),
        (1, "iterations", False),
    ],
)
def test_the_note_is_for_a_handful_of_jobs_that_the_user_did_not_ask_for(iterations, stop, has_note):
    snapshots = Snapshots()
    toy.run(observers=[snapshots], iterations=iterations)
    notes = result_of(snapshots.by_iteration[iterations], stop).notes
    assert ["before it had really searched" in note for note in notes] == [True] * has_note


def test_a_time_limit_leaves_an_observer_the_time_that_it_needs_at_the_end(samples):
    slow_to_close = Snapshots()
    slow_to_close.closing_seconds = 3600
    instance = read_instance(samples / "plain-40.tsp")
    with Pool(0) as pool:
        launcher = Launcher(pool, time.monotonic(), [slow_to_close])
        result = launcher.run(
            instance, load_team("classic", "pctsp"), 0, StopRule.of(time=3600, iterations=50)
        )
    assert (result.stop, result.iterations) == ("time", 1)
