import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from tours import all_tours, call, edges, feasible_tour, optimum, random_instance, value

import teamsim
import teamsim_agents.pctsp as agents
from teamsim.core.heuristic import Bound
from teamsim.core.source import Source
from teamsim.files import codec
from teamsim.loading import plugins
from teamsim.loading.instances import read_instance
from teamsim.problems.geometry.network import matrix_fields
from teamsim.problems.pctsp.generators import dissertation
from teamsim.problems.pctsp.options import assemble
from teamsim_agents.common.exact.min_cuts import weak_sets
from teamsim_agents.pctsp.bounds.guide import point_of, write_guide

pytestmark = pytest.mark.compiled


def bounds_of(agent, instance, tour, steps=10**9, jobs=400, **parameters):
    """Every bound that the agent gives until it retires, with its state stored between jobs as in a run."""
    state, found = {}, []
    while state.get("pace", 1) and len(found) < jobs:
        returned = call(agent, instance, tour, steps=steps, state=state, **parameters)
        state = codec.decode(codec.encode(state))
        found.append((returned if isinstance(returned, Bound) else returned[-1]).value)
    return [instance.to_objective(each) for each in found]


def optimum_by_dynamic_programming(instance):
    """Held and Karp's recursion over subsets, each path starting at its lowest vertex."""
    size, best = instance.size, value(instance, [])
    paths = np.full((1 << size, size), np.inf)
    paths[1 << np.arange(size), np.arange(size)] = 0
    for subset in range(1, 1 << size):
        members = [vertex for vertex in range(size) if subset >> vertex & 1]
        for last in members[1:]:
            paths[subset, last] = (paths[subset ^ 1 << last] + instance.matrix[:, last]).min()
        if instance.root in (None, *members) and instance.prizes[members].sum() >= instance.min_prize:
            travel = (paths[subset] + instance.matrix[:, members[0]]).min()
            best = min(best, travel + np.delete(instance.penalties, members).sum())
    return best


def test_the_two_oracles_agree():
    assert all(
        optimum(each) == optimum_by_dynamic_programming(each) for each in map(random_instance, range(25))
    )


@pytest.mark.parametrize("steps", [1, 10**9])
def test_from_a_poor_tour_and_in_any_slices_the_prover_rises_to_the_optimum_and_never_past_it(steps):
    for seed in range(300):
        instance = random_instance(seed, size=1 + seed % 11, plain=seed % 9 == 0)
        best = optimum_by_dynamic_programming(instance)
        found = bounds_of(agents.branch_and_cut, instance, feasible_tour(instance, seed), steps, patient=True)
        assert max(found) <= best, seed
        assert found[-1] == pytest.approx(best, rel=2e-9, abs=1e-9), seed


def test_every_optimal_of_the_default_team_is_true():
    for seed in range(300, 420):
        instance = random_instance(seed, size=1 + seed % 11)
        best = optimum_by_dynamic_programming(instance)
        result = teamsim.solve(instance, iterations=2000, workers=0, without=["kick-search"])
        assert (seed, result.stop, result.objective, result.lower_bound) == (seed, "optimal", best, best)


def relaxation_by_scipy(instance, whole_vertices, whole_edges):
    size, pairs = instance.size, (itertools.combinations if instance.symmetric else itertools.permutations)
    tails, heads = np.array(list(pairs(range(size), 2))).T
    leaving, entering = (np.arange(size)[:, None] == ends for ends in (tails, heads))
    blocks = (
        [[-2 * np.eye(size), leaving | entering]]
        if instance.symmetric
        else [[-np.eye(size), leaving], [-np.eye(size), entering]]
    )
    prize = LinearConstraint(np.append(instance.prizes, 0 * tails), lb=instance.min_prize)
    found = milp(
        np.append(-instance.penalties, instance.matrix[tails, heads]),
        constraints=[LinearConstraint(np.block(blocks), 0, 0), prize],
        integrality=[whole_vertices] * size + [whole_edges] * len(tails),
        bounds=Bounds(np.append(np.arange(size) == instance.root, 0 * tails), 1),
        options={"mip_rel_gap": 0},
    )
    tiny = min(
        value(instance, tour) for count in range(3) for tour in itertools.combinations(range(size), count)
    )
    return min(tiny, np.ceil(found.fun + instance.penalties.sum() - 1e-6))


