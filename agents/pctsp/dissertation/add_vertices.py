"""Insere Vértices (dissertation, section 3.3.2).

A chain of insertions starts with one that does not worsen the tour, goes on while their sum does not,
and is cut back to its best point. Chains are repeated until a pass over all vertices gains nothing.
"""

import numpy as np

from teamsim.kit import (
    Array,
    Budget,
    Solution,
    exhausted,
    heuristic,
    inner,
    kernel,
    random_stream,
    shuffle,
    spend,
)
from teamsim.problems.pctsp.model import Model

from ..kernels.cycle import Cycle, insert, new_cycle, remove, size, tour_of, visits
from ..kernels.insertion import cheapest_place, outsiders


@heuristic(repeats=False)
def add_vertices(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """Insert chains of vertices whose penalties pay for their detours."""
    cycle = new_cycle(model, inputs[0])
    return tour_of(cycle) if _add(model, cycle, outsiders(cycle), random_stream(rng), budget) else None


@kernel
def _add(model: Model, cycle: Cycle, candidates: Array, stream: Array, budget: Budget) -> bool:
    shuffle(stream, candidates)
    spend(budget, 10_000 + 10 * model.graph.size)
    improved, pass_improved = False, True
    while pass_improved:
        pass_improved = False
        for first in range(len(candidates)):
            if not visits(cycle, candidates[first]) and _chain(model, cycle, candidates[first:], budget):
                improved = pass_improved = True
    return improved


@inner
def _chain(model: Model, cycle: Cycle, candidates: Array, budget: Budget) -> bool:
    balance, best_balance, best_size = 0, 0, size(cycle)
    for vertex in candidates:
        if exhausted(budget):
            break
        if visits(cycle, vertex):
            continue
        place, extra = cheapest_place(model, cycle, vertex, budget)
        balance += extra - model.penalties[vertex]
        if balance > 0:
            break
        insert(model, cycle, vertex, place)
        if balance < best_balance:
            best_balance, best_size = balance, size(cycle)
    while size(cycle) > best_size:
        remove(model, cycle, cycle.members[size(cycle) - 1])
    return best_balance < 0
