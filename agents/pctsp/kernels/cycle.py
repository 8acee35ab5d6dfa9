"""A tour as a linked list, for heuristics that insert and remove vertices."""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Solution, as_solution, cost, inline, inner, kernel
from teamsim.problems.pctsp.model import Model

NOWHERE = -1
"""The place at which the first vertex of an empty cycle goes."""

_SIZE, _PRIZE = 0, 1


class Cycle(NamedTuple):
    """A place in the cycle is named by the vertex before it."""

    after: Array
    before: Array
    members: Array
    """Every vertex: first those in the cycle, in no particular order, then the others."""
    slot: Array
    """Each vertex's index in `members`."""
    totals: Array


@kernel
def new_cycle(model: Model, tour: Solution) -> Cycle:
    count = model.graph.size
    after, before = np.empty(count, np.int32), np.empty(count, np.int32)
    cycle = Cycle(after, before, np.empty(count, np.int32), np.empty(count, np.int32), np.zeros(2, np.int64))
    for vertex in range(count):
        cycle.members[vertex] = cycle.slot[vertex] = vertex
    for index in range(len(tour)):
        insert(model, cycle, tour[index], tour[index - 1] if index else NOWHERE)
    return cycle


def empty_cycle(model: Model) -> Cycle:
    return new_cycle(model, as_solution([]))


@kernel
def tour_of(cycle: Cycle) -> Solution:
    tour = np.empty(size(cycle), np.int32)
    vertex = cycle.members[0]
    for index in range(len(tour)):
        tour[index] = vertex
        vertex = cycle.after[vertex]
    return tour


@inline
def size(cycle: Cycle) -> int:
    return cycle.totals[_SIZE]


@inline
def prize(cycle: Cycle) -> int:
    return cycle.totals[_PRIZE]


@inline
def visits(cycle: Cycle, vertex: int) -> bool:
    return cycle.slot[vertex] < cycle.totals[_SIZE]


@inline
def insert(model: Model, cycle: Cycle, vertex: int, place: int) -> None:
    if place == NOWHERE:
        cycle.after[vertex] = cycle.before[vertex] = vertex
    else:
        following = cycle.after[place]
        cycle.after[place] = cycle.before[following] = vertex
        cycle.before[vertex], cycle.after[vertex] = place, following
    _move_to_slot(cycle, vertex, size(cycle))
    cycle.totals[_SIZE] += 1
    cycle.totals[_PRIZE] += model.prizes[vertex]


@inline
def remove(model: Model, cycle: Cycle, vertex: int) -> int:
    """Returns the place at which `insert` would put the vertex back."""
    place, following = cycle.before[vertex], cycle.after[vertex]
    cycle.after[place], cycle.before[following] = following, place
    cycle.totals[_SIZE] -= 1
    cycle.totals[_PRIZE] -= model.prizes[vertex]
    _move_to_slot(cycle, vertex, size(cycle))
    return NOWHERE if place == vertex else place


@inline
def _move_to_slot(cycle: Cycle, vertex: int, slot: int) -> None:
    other = cycle.members[slot]
    cycle.members[cycle.slot[vertex]], cycle.slot[other] = other, cycle.slot[vertex]
    cycle.members[slot], cycle.slot[vertex] = vertex, slot


@inline
def detour(model: Model, tail: int, vertex: int, head: int) -> int:
    graph = model.graph
    return cost(graph, tail, vertex) + cost(graph, vertex, head) - cost(graph, tail, head)


@inline
def insertion_cost(model: Model, cycle: Cycle, vertex: int, place: int) -> int:
    return 0 if place == NOWHERE else detour(model, place, vertex, cycle.after[place])


@inner
def removal_saving(model: Model, cycle: Cycle, vertex: int) -> int:
    return detour(model, cycle.before[vertex], vertex, cycle.after[vertex])


@inline
def can_remove(model: Model, cycle: Cycle, vertex: int) -> bool:
    return vertex != model.root and prize(cycle) - model.prizes[vertex] >= model.min_prize
