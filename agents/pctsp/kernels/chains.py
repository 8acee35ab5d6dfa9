"""Variable-depth search: Lin and Kernighan's chains of exchanges (1973), three edges at a step.

A chain starts by breaking the edge (t1, t2). Each step tries the sequential exchanges of two and of
three edges that keep the gain positive. If one closes up to a shorter tour the chain has succeeded.
Otherwise the exchange with the most gain is made, its closing edge is broken again, and the chain goes
on. An edge that the chain added is never broken. Steps of three edges follow Helsgaun (2000).

Asymmetric costs allow only the one exchange that reverses nothing (Kanellakis and Papadimitriou,
1980). The route then holds the tour backwards, so that every cost is from an even t to an odd one,
and added arcs can be drawn from the lists of outgoing neighbours.
"""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, Graph, cost, exhausted, inline, inner, kernel, spend

from .route import ABSENT, Route, hops, length, predecessor, reverse, successor, turn_round
from .worklist import Worklist, is_empty, new_worklist, pop, push

_NONE = -1


class Chains(NamedTuple):
    """The working memory of the search."""

    breadth: int
    depth: int
    backtracks: bool
    """Whether each choice of t3 gets a chain of its own, as in the 1973 algorithm."""
    reversals: Array
    """The ends of each path that the current chain has reversed, so that it can be undone."""
    added: Array
    """For each vertex, its partners in the edges that the current chain has added."""
    reversal_count: Array
    frozen: Array
    """No edge between two frozen vertices is broken."""
    pending: Worklist
    """The vertices from which a chain may still succeed (the others' don't-look bits are set)."""
    touched: Worklist
    """Those whose edges have changed, for the caller to look at."""


@kernel
def new_chains(vertex_count: int, breadth: int, depth: int, backtracks: bool) -> Chains:
    reversals = np.empty((3 * depth + 3, 2), np.int32)
    added = np.full((vertex_count, 2), _NONE, np.int32)
    frozen = np.zeros(vertex_count, np.bool_)
    pending, touched = new_worklist(vertex_count), new_worklist(vertex_count)
    return Chains(
        breadth, depth, backtracks, reversals, added, np.zeros(1, np.int64), frozen, pending, touched
    )


@inline
def wake(chains: Chains, vertex: int) -> None:
    push(chains.pending, vertex)
    push(chains.touched, vertex)


@inner
def wake_around(route: Route, chains: Chains, vertex: int) -> None:
    wake(chains, vertex)
    wake(chains, successor(route, vertex))
    wake(chains, predecessor(route, vertex))


@inline
def is_fixed(chains: Chains, a: int, b: int) -> bool:
    return chains.frozen[a] and chains.frozen[b]


@inner
def shorten(graph: Graph, route: Route, chains: Chains, budget: Budget) -> int:
    """Run chains from the pending vertices until none is left or the budget is spent. Returns the gain."""
    total = 0
    while not is_empty(chains.pending) and not exhausted(budget):
        t1 = pop(chains.pending)
        if route.position[t1] == ABSENT or length(route) < 3:
            continue
        gain = _improve_from(graph, route, chains, t1, budget)
        if gain == 0 and graph.symmetric:
            turn_round(route)
            gain = _improve_from(graph, route, chains, t1, budget)
        total += gain
    return total


@inner
def _improve_from(graph: Graph, route: Route, chains: Chains, t1: int, budget: Budget) -> int:
    if is_fixed(chains, t1, successor(route, t1)):
        return 0
    choices = graph.neighbours[successor(route, t1)]
    if not chains.backtracks:
        return _chain(graph, route, chains, t1, choices, budget)
    tried = 0
    for index in range(len(choices)):
        tried += route.position[choices[index]] != ABSENT
        if tried > chains.breadth:
            break
        gain = _chain(graph, route, chains, t1, choices[index : index + 1], budget)
        if gain:
            return gain
    return 0


@inner
def _chain(graph: Graph, route: Route, chains: Chains, t1: int, choices: Array, budget: Budget) -> int:
    """Shorten the tour from the edge after t1 and return the gain, or leave it as it is and return 0."""
    chains.reversal_count[0] = 0
    gain, closed = cost(graph, successor(route, t1), t1), False
    for _ in range(chains.depth):
        gain, closed = _step(graph, route, chains, t1, choices, gain, budget)
        if closed or gain <= 0:
            break
        choices = graph.neighbours[successor(route, t1)]
    for index in range(chains.reversal_count[0] - 1, -1, -1):
        first, last = chains.reversals[index, 0], chains.reversals[index, 1]
        # Each added edge has an end of a reversed path at one of its ends.
        _forget_added(chains, first)
        _forget_added(chains, last)
        if not closed:
            spend(budget, reverse(route, last, first) + 20)
            continue
        wake_around(route, chains, first)
        wake_around(route, chains, last)
    return gain if closed else 0


