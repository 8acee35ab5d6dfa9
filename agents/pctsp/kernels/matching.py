"""A tour as a matching of sockets, for edge assembly.

Vertex v has the sockets 2v and 2v + 1, and an edge joins two sockets. A vertex outside the tour has its two
joined to each other, a loop that costs its penalty. Tours over different vertex sets are then all perfect
matchings, and any two differ by disjoint alternating cycles: Nagata's AB-cycles. With asymmetric costs,
arcs lead from even sockets to odd ones.
"""

from typing import NamedTuple

import numpy as np

from teamsim.kit import HUGE, Array, Budget, Solution, cost, inline, inner, kernel, spend, uniform
from teamsim.problems.pctsp.model import Model, is_required

_NONE = -1


@kernel
def matching_of(vertex_count: int, tour: Solution) -> Array:
    mates = np.empty(2 * vertex_count, np.int32)
    for socket in range(len(mates)):
        mates[socket] = socket ^ 1
    for index in range(len(tour)):
        plug(mates, 2 * tour[index - 1], 2 * tour[index] + 1)
    return mates


@kernel
def tour_through(mates: Array, first: int) -> Solution:
    tour = np.empty(len(mates) // 2, np.int32)
    count, socket = 0, 2 * first
    while count == 0 or socket != 2 * first:
        tour[count] = socket >> 1
        count += 1
        socket = mates[socket] ^ 1
    return tour[:count]


@inline
def plug(mates: Array, a: int, b: int) -> None:
    mates[a], mates[b] = b, a


@inline
def is_visited(mates: Array, vertex: int) -> bool:
    return mates[2 * vertex] != 2 * vertex + 1


@inline
def link_cost(model: Model, a: int, b: int) -> int:
    if a == b ^ 1:
        return model.penalties[a >> 1]
    return cost(model.graph, b >> 1, a >> 1) if a & 1 else cost(model.graph, a >> 1, b >> 1)


@inline
def _swap_sockets(mates: Array, vertex: int) -> None:
    a, b = mates[2 * vertex], mates[2 * vertex + 1]
    if a >> 1 != vertex:
        plug(mates, 2 * vertex, b)
        plug(mates, 2 * vertex + 1, a)


@inner
def _align(ours: Array, theirs: Array, stream: Array) -> None:
    """Without direction a vertex's sockets are alike. Put shared edges on the same ones, and the others
    at random."""
    for vertex in range(len(ours) // 2):
        a, b = ours[2 * vertex] >> 1, ours[2 * vertex + 1] >> 1
        c, d = theirs[2 * vertex] >> 1, theirs[2 * vertex + 1] >> 1
        if a == d or b == c or (a != c and b != d and uniform(stream) < 0.5):
            _swap_sockets(theirs, vertex)


@kernel
def alternating_cycles(ours: Array, theirs: Array, symmetric: bool, stream: Array) -> tuple[Array, Array]:
    """The cycles, one after another, each as one socket of each of our links in it; and where each starts.

    A walk that comes back to a vertex is closed there, which keeps the cycles short.
    """
    if symmetric:
        _align(ours, theirs, stream)
    count = len(ours)
    sockets, starts, path = (
        np.empty(count, np.int32),
        np.zeros(count + 1, np.int64),
        np.empty(count, np.int32),
    )
    depth_of, is_used = np.full(count, _NONE, np.int32), np.zeros(count, np.bool_)
    cycles = 0
    for first in range(count):
        if is_used[first] or ours[first] == theirs[first]:
            continue
        socket, depth = first, 0
        while True:
            path[depth], depth_of[socket] = socket, depth
            is_used[socket] = is_used[ours[socket]] = True
            depth += 1
            socket = theirs[ours[socket]]
            closed_at = depth_of[socket]
            if closed_at == _NONE and symmetric and depth_of[socket ^ 1] != _NONE:
                closed_at = depth_of[socket ^ 1]
                _swap_sockets(theirs, socket >> 1)
            if closed_at != _NONE:
                for index in range(closed_at, depth):
                    sockets[starts[cycles] + index - closed_at], depth_of[path[index]] = path[index], _NONE
                starts[cycles + 1] = starts[cycles] + depth - closed_at
                cycles, depth = cycles + 1, closed_at
                if depth == 0:
                    break
    return sockets, starts[: cycles + 1]


class Subtours(NamedTuple):
    """Working memory for `reconnect`."""

    label: Array
    sizes: Array
    firsts: Array
    members: Array


@kernel
def new_subtours(count: int) -> Subtours:
    return Subtours(
        np.empty(count, np.int32),
        np.empty(count, np.int32),
        np.empty(count, np.int32),
        np.empty(count, np.int32),
    )


@inner
def _label_subtours(mates: Array, subtours: Subtours) -> int:
    label, count = subtours.label, 0
    for vertex in range(len(label)):
        label[vertex] = _NONE
    for vertex in range(len(label)):
        if label[vertex] == _NONE and is_visited(mates, vertex):
            socket, size = 2 * vertex, 0
            while label[socket >> 1] == _NONE:
                label[socket >> 1] = count
                socket, size = mates[socket] ^ 1, size + 1
            subtours.sizes[count], subtours.firsts[count] = size, vertex
            count += 1
    return count


@inline
def _joining_cost(model: Model, mates: Array, ours: int, theirs: int) -> int:
    added = link_cost(model, ours, theirs) + link_cost(model, mates[ours], mates[theirs])
    return added - link_cost(model, ours, mates[ours]) - link_cost(model, theirs, mates[theirs])


@inner
def _cheapest_join(
    model: Model, mates: Array, members: Array, label: Array, budget: Budget
) -> tuple[int, int, int]:
    """The two sockets whose joining, with that of their mates, merges this subtour most cheaply."""
    best, own = (HUGE, _NONE, _NONE), label[members[0]]
    everyone = len(label)
    for is_desperate in range(2):
        for vertex in members[: 4 if is_desperate else len(members)]:
            for index in range(everyone if is_desperate else min(10, model.graph.neighbours.shape[1])):
                other = index if is_desperate else model.graph.neighbours[vertex, index]
                if label[other] == _NONE or label[other] == own:
                    continue
                for option in range(4 if model.graph.symmetric else 1):
                    ours, theirs = 2 * vertex + (option >> 1), 2 * other + 1 - (option & 1)
                    extra = _joining_cost(model, mates, ours, theirs)
                    if extra < best[0]:
                        best = (extra, ours, theirs)
                spend(budget, 50)
        spend(budget, 20 * len(members))
        if best[1] != _NONE:
            break
    return best


@inner
def reconnect(model: Model, mates: Array, subtours: Subtours, rate: float, budget: Budget) -> tuple[int, int]:
    """Make one tour of the subtours, smallest first: join each to another or, if that is cheaper at this
    rate for prize, leave it out. Returns the changes in value and in prize."""
    count, label = _label_subtours(mates, subtours), subtours.label
    spend(budget, 5 * len(label))
    value_change, prize_change = 0, 0
    for _ in range(count - 1):
        smallest = _NONE
        for index in range(count):
            if subtours.sizes[index] and (
                smallest == _NONE or subtours.sizes[index] < subtours.sizes[smallest]
            ):
                smallest = index
        members, socket = subtours.members[: subtours.sizes[smallest]], 2 * subtours.firsts[smallest]
        leaving, prize, may_leave = 0, 0, True
        for index in range(len(members)):
            members[index] = vertex = socket >> 1
            leaving += model.penalties[vertex] - link_cost(model, socket, mates[socket])
            prize += model.prizes[vertex]
            may_leave = may_leave and not is_required(model, vertex)
            socket = mates[socket] ^ 1
        joining, ours, theirs = _cheapest_join(model, mates, members, label, budget)
        host = _NONE if may_leave and leaving + rate * prize < joining else label[theirs >> 1]
        if host == _NONE:
            value_change, prize_change = value_change + leaving, prize_change - prize
        else:
            value_change += joining
            subtours.sizes[host] += len(members)
            plug(mates, mates[ours], mates[theirs])
            plug(mates, ours, theirs)
        for vertex in members:
            label[vertex] = host
            if host == _NONE:
                plug(mates, 2 * vertex, 2 * vertex + 1)
        subtours.sizes[smallest] = 0
    return value_change, prize_change
