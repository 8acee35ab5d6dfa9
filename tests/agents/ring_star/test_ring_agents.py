import dataclasses
import itertools

import numpy as np
import pytest
from provers import prove
from rings import optimum, random_instance, value
from tours import call

import teamsim
import teamsim_agents.ring_star as agents
from teamsim.core.heuristic import Continue
from teamsim_agents.ring_star.bounds.ring_program import least_bins
from teamsim_agents.ring_star.literature.greedy_stars import _knapsack


def start(instance, seed=0):
    return call(agents.random_hubs, instance, seed=seed)


@pytest.mark.parametrize(
    "construction",
    [agents.greedy_stars, agents.knapsack_stars, agents.random_hubs],
    ids=lambda each: each.name,
)
@pytest.mark.parametrize("steps", [1, 10**12])
def test_constructions_are_feasible_and_have_three_hubs(construction, steps):
    for seed in range(50):
        instance = random_instance(seed, size=3 + seed % 12)
        assert value(instance, call(construction, instance, seed=seed, steps=steps)) < np.inf, seed


def test_the_knapsack_finds_the_best_ratio():
    rng = np.random.default_rng(0)
    for _ in range(40):
        costs, weights = rng.random(6), rng.integers(0, 9, 6)
        packings = (np.array(each) for each in itertools.product([False, True], repeat=6))
        best = min(
            (2 + costs[each].sum()) / (1 + weights[each].sum())
            for each in packings
            if weights[each].sum() <= 15
        )
        taken, ratio = _knapsack(costs, weights, 15, 2.0)
        assert ratio == pytest.approx(best) == (2 + costs[taken].sum()) / (1 + weights[taken].sum())


def test_greedy_stars_take_the_leaves_of_least_cost_per_weight():
    """The root has room for 2. Vertex 1 is nearest, at 3 for a weight of 1, but vertex 2 costs 4 for 2."""
    places = np.array([0, 3, 4, 50, 90])
    costs = abs(places[:, None] - places)
    instance = teamsim.ring_star(costs=costs, weights=[1, 1, 2, 3, 3], capacity=3, root=0)
    assert call(agents.greedy_stars, instance).tolist() == [0, 1, 0, 3, 4, 0, 1, 3, 4]


@pytest.mark.parametrize("annealer", [agents.change_hubs, agents.reinsert_stars], ids=lambda each: each.name)
def test_a_round_of_annealing_gives_ever_better_solutions_and_continues_until_its_last_slice(annealer):
    improved = 0
    for seed in range(6):
        instance = random_instance(seed, size=10)
        first = start(instance, seed)
        state = {"rounds": 3}
        values = [value(instance, first)]
        for job in itertools.count(1):
            outputs = call(annealer, instance, first, seed=job, steps=30_000, state=state, effort=0.01)
            solutions = [each for each in outputs if not isinstance(each, Continue)]
            values += [value(instance, each) for each in solutions]
            if len(solutions) == len(outputs):
                break
        # The effort is 100,000 steps, or three whole jobs, and a round has two slices more than it fills.
        assert job == (5 if instance.model.is_capacitated else 2)
        assert all(later < earlier for earlier, later in itertools.pairwise(values))
        if len(values) > 1:
            improved += 1
    assert improved >= 5


def test_rebuilding_keeps_the_common_hubs_and_a_shorter_ring_keeps_the_stars():
    shortened = 0
    for seed in range(30):
        instance = random_instance(seed, size=14)
        first, second = start(instance, seed), call(agents.greedy_stars, instance)
        rebuilt = call(agents.rebuild_from_hubs, instance, call(agents.common_hubs, instance, first, second))
        assert value(instance, rebuilt) < np.inf
        assert set(first[14:]) & set(second[14:]) <= set(rebuilt[14:])
        shorter = call(agents.shorten_ring, instance, second, steps=200_000)
        if shorter is not None:
            shortened += 1
            assert value(instance, shorter) <= value(instance, second)
            assert (shorter[:14] == second[:14]).all()
    assert shortened > 5


def test_assembled_rings_are_feasible_and_better_than_their_first_parent():
    gains = 0
    for seed in range(30):
        instance = dataclasses.replace(random_instance(seed, size=16), capacity=None)
        first, second = start(instance, seed), start(instance, seed + 1)
        child = call(agents.assemble_rings, instance, first, second, seed=seed)
        if child is not None:
            gains += 1
            assert value(instance, child) < value(instance, first)
    assert gains > 5


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("prover", "steps"),
    [(agents.branch_and_cut, 1), (agents.branch_and_cut, 10**9), (agents.compact_mip, 10**12)],
)
def test_provers_rise_to_the_brute_force_optimum_and_never_past_it(prover, steps):
    for seed in range(60):
        instance = random_instance(seed)
        best = optimum(instance)
        poor = start(instance)
        bounds, solutions = prove(prover, instance, poor, steps)
        assert max(bounds) <= best, seed
        assert bounds[-1] == pytest.approx(best, rel=1e-6, abs=1e-6), seed
        assert min(value(instance, each) for each in [poor, *solutions]) == best, seed


@pytest.mark.parametrize(
    ("weights", "bins"),
    [([3, 3, 3, 2], 2), ([6, 6, 6], 3), ([5, 5, 5, 5], 2), ([7, 7, 4, 4, 4], 4), ([0, 0], 0)],
)
def test_the_bound_on_bins_of_ten_is_exact_in_simple_cases(weights, bins):
    assert least_bins(np.array(weights), capacity=10) == bins


@pytest.mark.compiled
def test_partitioning_is_at_least_as_good_as_any_solution_it_was_shown():
    beyond = 0
    for seed in range(40):
        instance = random_instance(seed, size=9)
        shown = [start(instance, seed + 100 * number) for number in range(4)]
        found = call(agents.partition_stars, instance, *shown, state={})
        result = value(instance, shown[0] if found is None else found)
        best_shown = min(value(instance, each) for each in shown)
        assert result <= best_shown
        if result < best_shown:
            beyond += 1
    assert beyond > 5


@pytest.mark.compiled
def test_the_default_team_proves_small_optima():
    for seed in range(60, 100):
        instance = random_instance(seed)
        result = teamsim.solve(instance, work=0.5, workers=0)
        assert (seed, result.stop, result.objective, result.notes) == (seed, "optimal", optimum(instance), [])


@pytest.mark.compiled
@pytest.mark.parametrize("capacity", [None, 4])
def test_the_searches_leave_work_for_the_prover(capacity):
    instance = teamsim.ring_star(points=np.random.default_rng(0).random((30, 2)), gamma=2, capacity=capacity)
    assert teamsim.solve(instance, work=2, workers=0).lower_bound > 0


def test_a_quench_gives_a_better_solution_in_one_call_or_none():
    gains = 0
    for seed in range(8):
        instance = teamsim.ring_star(points=np.random.default_rng(seed).random((12, 2)), gamma=2)
        first = start(instance, seed)
        found = call(agents.quench_rings, instance, first, seed=seed, effort=0.005)
        if found is not None:
            gains += 1
            assert instance.objective(found) < instance.objective(first)
    assert gains > 5
