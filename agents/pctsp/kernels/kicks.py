"""Iterated local search: kick, descend, and go back unless that gained (Martin, Otto and Felten, 1991)."""

import numpy as np

from teamsim.kit import (
    Array,
    Budget,
    Solution,
    below,
    cost,
    exhausted,
    inner,
    kernel,
    log_uniform,
    spend,
    uniform,
)
from teamsim.problems.pctsp.model import INVALID, Model, has_optional_vertices

from .chains import is_fixed, wake
from .descent import PRIZE, VALUE, Descent, add, can_drop, descend, drop, place_for, score
from .price import adapt
from .route import ABSENT, Route, ahead, holds, hops, length, load, reverse, store, successor

_KICKS_PER_PRICE_STEP = 12
_WALK = 6
_MOST_DROPPED, _MOST_ADDED = 16, 10


@inner
def wander(model: Model, vertex: int, moves: int, stream: Array) -> int:
    """A random walk over the neighbour lists."""
    for _ in range(moves if model.graph.size > 1 else 0):
        vertex = model.graph.neighbours[vertex, below(stream, model.graph.neighbours.shape[1])]
    return vertex


@inner
def _cut_near(model: Model, route: Route, origin: int, stream: Array) -> int:
    """How many steps after `origin` a vertex near it lies."""
    vertex = wander(model, origin, 1 + below(stream, _WALK), stream)
    return (
        hops(route, origin, vertex) if holds(route, vertex) else 1 + below(stream, min(30, length(route) - 1))
    )


@inner
def _double_bridge(model: Model, descent: Descent, a: int, stream: Array, budget: Budget) -> None:
    """Cut after four nearby vertices, and turn the order A B C D into A D C B. Nothing is reversed."""
    route = descent.route
    x, y, z = (
        _cut_near(model, route, a, stream),
        _cut_near(model, route, a, stream),
        _cut_near(model, route, a, stream),
    )
    low, high = min(x, y, z), max(x, y, z)
    middle = x + y + z - low - high
    if not 0 < low < middle < high:
        return
    b, c, d = ahead(route, a, low), ahead(route, a, middle), ahead(route, a, high)
    ends = (ahead(route, a, 0), b, c, d)
    starts = (ahead(route, a, 1), ahead(route, b, 1), ahead(route, c, 1), ahead(route, d, 1))
    for index in range(4):
        if is_fixed(descent.chains, ends[index], starts[index]):
            return
    for index in range(4):
        change = cost(model.graph, starts[(index + 2) % 4], ends[index]) - cost(
            model.graph, starts[index], ends[index]
        )
        descent.totals[VALUE] += change
        wake(descent.chains, ends[index])
        wake(descent.chains, starts[index])
    for index in range(3):
        spend(budget, reverse(route, starts[index], ends[index + 1]))
    spend(budget, reverse(route, b, starts[2]))


@inner
def drop_string(model: Model, descent: Descent, vertex: int, count: int, budget: Budget) -> None:
    for _ in range(count):
        if not can_drop(model, descent, vertex):
            return
        following = successor(descent.route, vertex)
        drop(model, descent, vertex, budget)
        vertex = following


@inner
def force_in(model: Model, descent: Descent, vertex: int, budget: Budget) -> bool:
    if holds(descent.route, vertex) or descent.chains.frozen[vertex]:
        return False
    place = place_for(model, descent, vertex, True, budget)[0]
    if place != ABSENT:
        add(model, descent, vertex, place, budget)
    return place != ABSENT


@inner
def _add_group(model: Model, descent: Descent, centre: int, count: int, budget: Budget) -> None:
    count -= force_in(model, descent, centre, budget)
    for vertex in model.graph.neighbours[centre]:
        if count > 0:
            count -= force_in(model, descent, vertex, budget)


@inner
def _kick(model: Model, descent: Descent, vertex: int, stream: Array, budget: Budget) -> None:
    kind = uniform(stream) if has_optional_vertices(model) else 1.0
    if kind < 0.5:
        drop_string(model, descent, vertex, log_uniform(stream, _MOST_DROPPED), budget)
    if 0.25 < kind < 0.75:
        centre = wander(model, vertex, 1 + below(stream, 2), stream)
        _add_group(model, descent, centre, log_uniform(stream, _MOST_ADDED), budget)
    if kind >= 0.75 and length(descent.route) >= 4:
        _double_bridge(model, descent, vertex, stream, budget)


@kernel
def kick_repeatedly(model: Model, descent: Descent, stream: Array, budget: Budget) -> tuple[Solution, int]:
    """Kick until the budget is spent. Returns the best feasible tour that was met and its value, which
    is INVALID if there was none."""
    route, totals = descent.route, descent.totals
    kept, best = np.empty(model.graph.size, np.int32), np.empty(model.graph.size, np.int32)
    kept_size, kept_totals = store(route, kept), (totals[VALUE], totals[PRIZE])
    best_size, best_value = 0, INVALID
    kicks, was_feasible = 0, False
    while True:
        if totals[PRIZE] >= model.min_prize:
            was_feasible = True
            if totals[VALUE] < best_value:
                best_size, best_value = store(route, best), totals[VALUE]
        if exhausted(budget):
            return best[:best_size], best_value
        kicks += 1
        if kicks % _KICKS_PER_PRICE_STEP == 0:
            adapt(descent.price, was_feasible)
            was_feasible = False
        limit = score(descent)
        _kick(model, descent, route.order[below(stream, length(route))], stream, budget)
        descend(model, descent, budget)
        spend(budget, 300 + 2 * length(route))
        if score(descent) <= limit:
            kept_size, kept_totals = store(route, kept), (totals[VALUE], totals[PRIZE])
        else:
            load(route, kept[:kept_size])
            totals[VALUE], totals[PRIZE] = kept_totals
