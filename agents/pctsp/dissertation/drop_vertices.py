"""Retira Vértices (dissertation, section 3.3.2).

A chain of removals runs along the tour. It starts with one that does not worsen the tour, goes on while
their sum does not, and is cut back to its best point. Chains are repeated until none gains.
"""

import numpy as np

from teamsim.kit import (
    Array,
    Budget,
    Solution,
    below,
    exhausted,
    heuristic,
    inner,
    kernel,
    random_stream,
    spend,
)
from teamsim.problems.pctsp.model import Model

from ..kernels.cycle import (
    Cycle,
    can_remove,
    insert,
    new_cycle,
    removal_saving,
    remove,
    size,
    tour_of,
    visits,
)


@heuristic(repeats=False)
def drop_vertices(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """Remove chains of vertices whose detours cost more than their penalties."""
    cycle = new_cycle(model, inputs[0])
    return tour_of(cycle) if _drop(model, cycle, inputs[0], random_stream(rng), budget) else None


@kernel
def _drop(model: Model, cycle: Cycle, tour: Solution, stream: Array, budget: Budget) -> bool:
    places = np.empty(len(tour), np.int32)
    offset = below(stream, len(tour))
    spend(budget, 10_000 + 10 * model.graph.size)
    improved, pass_improved = False, True
    while pass_improved:
        pass_improved = False
        for index in range(len(tour)):
            first = tour[index - offset]
            if visits(cycle, first) and _chain(model, cycle, first, places, budget):
                improved = pass_improved = True
    return improved


@inner
def _chain(model: Model, cycle: Cycle, first: int, places: Array, budget: Budget) -> bool:
    balance, best_balance, best_size = 0, 0, size(cycle)
    vertex = first
    while size(cycle) and can_remove(model, cycle, vertex) and not exhausted(budget):
        spend(budget, 15)
        balance += model.penalties[vertex] - removal_saving(model, cycle, vertex)
        if balance > 0:
            break
        place = remove(model, cycle, vertex)
        places[size(cycle)] = place
        vertex = cycle.after[vertex]
        if balance < best_balance:
            best_balance, best_size = balance, size(cycle)
    while size(cycle) < best_size:
        insert(model, cycle, cycle.members[size(cycle)], places[size(cycle)])
    return best_balance < 0
