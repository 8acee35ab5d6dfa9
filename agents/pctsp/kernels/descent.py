"""Local search that fuses edge exchanges with adding, dropping and swapping vertices.

It looks only near what has changed, and holds the minimum prize softly. The route is never empty.
"""

from typing import NamedTuple

import numpy as np

from teamsim.kit import HUGE, Array, Budget, Solution, exhausted, inline, inner, kernel, spend
from teamsim.problems.pctsp.model import Model, has_optional_vertices, is_required, tour_value

from .chains import Chains, is_fixed, new_chains, shorten, wake, wake_around
from .cycle import detour
from .price import Price, new_price, prize_of, shortfall_change, shortfall_cost
from .route import ABSENT, Route, holds, length, load, new_route, predecessor, put_after, successor, take_out
from .worklist import is_empty, pop

VALUE, PRIZE = 0, 1
_BREADTH = 5
_NEAR = 8
"""How many of a changed vertex's neighbours are considered for adding."""
_PLACES = 4
"""Beside how many of its neighbours in the tour a vertex may go."""
_LEAST_GAIN = 1e-6


class Descent(NamedTuple):
    route: Route
    chains: Chains
    price: Price
    totals: Array
    """The tour's value and prize."""


def new_descent(model: Model, tour: Solution, depth: int) -> Descent:
    count = model.graph.size
    route, chains = new_route(count, tour), new_chains(count, _BREADTH, max(1, depth), False)
    descent = Descent(route, chains, new_price(model, tour), np.zeros(2, np.int64))
    restart(model, descent, tour)
    return descent


@kernel
def restart(model: Model, descent: Descent, tour: Solution) -> None:
    load(descent.route, tour)
    descent.totals[VALUE], descent.totals[PRIZE] = tour_value(model, tour), prize_of(model, tour)


@inline
def score(descent: Descent) -> float:
    return descent.totals[VALUE] + shortfall_cost(descent.price, descent.totals[PRIZE])


@inline
def cost_after(model: Model, route: Route, vertex: int, place: int) -> int:
    """The detour for a vertex after `place` in the route, which runs against the tour."""
    return detour(model, successor(route, place), vertex, place)


@inline
def saving(model: Model, route: Route, vertex: int) -> int:
    return detour(model, successor(route, vertex), vertex, predecessor(route, vertex))


@inline
def can_drop(model: Model, descent: Descent, vertex: int) -> bool:
    return length(descent.route) > 1 and not descent.chains.frozen[vertex] and not is_required(model, vertex)


@inner
def add(model: Model, descent: Descent, vertex: int, place: int, budget: Budget) -> None:
    descent.totals[VALUE] += cost_after(model, descent.route, vertex, place) - model.penalties[vertex]
    descent.totals[PRIZE] += model.prizes[vertex]
    spend(budget, put_after(descent.route, vertex, place) + 60)
    wake_around(descent.route, descent.chains, vertex)


@inner
def drop(model: Model, descent: Descent, vertex: int, budget: Budget) -> None:
    descent.totals[VALUE] += model.penalties[vertex] - saving(model, descent.route, vertex)
    descent.totals[PRIZE] -= model.prizes[vertex]
    wake_around(descent.route, descent.chains, vertex)
    spend(budget, take_out(descent.route, vertex) + 60)


@inner
def place_for(model: Model, descent: Descent, vertex: int, anywhere: bool, budget: Budget) -> tuple[int, int]:
    """The cheapest place beside the vertex's neighbours, and its cost. If none of them is in the
    tour, the place is ABSENT or, with `anywhere`, the cheapest of all."""
    route = descent.route
    best_place, best_cost, found = ABSENT, HUGE, 0
    for neighbour in model.graph.neighbours[vertex]:
        if holds(route, neighbour):
            for side in range(2):
                place = predecessor(route, neighbour) if side else neighbour
                extra = cost_after(model, route, vertex, place)
                if extra < best_cost and not is_fixed(descent.chains, place, successor(route, place)):
                    best_place, best_cost = place, extra
            found += 1
            if found == _PLACES:
                break
    spend(budget, 60 + 25 * found)
    if anywhere and best_place == ABSENT:
        for place in route.order[: length(route)]:
            extra = cost_after(model, route, vertex, place)
            if extra < best_cost and not is_fixed(descent.chains, place, successor(route, place)):
                best_place, best_cost = place, extra
        spend(budget, 8 * length(route))
    return best_place, best_cost


@inline
def _gains(descent: Descent, value_change: int, prize_change: int) -> bool:
    return value_change + shortfall_change(descent.price, descent.totals[PRIZE], prize_change) < -_LEAST_GAIN


@inner
def try_adding(model: Model, descent: Descent, vertex: int, anywhere: bool, budget: Budget) -> bool:
    place, extra = place_for(model, descent, vertex, anywhere, budget)
    if place == ABSENT or not _gains(descent, extra - model.penalties[vertex], model.prizes[vertex]):
        return False
    add(model, descent, vertex, place, budget)
    return True


@inline
def _swap_gains(model: Model, descent: Descent, leaver: int, newcomer: int, dropping: int) -> bool:
    route = descent.route
    extra = detour(model, successor(route, leaver), newcomer, predecessor(route, leaver))
    change = dropping + extra - model.penalties[newcomer]
    return _gains(descent, change, model.prizes[newcomer] - model.prizes[leaver])


@inner
def _reselect_near(model: Model, descent: Descent, vertex: int, budget: Budget) -> None:
    """Drop the vertex, add one of its neighbours, or put one in its place, whichever gains first."""
    route = descent.route
    may_leave = can_drop(model, descent, vertex)
    dropping = model.penalties[vertex] - saving(model, route, vertex)
    spend(budget, 80)
    if may_leave and _gains(descent, dropping, -model.prizes[vertex]):
        drop(model, descent, vertex, budget)
        return
    for newcomer in model.graph.neighbours[vertex, :_NEAR]:
        if holds(route, newcomer) or descent.chains.frozen[newcomer]:
            continue
        spend(budget, 50)
        after, before = cost_after(model, route, newcomer, vertex), HUGE
        if length(route) > 1:
            before = cost_after(model, route, newcomer, predecessor(route, vertex))
        place = vertex if after <= before else predecessor(route, vertex)
        change = min(after, before) - model.penalties[newcomer]
        if _gains(descent, change, model.prizes[newcomer]):
            if not is_fixed(descent.chains, place, successor(route, place)):
                add(model, descent, newcomer, place, budget)
                return
        elif may_leave and _swap_gains(model, descent, vertex, newcomer, dropping):
            add(model, descent, newcomer, vertex, budget)
            drop(model, descent, vertex, budget)
            return


@kernel
def descend(model: Model, descent: Descent, budget: Budget) -> None:
    """Improve from the woken vertices until nothing gains or the budget is spent."""
    chains = descent.chains
    while not is_empty(chains.pending) and not exhausted(budget):
        descent.totals[VALUE] -= shorten(model.graph, descent.route, chains, budget)
        while not is_empty(chains.touched) and not exhausted(budget):
            vertex = pop(chains.touched)
            if has_optional_vertices(model) and holds(descent.route, vertex):
                _reselect_near(model, descent, vertex, budget)


@kernel
def wake_all(descent: Descent) -> None:
    for vertex in descent.route.order[: length(descent.route)]:
        wake(descent.chains, vertex)
