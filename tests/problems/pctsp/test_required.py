"""Huge and infinite penalties."""

from pathlib import Path

import numpy as np
import pytest
import tours

import teamsim
from teamsim.core.problem import as_solution

PLACES = """name,lat,lon,penalty
Depot,47.01295,8.00905,0
Alder,47.02604,8.00435,{0}
Birch,47.02144,8.02194,0.4
Cedar,47.00232,8.03045,0.9
Dogwood,47.0015,8.02602,{0}
Elm,47.00279,8.00544,0.2
Fir,47.01698,8.04961,1.4
Gorse,47.00495,8.01339,{0}
Hazel,47.0251,8.05686,0.1
"""
SQUARE = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]


@pytest.mark.compiled
@pytest.mark.parametrize("penalty", ["1e6", "1e14", "1e30", "inf"])
def test_however_a_must_is_written_the_best_tour_is_found_and_proven(penalty):
    Path("places.csv").write_text(PLACES.format(penalty))
    result = teamsim.solve("places.csv", options={"root": "Depot"}, iterations=500, workers=0)
    assert (result.stop, round(result.objective, 6), result.notes) == ("optimal", 9.176666, [])


@pytest.mark.compiled
@pytest.mark.parametrize("forbidden", [0, 0.3])
def test_with_decimal_costs_and_huge_penalties_the_optimum_is_proven(forbidden):
    solved = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        costs = np.where(rng.random((6, 6)) < forbidden, np.inf, rng.random((6, 6)))
        penalties = np.where(rng.random(6) < 0.4, rng.choice([1e6, 1e14, 3e14, np.inf], 6), rng.random(6))
        try:
            instance = teamsim.pctsp(costs=costs, prizes=np.ones(6), penalties=penalties, min_prize=seed % 4)
        except teamsim.InputError:
            continue
        if (best := tours.optimum(instance)) < np.inf:
            result = teamsim.solve(instance, iterations=500, workers=0)
            assert (seed, result.stop, result.objective) == (seed, "optimal", pytest.approx(best, rel=2e-9))
            solved += 1
    assert solved > 25


@pytest.mark.compiled
@pytest.mark.parametrize("team", ["classic", "aabv", "mlp", "goemans-williamson", "mittenthal-noon"])
def test_every_team_visits_the_required_vertices(team):
    penalties = np.where(np.arange(12) % 4, 0, np.inf)
    instance = teamsim.pctsp(points=np.random.default_rng(0).random((12, 2)), penalties=penalties)
    result = teamsim.solve(instance, team=team, iterations=20, workers=0)
    assert {0, 4, 8} <= set(result.solution["tour"])


def test_only_an_infinite_penalty_makes_a_tour_without_its_vertex_invalid():
    instance = teamsim.pctsp(costs=SQUARE, penalties=[0, 0, 1e14, np.inf])
    assert repr(instance.objective(as_solution([0, 3]))) == repr(10**14 + 2)
    with pytest.raises(teamsim.Infeasible, match="vertex 3 is required"):
        instance.objective(as_solution([0, 2]))


def test_the_search_puts_a_missing_required_vertex_in_at_its_cheapest_place():
    instance = teamsim.pctsp(costs=SQUARE, penalties=[0, 0, np.inf, 0])
    tour, value = instance.evaluate(instance.model, as_solution([0, 1, 3]))
    assert (tour.tolist(), value) == ([0, 1, 2, 3], 4)


def test_a_required_vertex_out_of_reach_is_refused_and_a_dear_one_is_paid_for():
    costs = np.array(SQUARE, float)
    costs[:, 2] = np.inf
    with pytest.raises(teamsim.InputError, match="vertex 2 is required, but forbidden edges"):
        teamsim.pctsp(costs=costs, penalties=[0, 0, np.inf, 0], root=0)
    instance = teamsim.pctsp(costs=costs, penalties=[0, 3e12, 1e12, 0], root=0)
    value = instance.evaluate(instance.model, as_solution([0, 1]))[1]
    assert value < 100
    assert instance.to_objective(value) == instance.to_lower_bound(value) == 10**12 + 2
