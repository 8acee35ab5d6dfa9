"""Finding where a vertex is cheapest to insert, and the greedy insertion that constructions share."""

import numpy as np

from teamsim.kit import HUGE, Array, Budget, below, exhausted, inline, inner, kernel, spend
from teamsim.problems.pctsp.model import NO_ROOT, Model

from .cycle import NOWHERE, Cycle, insert, insertion_cost, prize, size, visits

BY_PENALTY_RATIO, BY_NET_COST_PER_PRIZE, BY_NET_COST = range(3)

_STEPS_PER_PLACE = 5
_FEW_PLACES = 32
_FIRST = 1e30
"""Lifts a merit above every ratio."""


@inner
def cheapest_place(model: Model, cycle: Cycle, vertex: int, budget: Budget) -> tuple[int, int]:
    """The place and its cost. Once the budget is spent it looks only beside the vertex's neighbours,
    so that a construction on a large instance still ends soon, and with a fair tour."""
    best_place, best_cost = NOWHERE, HUGE
    places = size(cycle)
    if places > _FEW_PLACES and exhausted(budget):
        for neighbour in model.graph.neighbours[vertex]:
            for side in range(2 * visits(cycle, neighbour)):
                place = cycle.before[neighbour] if side else neighbour
                extra = insertion_cost(model, cycle, vertex, place)
                if extra < best_cost:
                    best_place, best_cost = place, extra
        places = _FEW_PLACES
        spend(budget, 2 * _STEPS_PER_PLACE * model.graph.neighbours.shape[1])
    for index in range(places):
        extra = insertion_cost(model, cycle, vertex, cycle.members[index])
        if extra < best_cost:
            best_place, best_cost = cycle.members[index], extra
    spend(budget, _STEPS_PER_PLACE * places + 20)
    return best_place, best_cost if places else 0


@inner
def insert_cheaply(model: Model, cycle: Cycle, vertex: int, budget: Budget) -> None:
    if vertex != NO_ROOT and not visits(cycle, vertex):
        insert(model, cycle, vertex, cheapest_place(model, cycle, vertex, budget)[0])


@inner
def random_outsider(model: Model, cycle: Cycle, stream: Array) -> int:
    return cycle.members[size(cycle) + below(stream, model.graph.size - size(cycle))]


@inner
def open_at_random(model: Model, cycle: Cycle, stream: Array, budget: Budget) -> None:
    """Two random vertices, of which the root is one if there is a root."""
    insert_cheaply(model, cycle, model.root, budget)
    while size(cycle) < min(2, model.graph.size):
        insert_cheaply(model, cycle, random_outsider(model, cycle, stream), budget)


@inner
def insert_at_random(model: Model, cycle: Cycle, stream: Array, budget: Budget) -> None:
    """Random vertices at their cheapest places, until the minimum prize is collected."""
    while prize(cycle) < model.min_prize:
        insert_cheaply(model, cycle, random_outsider(model, cycle, stream), budget)


@inline
def ratio(benefit: int, price: int) -> float:
    """Benefit per price, ordered sensibly where that fails: what costs nothing comes first, by its
    gain, and what brings nothing comes last, the cheapest first."""
    if price <= 0:
        return _FIRST * (1.0 + benefit - price)
    return benefit / price if benefit > 0 else -float(price)


@inline
def _merit(model: Model, rule: int, vertex: int, extra: int) -> float:
    if rule == BY_PENALTY_RATIO:
        return ratio(model.penalties[vertex], extra)
    gain = float(model.penalties[vertex] - extra)
    if rule == BY_NET_COST:
        return gain
    return gain / model.prizes[vertex] if model.prizes[vertex] > 0 else _FIRST * (gain - 0.5)


@kernel
def insert_greedily(
    model: Model, cycle: Cycle, candidates: Array, rule: int, every: bool, budget: Budget
) -> None:
    """Insert the candidate of most merit, again and again, until the minimum prize is collected or,
    with `every`, none is left. `candidates` are outside the cycle, and are overwritten.

    Each candidate's cheapest place is kept, so a step takes linear time. Once the budget is spent,
    the rest go in as they come.
    """
    count = len(candidates)
    if not every and prize(cycle) >= model.min_prize:
        return
    places, extras = np.empty(count, np.int64), np.empty(count, np.int64)
    for index in range(count):
        places[index], extras[index] = cheapest_place(model, cycle, candidates[index], budget)
    while count and (every or prize(cycle) < model.min_prize):
        count -= 1
        if exhausted(budget):
            insert_cheaply(model, cycle, candidates[count], budget)
            continue
        chosen, most = 0, -np.inf
        for index in range(count + 1):
            merit = _merit(model, rule, candidates[index], extras[index])
            if merit > most:
                chosen, most = index, merit
        vertex, place = candidates[chosen], places[chosen]
        candidates[chosen], places[chosen], extras[chosen] = candidates[count], places[count], extras[count]
        insert(model, cycle, vertex, place)
        _update_places(model, cycle, candidates[:count], places, extras, vertex, budget)


@inner
def _update_places(
    model: Model, cycle: Cycle, candidates: Array, places: Array, extras: Array, newcomer: int, budget: Budget
) -> None:
    """The newcomer has replaced one place by two."""
    split = cycle.before[newcomer]
    for index in range(len(candidates)):
        vertex = candidates[index]
        is_lost = places[index] == split or places[index] == NOWHERE
        for side in range(2):
            place = newcomer if side else split
            extra = insertion_cost(model, cycle, vertex, place)
            if extra < extras[index] or (is_lost and extra == extras[index]):
                places[index], extras[index], is_lost = place, extra, False
        if is_lost:
            places[index], extras[index] = cheapest_place(model, cycle, vertex, budget)
    spend(budget, 3 * _STEPS_PER_PLACE * len(candidates))


def outsiders(cycle: Cycle) -> Array:
    return cycle.members[size(cycle) :].copy()
