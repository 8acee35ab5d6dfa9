"""The greedy heuristic of Brandt's report (section 2), and the knapsack variant that it proposes.

Stars are added one at a time, each the cheapest among the vertices that are left, counting the ring edge
from the last hub. A star never takes so many vertices that fewer than three hubs would remain possible.
"""

from collections.abc import Callable

import numpy as np

from teamsim.kit import Array, Budget, Graph, Solution, cost, heuristic, kernel
from teamsim.problems.pctsp.model import NO_ROOT
from teamsim.problems.ring_star.model import LEAST_HUBS, RingModel, joined

Packing = Callable[[Array, Array, int, int, float], tuple[Array, float]]
"""From the leaves' costs and weights, the room, the most leaves and the hub's own cost to the chosen leaves
and the star's rank."""

_KNAPSACK_LEAVES, _KNAPSACK_GRID = 30, 1000
_FEWEST_CENTRES = 4


@heuristic(inputs=0, repeats=False)
def greedy_stars(
    model: RingModel, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """Each star is filled with the leaves of least cost per weight."""
    return _add_stars(model, _by_ratio, 20_000, budget)


@heuristic(inputs=0, repeats=False)
def knapsack_stars(
    model: RingModel, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """Each star is packed by a knapsack, for the least cost per weight of the whole star."""
    return _add_stars(model, _by_knapsack, 60_000, budget)


def _add_stars(model: RingModel, pack: Packing, steps_per_star: int, budget: Budget) -> Solution:
    """Once the budget is spent, only the centres nearest to the last hub are tried."""
    graph, hub_of = model.tours.graph, np.full(len(model.weights), -1)
    ring: list[int] = []
    while len(left := np.flatnonzero(hub_of < 0)):
        approach = model.ring_factor * _costs_from(graph, ring[-1], left) if ring else np.zeros(len(left))
        centres = np.argsort(approach, kind="stable")[: _FEWEST_CENTRES if budget.exhausted else None]
        if not ring and model.tours.root != NO_ROOT:
            centres = np.array([model.tours.root])
        most, stars = len(left) - max(1, LEAST_HUBS - len(ring)), []
        for index in centres.tolist():
            others, room = np.delete(left, index), model.capacity - int(model.weights[left[index]])
            costs = model.star_factor * _costs_from(graph, int(left[index]), others)
            chosen, rank = pack(costs, model.weights[others], room, most, float(approach[index]))
            stars.append((rank, int(left[index]), others[chosen]))
            budget.spend(steps_per_star + 60 * len(left))
        _, hub, leaves = min(stars, key=lambda star: star[0])
        hub_of[leaves] = hub_of[hub] = hub
        ring.append(hub)
    return joined(hub_of, np.array(ring))


@kernel
def _costs_from(graph: Graph, centre: int, others: Array) -> Array:
    costs = np.empty(len(others))
    for index in range(len(others)):
        costs[index] = cost(graph, others[index], centre)
    return costs


def _by_ratio(costs: Array, weights: Array, room: int, most: int, approach: float) -> tuple[Array, float]:
    chosen = _first_fits(np.argsort(costs / np.maximum(weights, 1e-9), kind="stable"), weights, room, most)
    return chosen, approach + float(costs[chosen].sum())


@kernel
def _first_fits(order: Array, weights: Array, room: int, most: int) -> Array:
    count = 0
    for leaf in order:
        if count < most and weights[leaf] <= room:
            order[count], room, count = leaf, room - weights[leaf], count + 1
    return order[:count]


def _by_knapsack(costs: Array, weights: Array, room: int, most: int, approach: float) -> tuple[Array, float]:
    """Over the leaves of best ratio. Large weights are rounded up to a grid, which keeps the star
    feasible."""
    fitting = np.flatnonzero(weights <= room)
    order = fitting[np.argsort(costs[fitting] / np.maximum(weights[fitting], 1e-9), kind="stable")]
    candidates, unit = order[: min(most, _KNAPSACK_LEAVES)], max(1, -(-room // _KNAPSACK_GRID))
    taken, rank = _knapsack(costs[candidates], -(-weights[candidates] // unit), room // unit, approach)
    return candidates[taken], rank / unit


@kernel
def _knapsack(costs: Array, weights: Array, room: int, approach: float) -> tuple[Array, float]:
    """Which leaves give the least (approach + their costs) / (1 + their weight), and that ratio.

    Without an edge to pay for, the best ratio would be an empty star's, so a star then takes all it can.
    """
    least, takes = np.full(room + 1, np.inf), np.zeros((len(costs), room + 1), np.bool_)
    least[0] = 0
    for leaf in range(len(costs)):
        for load in range(room, weights[leaf] - 1, -1):
            if least[load - weights[leaf]] + costs[leaf] < least[load]:
                least[load], takes[leaf, load] = least[load - weights[leaf]] + costs[leaf], True
    best, rank = 0, np.inf
    for load in range(room + 1):
        if least[load] < np.inf and (approach == 0 or (approach + least[load]) / (1 + load) < rank):
            best, rank = load, (approach + least[load]) / (1 + load)
    taken = np.zeros(len(costs), np.bool_)
    for leaf in range(len(costs) - 1, -1, -1):
        taken[leaf] = takes[leaf, best]
        best -= weights[leaf] * taken[leaf]
    return taken, rank