@inner
def _step(
    graph: Graph, route: Route, chains: Chains, t1: int, choices: Array, gain: int, budget: Budget
) -> tuple[int, bool]:
    """Make one exchange, with t3 among `choices`.

    Returns the chain's gain, which is 0 if it cannot go on, and whether it has closed.
    """
    t2 = successor(route, t1)
    best_gain, best = 0, (_NONE, _NONE, _NONE, _NONE)
    tried = 0
    for t3 in choices:
        if route.position[t3] == ABSENT or t3 == t1 or (graph.symmetric and t3 == successor(route, t2)):
            continue
        opened = gain - cost(graph, t2, t3)
        tried += 1
        if opened <= 0 or tried > chains.breadth:
            break
        for side in range(0 if graph.symmetric else 1, 2):
            t4 = successor(route, t3) if side else predecessor(route, t3)
            if _must_stay(chains, t3, t4):
                continue
            second = opened + cost(graph, t4, t3)
            if side == 0 and second > cost(graph, t4, t1):
                _reverse(route, chains, t2, t4, budget)
                return second - cost(graph, t4, t1), True
            third, t5, t6, closes = _third_exchange(
                graph, route, chains, (t1, t2, t3, t4), side, second, budget
            )
            if closes:
                _exchange(route, chains, (t2, t3, t4, t5, t6), budget)
                return third, True
            if third > best_gain:
                best_gain, best = third, (int(t3), int(t4), t5, t6)
    spend(budget, 30)
    if best_gain > 0:
        t3, t4, t5, t6 = best
        _exchange(route, chains, (t2, t3, t4, t5, t6), budget)
        _note_added(chains, t2, t3)
        _note_added(chains, t4, t5)
    return best_gain, False


@inline
def _third_exchange(
    graph: Graph,
    route: Route,
    chains: Chains,
    ts: tuple[int, int, int, int],
    side: int,
    gain: int,
    budget: Budget,
) -> tuple[int, int, int, bool]:
    """The best way to add (t4, t5) and break (t5, t6): its gain, t5, t6, and whether it closes."""
    t1, t2, t3, t4 = ts
    reach = hops(route, t2, t4 if side == 0 else t3)
    best_gain, best_t5, best_t6 = 0, _NONE, _NONE
    tried = 0
    for t5 in graph.neighbours[t4]:
        if route.position[t5] == ABSENT or t5 == t1 or t5 == t3:
            continue
        opened = gain - cost(graph, t4, t5)
        tried += 1
        if opened <= 0 or tried > chains.breadth:
            break
        is_inside = hops(route, t2, t5) < reach
        # With t4 after t3, t2..t3 has become a cycle of its own, and the third exchange must open it.
        for option in range(1 if side == 0 else is_inside * (1 + (graph.symmetric and t5 != t2))):
            t6 = successor(route, t5) if is_inside and option == 0 else predecessor(route, t5)
            if t6 == t4 or _must_stay(chains, t5, t6):
                continue
            broken = opened + cost(graph, t6, t5)
            if broken > cost(graph, t6, t1):
                return broken - cost(graph, t6, t1), int(t5), int(t6), True
            if broken > best_gain:
                best_gain, best_t5, best_t6 = broken, int(t5), int(t6)
    spend(budget, 36 * tried + 30)
    return best_gain, best_t5, best_t6, False


@inner
def _exchange(route: Route, chains: Chains, ts: tuple[int, int, int, int, int], budget: Budget) -> None:
    """Carry out an exchange of three edges as reversals that leave t6 after t1."""
    t2, t3, t4, t5, t6 = ts
    if t4 != successor(route, t3):
        _reverse(route, chains, t2, t4, budget)
        _reverse(route, chains, t4, t6, budget)
    elif t6 == successor(route, t5):
        _reverse(route, chains, t2, t3, budget)
        _reverse(route, chains, t3, t6, budget)
        _reverse(route, chains, t5, t2, budget)
    else:
        _reverse(route, chains, t2, t6, budget)
        _reverse(route, chains, t5, t3, budget)


@inline
def _reverse(route: Route, chains: Chains, first: int, last: int, budget: Budget) -> None:
    index = chains.reversal_count[0]
    chains.reversals[index, 0], chains.reversals[index, 1] = first, last
    chains.reversal_count[0] += 1
    spend(budget, reverse(route, first, last) + 20)


@inline
def _must_stay(chains: Chains, a: int, b: int) -> bool:
    return chains.added[a, 0] == b or chains.added[a, 1] == b or is_fixed(chains, a, b)


@inline
def _note_added(chains: Chains, a: int, b: int) -> None:
    chains.added[a, int(chains.added[a, 0] != _NONE)] = b
    chains.added[b, int(chains.added[b, 0] != _NONE)] = a


@inline
def _forget_added(chains: Chains, vertex: int) -> None:
    for side in range(2):
        partner = chains.added[vertex, side]
        if partner != _NONE:
            chains.added[vertex, side] = _NONE
            chains.added[partner, int(chains.added[partner, 0] != vertex)] = _NONE
