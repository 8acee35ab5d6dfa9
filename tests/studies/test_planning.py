"""Which runs and comparisons a study has. Nothing is run here."""

import planted
import pytest
import toy
from toy import ROWS

import teamsim
from teamsim.studies.design import designs
from teamsim.studies.design.plan import distinct_names
from teamsim.studies.execution.budget_pilot import LEAST_WORK


def test_each_seed_of_the_shapley_design_lets_each_of_two_agents_come_first_once():
    design = designs.shapley(toy.team({"mutate": ROWS, "idle": ROWS}), seeds=[0, 1, 2], only=())
    mutate, _ = design.contrasts
    for pairs in mutate.pairs:
        assert sorted(pairs) == [("full", "only:idle"), ("only:mutate", "no-agents")]


@pytest.mark.parametrize(("seeds", "work"), [(2, 0.5), (10, LEAST_WORK)])
def test_with_fixed_seeds_the_total_is_shared_among_the_runs_down_to_a_floor(seeds, work):
    # Four runs of the pilot, and two a seed: the whole team, and the team without its one agent.
    team = planted.team(climb=planted.climb)
    result = teamsim.ablate(planted.Slope(), team=team, seeds=seeds, total_work=4, workers=0)
    assert result.budget == {"work": work}


def test_a_name_that_is_taken_gets_the_first_free_number():
    assert distinct_names(["a", "a (2)", "a", "b"]) == ["a", "a (2)", "a (3)", "b"]
