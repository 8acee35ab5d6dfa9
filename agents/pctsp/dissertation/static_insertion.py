"""Insere-Vértice Estático (dissertation, section 3.3.1)."""

import numpy as np

from teamsim.kit import Array, Budget, Solution, cost, heuristic, kernel, spend
from teamsim.problems.pctsp.model import Model

from ..kernels.cycle import Cycle, empty_cycle, prize, size, tour_of
from ..kernels.insertion import insert_cheaply, ratio


@heuristic(inputs=0, repeats=False)
def static_insertion(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """Vertices by decreasing penalty over the sum of their costs, each at its cheapest place."""
    cycle = empty_cycle(model)
    _insert_in_order(model, cycle, np.argsort(-_merits(model, budget), kind="stable"), budget)
    return tour_of(cycle)


@kernel
def _merits(model: Model, budget: Budget) -> Array:
    """Where the full sums would take over half the budget, they run over evenly spaced vertices."""
    count = model.graph.size
    stride = min(1 + 4 * count * count // budget.steps, 1 + count // 16)
    merits = np.empty(count)
    for vertex in range(count):
        costs = 0
        for other in range(0, count, stride):
            costs += cost(model.graph, vertex, other)
        merits[vertex] = ratio(model.penalties[vertex], costs)
    spend(budget, 2 * count * count // stride)
    return merits


@kernel
def _insert_in_order(model: Model, cycle: Cycle, order: Array, budget: Budget) -> None:
    insert_cheaply(model, cycle, model.root, budget)
    for vertex in order:
        if size(cycle) >= 3 and prize(cycle) >= model.min_prize:
            break
        insert_cheaply(model, cycle, vertex, budget)
