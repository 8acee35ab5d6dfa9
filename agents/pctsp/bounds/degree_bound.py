"""A weak bound that needs no matrix, for instances too large for the linear program."""

import math
from typing import Any

import numpy as np

from teamsim.kit import HUGE, Array, Bound, Budget, Graph, Solution, cost, heuristic, kernel
from teamsim.problems.pctsp.model import Model


@heuristic()
def degree_bound(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
) -> Bound:
    """A visited vertex pays half its two cheapest edges; prize is bought as in a fractional knapsack.

    All pairs are compared, over as many jobs as that takes. A vertex not yet reached pays nothing.
    """
    count = model.graph.size
    doubled, first = state.get("doubled", np.zeros(count, np.int64)), state.get("next", 0)
    last = min(count, first + 1 + budget.steps // (4 * count))
    _two_cheapest(model.graph, doubled, first, last)
    budget.spend(4 * count * (last - first) + 200 * count)
    state.update(doubled=doubled, next=last, pace=last < count)
    # A vertex alone pays no edge, and each of two pays its cheapest twice. Two vertices' dues cover both.
    excused = np.sort(doubled)[-2:].sum() / 2
    net = doubled / 2 - model.penalties
    is_free = net <= 0
    lacking = model.min_prize - int(model.prizes[is_free].sum())
    others = np.flatnonzero(~is_free & (model.prizes > 0))
    others = others[np.argsort(net[others] / model.prizes[others], kind="stable")]
    prizes = model.prizes[others]
    bought = np.clip((lacking - (prizes.cumsum() - prizes)) / prizes, 0, 1)
    value = model.total_penalty + net[is_free].sum() + (net[others] * bought).sum() - excused
    return Bound(max(0, math.ceil(value - 1e-12 * (model.total_penalty + abs(value)))))


@kernel
def _two_cheapest(graph: Graph, doubled: Array, first: int, last: int) -> None:
    """With asymmetric costs, the cheapest arc out counts twice."""
    for vertex in range(first, last if graph.size > 2 else first):
        least, second = HUGE, HUGE
        for other in range(graph.size):
            price = cost(graph, vertex, other)
            if price < second and other != vertex:
                least, second = min(least, price), max(least, price)
        doubled[vertex] = least + (second if graph.symmetric else least)
