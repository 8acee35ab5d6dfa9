"""Which runs and comparisons a study has. Nothing is run here."""

import pytest
import toy
from toy import ROWS

from teamsim.studies.design import designs
from teamsim.studies.design.ablation import DEFAULT_TOTAL_WORK, LEAST_WORK, plan_ablation
from teamsim.studies.design.plan import distinct_names


def test_each_seed_of_the_shapley_design_lets_each_of_two_agents_come_first_once():
    design = designs.shapley(toy.team({"mutate": ROWS, "idle": ROWS}), seeds=[0, 1, 2], only=())
    mutate, _ = design.contrasts
    for pairs in mutate.pairs:
        assert sorted(pairs) == [("full", "only:idle"), ("only:mutate", "no-agents")]


@pytest.mark.parametrize(("seeds", "work"), [(5, DEFAULT_TOTAL_WORK / 10), (200, LEAST_WORK)])
def test_the_default_budget_is_shared_among_the_runs_down_to_a_floor(seeds, work):
    # The whole team, and the team without its one agent: two runs a seed.
    study = plan_ablation([toy.digits()], [toy.team({"mutate": ROWS})], list(range(seeds)), stop=None)
    assert study.plan.stop.work == work


def test_a_name_that_is_taken_gets_the_first_free_number():
    assert distinct_names(["a", "a (2)", "a", "b"]) == ["a", "a (2)", "a (3)", "b"]
