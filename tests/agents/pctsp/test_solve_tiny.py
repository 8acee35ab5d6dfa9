"""The compiled branch and cut, against brute force and the prover."""

import numpy as np
import pytest
import tours
from rounds import random_request

import teamsim
from teamsim.core.source import Source
from teamsim.loading.instances import read_instance
from teamsim.problems.pctsp.generators import euclidean
from teamsim_agents.pctsp import solve_tiny

pytestmark = pytest.mark.compiled


def answer(instance, steps=10**9):
    """The objective of its tour, and its bound."""
    tour, bound = tours.call(solve_tiny, instance, steps=steps)
    _, value = instance.evaluate(instance.model, tour)
    assert bound.value <= value
    return instance.to_objective(value), instance.to_lower_bound(bound.value)


def test_it_finds_and_proves_the_best_round_under_every_rule_or_that_there_is_none():
    for seed in range(100):
        request = random_request(seed, "pctsp")
        ranked = request.ranked_tours()
        try:
            instance = request.instance()
        except teamsim.InputError:
            assert not ranked, seed
            continue
        objective, bound = answer(instance)
        best = ranked[0][0][0] if ranked else np.inf
        assert bound == pytest.approx(best, rel=2e-9, abs=1e-9), seed
        assert not ranked or objective == pytest.approx(best), seed
        assert max(bound, answer(instance, steps=1)[1]) <= best, seed


@pytest.mark.parametrize("options", [{}, {"root": "none"}, {"min_prize": "80%"}])
def test_where_it_must_branch_it_agrees_with_the_prover_and_is_right_when_cut_short(options):
    for seed in range(3):
        instance = read_instance(Source("tiny", euclidean(16, seed, options)))
        alone = teamsim.solve(instance, work=5, workers=0)
        proven = teamsim.solve(instance, without="solve-tiny", work=5, workers=0)
        assert (alone.stop, proven.stop, alone.iterations <= 2) == ("optimal", "optimal", True)
        assert alone.objective == pytest.approx(proven.objective, rel=2e-9)
        for steps in (500_000, 700_000, 1_500_000):
            objective, bound = answer(instance, steps)
            assert bound <= proven.objective <= objective * (1 + 2e-9)
