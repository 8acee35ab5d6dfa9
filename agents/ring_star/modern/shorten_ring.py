"""The PCTSP's chained Lin-Kernighan, applied to the ring."""

import numpy as np

from teamsim.kit import (
    HUGE,
    Array,
    Budget,
    Graph,
    Solution,
    as_solution,
    cost,
    frozen,
    heuristic,
    kernel,
    random_stream,
)
from teamsim.problems.ring_star.model import RingModel, joined

from ...pctsp.kernels.descent import VALUE, descend, new_descent, wake_all
from ...pctsp.kernels.kicks import kick_repeatedly

_NEIGHBOURS = 8
_STEPS_PER_HUB = 30_000


@heuristic(repeats=False)
def shorten_ring(
    model: RingModel, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """Find a shorter ring through the same hubs."""
    count = len(model.weights)
    shorter = shortened(model, inputs[0][count:], _STEPS_PER_HUB, rng, budget)
    return None if shorter is None else joined(inputs[0][:count], shorter)


def shortened(
    model: RingModel, ring: Array, steps_per_hub: int, rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """The ring as a plain TSP, in which a hub's neighbours are hubs."""
    ring, graph = as_solution(ring), model.tours.graph
    budget.spend(50_000 + 50 * graph.size + 3 * len(ring) ** 2)
    neighbours = frozen(_nearest_hubs(graph, ring, min(_NEIGHBOURS, len(ring) - 1)), np.int32)
    prizes = frozen(np.bincount(ring, minlength=graph.size), np.int64)
    tours = model.tours._replace(
        graph=graph._replace(neighbours=neighbours), prizes=prizes, min_prize=len(ring), total_prize=len(ring)
    )
    descent = new_descent(tours, ring, 4)
    before = descent.totals[VALUE]
    wake_all(descent)
    descend(tours, descent, Budget(HUGE, budget.spent))
    kicking = Budget(min(budget.steps, int(budget.spent[0]) + steps_per_hub * len(ring)), budget.spent)
    best, length = kick_repeatedly(tours, descent, random_stream(rng), kicking)
    return best if length < before else None


@kernel
def _nearest_hubs(graph: Graph, ring: Solution, width: int) -> Array:
    nearest, costs = np.zeros((graph.size, width), np.int32), np.empty(width, np.int64)
    for hub in ring:
        costs[:] = HUGE
        for other in ring:
            price, rank = cost(graph, hub, other), width - 1
            if other == hub or price >= costs[rank]:
                continue
            while rank and costs[rank - 1] > price:
                costs[rank], nearest[hub, rank] = costs[rank - 1], nearest[hub, rank - 1]
                rank -= 1
            costs[rank], nearest[hub, rank] = price, other
    return nearest
