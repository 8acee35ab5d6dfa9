"""A run that the clock or the user stops before it has searched says so."""

import pytest
import toy

from teamsim.core.snapshot import Observer
from teamsim.running.result import result_of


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
