"""When agents start, how many inputs they get, and who stands down."""

import pytest
import toy
from toy import ROWS, by_name

import teamsim
from teamsim.core.heuristic import Continue, heuristic
from teamsim.core.snapshot import Observer


class FirstCommits(Observer):
    """The size of the memory when the agent was first seen to have a job."""

    def __init__(self):
        self.size = None

    def is_due(self, moment):
        return self.size is None

    def observe(self, snapshot):
        if by_name(snapshot)["mutate"].activity == "working":
            self.size = len(snapshot.memories[0].entries)


@pytest.mark.parametrize(("fill_first", "size"), [(True, 20), (False, 1)])
def test_with_fill_first_no_agent_starts_before_the_memory_is_full(fill_first, size):
    seen = FirstCommits()
    team = toy.team({"mutate": ROWS}, memories={"rows": {"size": 20, "fill_first": fill_first}})
    toy.run(team, iterations=40, observers=[seen])
    assert seen.size == size


def test_nobody_waits_for_an_initialiser_that_repeats_itself_fails_or_stands_down():
    initialisers = {name: {"writes": "rows"} for name in ("zeros", "guess", "absent")}
    initialisers["absent"] |= {"function": "guess", "reserve": True}
    team = toy.team({"mutate": ROWS}, initialisers=initialisers, memories={"rows": {"fill_first": True}})
    team.heuristics["guess"] = heuristic(inputs=0)(lambda *arguments: 1 / 0)
    assert by_name(toy.run(team, iterations=60))["mutate"].jobs > 0


def test_an_agent_gets_as_many_distinct_inputs_as_the_memory_has_up_to_its_most():
    counts = set()

    def count(instance, inputs, rng, budget):
        assert len({each.tobytes() for each in inputs}) == len(inputs)
        counts.add(len(inputs))

    team = toy.team({"idle": ROWS | {"share": 10}}, memories={"rows": {"size": 8}})
    team.heuristics["idle"] = heuristic(inputs=2, most_inputs=5)(count)
    assert by_name(toy.run(team, iterations=80))["idle"].benched is None
    assert (min(counts) < 5, min(counts) >= 2, max(counts)) == (True, True, 5)


def test_the_jobs_of_one_long_search_count_as_one_towards_a_restart():
    team = toy.team({"idle": ROWS}, memories={"rows": {"size": 4, "renew_after": 2}})
    team.heuristics["idle"] = heuristic()(lambda *arguments: Continue())
    assert by_name(toy.run(team, iterations=100))["guess"].offered == 4


def test_a_reserve_stands_down_until_a_team_file_names_it(samples):
    def jobs(**how):
        result = teamsim.solve(samples / "ring-star-20.txt", iterations=80, workers=0, **how)
        return {agent.name: agent.jobs for agent in result.agents}

    assert jobs()["move-leaves"] == 0
    assert "move-leaves" not in jobs(without="move-leaves")
    assert jobs(team={"extends": "default", "agents": {"move-leaves": {"share": 50}}})["move-leaves"] > 0
