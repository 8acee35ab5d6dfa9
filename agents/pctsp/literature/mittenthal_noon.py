"""Mittenthal and Noon's insertion and deletion heuristic (1992; dissertation, section 3.2.4).

Their problem has no penalties. Here they count in the cost of each change.
"""

import numpy as np

from teamsim.kit import Budget, Solution, as_solution, exhausted, heuristic, kernel, spend
from teamsim.problems.pctsp.model import NO_ROOT, Model

from ..kernels.cycle import (
    NOWHERE,
    Cycle,
    can_remove,
    insert,
    new_cycle,
    removal_saving,
    remove,
    tour_of,
    visits,
)
from ..kernels.insertion import BY_NET_COST, cheapest_place, insert_greedily, outsiders


@heuristic(inputs=0)
def mittenthal_noon(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """The cheapest insertion that adds prize until there is enough; then the best insertion or deletion."""
    first = rng.integers(model.graph.size) if model.root == NO_ROOT else model.root
    cycle = new_cycle(model, as_solution([first]))
    others = outsiders(cycle)
    insert_greedily(model, cycle, others[model.prizes[others] > 0], BY_NET_COST, False, budget)
    _alter(model, cycle, budget)
    return tour_of(cycle)


@kernel
def _alter(model: Model, cycle: Cycle, budget: Budget) -> None:
    while not exhausted(budget):
        least, chosen, chosen_place = 0, NOWHERE, NOWHERE
        for vertex in range(model.graph.size):
            place, change = NOWHERE, 0
            if not visits(cycle, vertex):
                place, extra = cheapest_place(model, cycle, vertex, budget)
                change = extra - model.penalties[vertex]
            elif can_remove(model, cycle, vertex):
                change = model.penalties[vertex] - removal_saving(model, cycle, vertex)
            if change < least:
                least, chosen, chosen_place = change, vertex, place
        spend(budget, 10 * model.graph.size)
        if chosen == NOWHERE:
            return
        if visits(cycle, chosen):
            remove(model, cycle, chosen)
        else:
            insert(model, cycle, chosen, chosen_place)
