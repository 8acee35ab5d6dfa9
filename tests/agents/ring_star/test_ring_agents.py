import dataclasses
import itertools

import numpy as np
import pytest
from rings import optimum, random_instance, value
from tours import call

import teamsim
import teamsim_agents.ring_star as agents
from teamsim.core.heuristic import Budget
from teamsim.files import codec
from teamsim.jit.toolkit import random_stream
from teamsim_agents.ring_star.kernels.design import OVERLOAD, VALUE, new_design, solution_of
from teamsim_agents.ring_star.literature.greedy_stars import _knapsack
from teamsim_agents.ring_star.modern.annealing import _anneal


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
        taken, rank = _knapsack(costs, weights, 15, 2.0)
        assert rank == pytest.approx(best) == (2 + costs[taken].sum()) / (1 + weights[taken].sum())


def test_the_running_totals_stay_true_through_every_move_and_its_undoing():
    for seed in range(40):
        instance = random_instance(seed, size=3 + seed)
        model, stream = instance.model, random_stream(np.random.default_rng(seed))
        design = new_design(model, *np.split(start(instance, seed), [instance.size]))
        heat = 1.0 + design.totals[VALUE] / instance.size
        design.price[0] = heat / max(1, model.weights.max())
        best, claimed = _anneal(
            model,
            design,
            np.arange(1, 8) / 7,
            (heat, heat),
            (design.price[0],) * 2,
            2**62,
            stream,
            Budget.of(150_000),
        )
        again = new_design(model, *np.split(solution_of(design), [instance.size]))
        assert design.totals[[VALUE, OVERLOAD]].tolist() == again.totals[[VALUE, OVERLOAD]].tolist(), seed
        assert not len(best) or instance.to_objective(claimed) == value(instance, best)


def test_rebuilding_keeps_the_common_hubs_and_a_shorter_ring_keeps_the_stars():
    shortened = 0
    for seed in range(30):
        instance = random_instance(seed, size=14)
        first, second = start(instance, seed), call(agents.greedy_stars, instance)
        rebuilt = call(agents.rebuild_from_hubs, instance, call(agents.common_hubs, instance, first, second))
        assert value(instance, rebuilt) < np.inf
        assert set(first[14:]) & set(second[14:]) <= set(rebuilt[14:])
        if (shorter := call(agents.shorten_ring, instance, second, steps=200_000)) is not None:
            shortened += 1
            assert value(instance, shorter) <= value(instance, second)
            assert (shorter[:14] == second[:14]).all()
    assert shortened > 5


def test_assembled_rings_are_feasible_and_better_than_their_first_parent():
    gains = 0
    for seed in range(30):
        instance = dataclasses.replace(random_instance(seed, size=16), capacity=None)
        first, second = start(instance, seed), start(instance, seed + 1)
        if (child := call(agents.assemble_rings, instance, first, second, seed=seed)) is not None:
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
        best, poor, state = optimum(instance), start(instance), {}
        found, bound = [value(instance, poor)], None
        while state.get("pace", 1):
            *solutions, bound = call(prover, instance, poor, steps=steps, state=state)
            state = codec.decode(codec.encode(state))
            found += [value(instance, each) for each in solutions]
            assert instance.to_objective(bound.value) <= best, seed
        assert min(found) == best == pytest.approx(instance.to_objective(bound.value), rel=1e-6, abs=1e-6), (
            seed
        )


@pytest.mark.compiled
def test_partitioning_is_at_least_as_good_as_any_solution_it_was_shown():
    beyond = 0
    for seed in range(40):
        instance = random_instance(seed, size=9)
        shown = [start(instance, seed + 100 * number) for number in range(4)]
        found = call(agents.partition_stars, instance, *shown, state={})
        result, best = (
            value(instance, shown[0] if found is None else found),
            min(value(instance, each) for each in shown),
        )
        assert result <= best
        beyond += result < best
    assert beyond > 5


@pytest.mark.compiled
def test_the_default_team_proves_small_optima():
    for seed in range(60, 100):
        instance = random_instance(seed)
        result = teamsim.solve(instance, iterations=3000, workers=0)
        assert (seed, result.stop, result.objective, result.notes) == (seed, "optimal", optimum(instance), [])
