import itertools
from typing import get_args

import covers
import numpy as np
import pytest
import tours
from scipy.optimize import linprog

from teamsim.core.heuristic import Budget
from teamsim.files import codec
from teamsim_agents import covering, pctsp
from teamsim_agents.common.hmgc.columns import Columns, offer
from teamsim_agents.common.hmgc.duals import solve_master, solver_free_duals
from teamsim_agents.common.hmgc.method import (
    Found,
    Management,
    Population,
    Rules,
    Selection,
    transform_successively,
)
from teamsim_agents.pctsp.literature.hmgc import TourSpace

ELEMENTS = 12


def random_master(seed):
    rng = np.random.default_rng(seed)
    prices = rng.integers(-2 * (seed % 2), 6, ELEMENTS)
    columns = [rng.permutation(ELEMENTS)[: rng.integers(1, 7)] for _ in range(rng.integers(1, 9))]
    return columns, np.array([prices[each].sum() for each in columns], float), rng


def master_optimum(columns, costs):
    """Formulation 5-8 to 5-12, solved by HiGHS."""
    uses = np.array([np.isin(np.arange(ELEMENTS), each) for each in columns]).T
    rows = np.block([[np.ones((1, len(columns))), np.zeros((1, ELEMENTS))], [uses, -np.eye(ELEMENTS)]])
    return linprog(
        np.append(costs, np.zeros(ELEMENTS)), A_eq=rows, b_eq=np.eye(1 + ELEMENTS)[0], method="highs"
    ).fun


@pytest.mark.parametrize("with_solver", [False, True])
def test_duals_are_feasible_and_optimal_and_seldom_zero(with_solver):
    useful = 0
    for seed in range(100):
        columns, costs, rng = random_master(seed)
        if with_solver:
            level, discounts, _ = solve_master(columns, costs, 3.0, rng, Budget.of(0))
        else:
            level, discounts = costs.min(), solver_free_duals(columns, costs, rng, Budget.of(0))
        assert (discounts.amounts >= 0).all()
        assert all(
            discounts.total(each) + level <= cost + 1e-7 for each, cost in zip(columns, costs, strict=True)
        )
        assert level == pytest.approx(master_optimum(columns, costs))
        useful += len(discounts.elements) > 0
    assert useful > 70


def test_the_filter_keeps_what_is_unlike_every_column():
    rng, columns, kept = np.random.default_rng(0), Columns.empty(8, 0.6), []
    for _ in range(200):
        new = set(rng.permutation(8)[: rng.integers(1, 8)].tolist())
        is_unlike = all(len(new & old) / len(new | old) <= 0.6 for old in kept)
        assert offer(columns, np.array(sorted(new), np.int32), Budget.of(0)) == is_unlike
        kept += [new] * is_unlike
    assert [set(each.tolist()) for each in columns.listed()] == kept


@pytest.mark.parametrize(
    ("selection", "count", "is_by_cost"),
    [
        ("all", 10, True),
        ("best", 3, True),
        ("random", 3, False),
        ("best-percent", 4, True),
        ("random-percent", 4, False),
    ],
)
def test_each_selection_takes_its_number_of_columns(selection, count, is_by_cost):
    chosen = Rules(5, selection, 3, 35, "all", 2).selected(-np.arange(10), np.random.default_rng(0))
    assert len(set(chosen)) == count
    assert (chosen == list(range(9, 9 - count, -1))) == is_by_cost


@pytest.mark.parametrize(
    ("management", "kept"), [("basis", [0, 1, 3]), ("all", [0, 1, 2, 3]), ("best", [2, 3]), ("latest", [3])]
)
def test_each_management_keeps_its_columns(management, kept):
    costs, ages, is_new = np.array([9, 8, 1, 2]), np.array([0, 1, 2, 0]), np.arange(4) == 3
    assert Rules(2, "all", 1, 1, management, 2).kept(costs, ages, is_new) == kept


class Pairs:
    """Choose two neighbouring elements. The search sees two pairs that overlap nothing else."""

    element_count = 6

    def __init__(self):
        self.prices, self.seen = np.array([1, 1, 2, 3, 4, 4]), []

    def elements(self, solution):
        return solution

    def costs(self, elements):
        return self.prices[elements]

    def construct(self):
        return np.array([2, 3], np.int32)

    def search(self, start, discounts, columns):
        self.seen.append(discounts)
        for pair in ([0, 1], [2, 3]):
            offer(columns, np.array(pair, np.int32), Budget.of(0))
        return Found(start, start)


def test_a_transformation_brings_each_column_down_to_the_best_until_the_depth_is_reached():
    space, state = Pairs(), {}
    for _ in range(4):
        transform_successively(space, np.array([0, 1]), np.random.default_rng(0), Budget.of(0), state, 0.6, 2)
    assert [each.total([2, 3]) for each in space.seen] == [0, 3, 3, 0]


def test_a_population_begins_again_when_no_reduced_cost_is_negative():
    space, state = Pairs(), {}
    for _ in range(6):
        rules = Rules(2, "all", 1, 1, "all", 1)
        Population(space, rules, np.random.default_rng(0), Budget.of(0), state).advance(
            np.array([0, 1], np.int32)
        )
    assert [len(each.elements) > 0 for each in space.seen] == [False, False, True, True, False, False]


def jobs(heuristic, instance, start, number, **parameters):
    state = {}
    for seed in range(number):
        yield tours.call(heuristic, instance, start, seed=seed, steps=100_000, state=state, **parameters)
        state = codec.decode(codec.encode(state))


@pytest.mark.compiled
def test_every_pair_of_rules_gives_valid_covers():
    instance = covers.random_graph(1, 70)
    for selection, management in itertools.product(get_args(Selection), get_args(Management)):
        rules = {"selection": selection, "management": management, "size": 3, "count": 2}
        for solution in jobs(covering.hmgc_population, instance, np.arange(70), 12, **rules):
            assert instance.objective(solution) < instance.costs.sum()


def test_a_tour_costs_the_sum_of_its_elements():
    for seed in range(60):
        instance = tours.random_instance(seed, decimal=False)
        space, tour = TourSpace(instance.model, None, None), tours.feasible_tour(instance, seed)
        assert space.costs(space.elements(tour)).sum() == tours.value(instance, tour)
        assert len(set(space.elements(tour).tolist())) == instance.size


@pytest.mark.compiled
@pytest.mark.parametrize("heuristic", [pctsp.hmgc, pctsp.hmgc_population], ids=["successive", "population"])
def test_hmgc_finds_the_best_of_small_tours(heuristic):
    hits = 0
    for seed in range(30):
        instance = tours.random_instance(seed)
        found = [
            tours.value(instance, each)
            for each in jobs(heuristic, instance, tours.feasible_tour(instance, seed), 12)
        ]
        assert max(found) < np.inf
        hits += min(found) == tours.optimum(instance)
    assert hits >= 27
