"""A tour as an array with a direction, for moves that reverse parts of it."""

from typing import NamedTuple

import numpy as np

from teamsim.engine.compiler import inline, inner, kernel
from teamsim.engine.problem import Array, Solution

ABSENT = -1
_SIZE, _STEP = 0, 1


class Route(NamedTuple):
    order: Array
    position: Array
    """Each vertex's index in `order`, or ABSENT."""
    shape: Array
    """The number of vertices, and the step through `order`, 1 or -1, that leads forward."""


@kernel
def new_route(vertex_count: int, tour: Solution) -> Route:
    route = Route(
        np.empty(vertex_count, np.int32), np.full(vertex_count, ABSENT, np.int32), np.ones(2, np.int64)
    )
    route.shape[_SIZE] = len(tour)
    for index in range(len(tour)):
        route.order[index], route.position[tour[index]] = tour[index], index
    return route


@inline
def length(route: Route) -> int:
    return route.shape[_SIZE]


@inline
def is_forward(route: Route) -> bool:
    """Whether forward is the order of the array."""
    return route.shape[_STEP] == 1


@inline
def turn_round(route: Route) -> None:
    route.shape[_STEP] = -route.shape[_STEP]


@inline
def _wrapped(route: Route, index: int) -> int:
    if index < 0:
        return index + length(route)
    return index - length(route) if index >= length(route) else index


@inline
def successor(route: Route, vertex: int) -> int:
    return route.order[_wrapped(route, route.position[vertex] + route.shape[_STEP])]


@inline
def predecessor(route: Route, vertex: int) -> int:
    return route.order[_wrapped(route, route.position[vertex] - route.shape[_STEP])]


@inline
def hops(route: Route, first: int, last: int) -> int:
    """How many steps forward lead from one vertex to another."""
    count = (route.position[last] - route.position[first]) * route.shape[_STEP]
    return count + length(route) if count < 0 else count


@inner
def reverse(route: Route, first: int, last: int) -> int:
    """Reverse the path from `first` forward to `last`. Returns the number of vertices moved.

    If the rest of the tour is shorter, that is reversed instead and the direction turns round.
    """
    count = hops(route, first, last) + 1
    left, right = route.position[first], route.position[last]
    if not is_forward(route):
        left, right = right, left
    if 2 * count > length(route):
        count = length(route) - count
        left, right = _wrapped(route, right + 1), _wrapped(route, left - 1)
        turn_round(route)
    for _ in range(count // 2):
        a, b = route.order[left], route.order[right]
        route.order[left], route.position[b] = b, left
        route.order[right], route.position[a] = a, right
        left = left + 1 if left + 1 < length(route) else 0
        right = right - 1 if right > 0 else length(route) - 1
    return count