@pytest.mark.parametrize(("whole_vertices", "whole_edges"), list(itertools.product([False, True], repeat=2)))
def test_p1_to_p4_equal_the_same_programs_written_out_in_full(whole_vertices, whole_edges):
    for seed in range(25):
        instance = random_instance(seed, size=3 + seed % 16, decimal=False)
        parameters = {"whole_vertices": whole_vertices, "whole_edges": whole_edges}
        found = bounds_of(agents.relaxation, instance, feasible_tour(instance, seed), **parameters)
        assert max(found) == relaxation_by_scipy(instance, whole_vertices, whole_edges), seed


def test_the_weaker_bounds_are_valid_also_where_the_best_tour_is_tiny():
    useful = 0
    for seed in range(150):
        instance = random_instance(seed)
        best, tour = optimum(instance), feasible_tour(instance, seed)
        by_degrees = bounds_of(agents.degree_bound, instance, tour, steps=10)
        assert max(by_degrees + bounds_of(agents.relaxation, instance, tour, whole_edges=True)) <= best, seed
        useful += by_degrees[-1] > 0
    assert useful > 20


def test_weak_sets_are_found_whenever_there_are_any():
    rng = np.random.default_rng(0)
    subsets = np.array(list(itertools.product([False, True], repeat=6)))[1:32]
    for _ in range(300):
        tails, heads, weights = rng.integers(6, size=12), rng.integers(6, size=12), rng.random(12)
        needs = np.sort(rng.random(6))[::-1] * 1.5

        def is_weak(inside, tails=tails, heads=heads, weights=weights, needs=needs):
            return weights[inside[tails] != inside[heads]].sum() < needs[inside].max()

        found = weak_sets(tails, heads, weights, np.arange(6), needs.copy())
        assert all(map(is_weak, found))
        assert bool(len(found)) == any(map(is_weak, subsets))


def test_a_guide_that_is_a_tour_yields_that_tour_or_a_better_one():
    for seed in range(100):
        instance = random_instance(seed, size=1 + seed % 20)
        tour = feasible_tour(instance, seed)
        guide = write_guide(instance.model, point_of(instance.size, tour), instance.matrix.astype(float))
        found = call(agents.guided_search, instance, guide, steps=1)
        assert not len(tour) or value(instance, found) <= value(instance, tour), seed


def test_merging_finds_the_best_tour_over_the_union_of_edges():
    merged = 0
    for seed in range(60):
        instance = random_instance(seed, size=6)
        tours = [feasible_tour(instance, seed + number) for number in range(4)]
        union = set().union(*(edges(instance, tour) for tour in tours))
        within = [tour for tour in all_tours(6) if len(tour) > 2 and edges(instance, tour) <= union]
        found = call(agents.merge_tours, instance, *tours)
        merged += found is not None
        best = min(value(instance, tour) for tour in [*tours, *([] if found is None else [found])])
        assert best == min(value(instance, tour) for tour in [*within, *tours])
    assert merged > 10


@pytest.mark.parametrize("method", plugins.bound_methods("pctsp"))
def test_each_method_is_a_team_whose_bound_is_below_the_proven_optimum(method):
    instance = read_instance(Source("x", dissertation(40, 2, {})), None, {})
    proven = teamsim.solve(instance, work=60, workers=0)
    bounded = teamsim.solve(instance, team=plugins.bound_methods("pctsp")[method], iterations=2000, workers=0)
    assert proven.stop == "optimal"
    assert 0.85 * proven.objective < bounded.lower_bound <= proven.objective
    assert bounded.stop in ("optimal", "exhausted")


def test_one_huge_cost_among_decimals_gives_a_warning_and_no_false_proof():
    costs = np.random.default_rng(0).uniform(0.5, 1, (9, 9))
    costs[0, 1] = 1e14
    network = {"ids": list(range(9)), "metric": "EXPLICIT", **matrix_fields(costs)}
    instance = assemble(network, None, None, None, None, {})
    result = teamsim.solve(instance, iterations=100, workers=0)
    assert result.lower_bound <= optimum_by_dynamic_programming(instance)
    assert "rounds decimals" in result.notes[0]
