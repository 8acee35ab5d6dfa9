"""Substitui Vértices (dissertation, section 3.3.2).

The text does not say where the newcomer goes. Here it takes the leaver's place or its own cheapest.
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
    NOWHERE,
    Cycle,
    detour,
    insert,
    new_cycle,
    prize,
    removal_saving,
    remove,
    size,
    tour_of,
    visits,
)
from ..kernels.insertion import cheapest_place


@heuristic(repeats=False)
def swap_vertices(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """Exchange each vertex outside the tour for the one inside that gains most, until none gains."""
    cycle = new_cycle(model, inputs[0])
    return tour_of(cycle) if _swap(model, cycle, random_stream(rng), budget) else None


@kernel
def _swap(model: Model, cycle: Cycle, stream: Array, budget: Budget) -> bool:
    offset = below(stream, model.graph.size)
    spend(budget, 10_000 + 10 * model.graph.size)
    improved, pass_improved = False, True
    while pass_improved:
        pass_improved = False
        for index in range(model.graph.size):
            newcomer = (index + offset) % model.graph.size
            if (
                not visits(cycle, newcomer)
                and not exhausted(budget)
                and _bring_in(model, cycle, newcomer, budget)
            ):
                improved = pass_improved = True
    return improved


@inner
def _bring_in(model: Model, cycle: Cycle, newcomer: int, budget: Budget) -> bool:
    cheapest, cheapest_cost = cheapest_place(model, cycle, newcomer, budget)
    spare_prize = prize(cycle) + model.prizes[newcomer] - model.min_prize
    best_change, best_leaver, best_place = 0, NOWHERE, NOWHERE
    for leaver in cycle.members[: size(cycle)]:
        if leaver == model.root or model.prizes[leaver] > spare_prize:
            continue
        place, extra = (
            cycle.before[leaver],
            detour(model, cycle.before[leaver], newcomer, cycle.after[leaver]),
        )
        if size(cycle) == 1:
            place, extra = NOWHERE, 0
        elif cheapest != leaver and cheapest != place and cheapest_cost < extra:
            place, extra = cheapest, cheapest_cost
        change = (
            extra - removal_saving(model, cycle, leaver) + model.penalties[leaver] - model.penalties[newcomer]
        )
        if change < best_change:
            best_change, best_leaver, best_place = change, leaver, place
    spend(budget, 25 * size(cycle))
    if best_change < 0:
        remove(model, cycle, best_leaver)
        insert(model, cycle, newcomer, best_place)
    return best_change < 0
