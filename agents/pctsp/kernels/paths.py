"""Disjoint paths that grow edge by edge into a tour, for the two edge-insertion heuristics."""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, Solution, cost, exhausted, inline, inner, kernel, spend
from teamsim.problems.pctsp.model import Model

from .insertion import ratio

_NONE = -1
_OUT, _IN = 0, 1


class Paths(NamedTuple):
    links: Array
    """Two for each vertex. With asymmetric costs the first leaves it and the second enters it."""
    other_end: Array
    """Kept up to date for the ends of paths."""
    used: Array
    prize: Array


def new_paths(model: Model) -> Paths:
    """No edges yet. The root is a path by itself."""
    count = model.graph.size
    used = np.arange(count) == model.root
    links = np.full((count, 2), _NONE, np.int32)
    return Paths(links, np.arange(count, dtype=np.int32), used, model.prizes[used].sum(keepdims=True))


@inline
def _free_link(model: Model, paths: Paths, vertex: int, wanted: int) -> int:
    if paths.links[vertex, wanted] == _NONE:
        return wanted
    return 1 - wanted if model.graph.symmetric and paths.links[vertex, 1 - wanted] == _NONE else _NONE


@inline
def _can_join(model: Model, paths: Paths, tail: int, head: int) -> bool:
    if tail == head or paths.other_end[tail] == head:
        return False
    return _free_link(model, paths, tail, _OUT) != _NONE and _free_link(model, paths, head, _IN) != _NONE


@inner
def _join(model: Model, paths: Paths, tail: int, head: int) -> None:
    paths.links[tail, _free_link(model, paths, tail, _OUT)] = head
    paths.links[head, _free_link(model, paths, head, _IN)] = tail
    first, last = paths.other_end[tail], paths.other_end[head]
    paths.other_end[first], paths.other_end[last] = last, first
    paths.prize[0] += model.prizes[tail] * (not paths.used[tail]) + model.prizes[head] * (
        not paths.used[head]
    )
    paths.used[tail] = paths.used[head] = True


@kernel
def join_edges(model: Model, paths: Paths, edges: Array, budget: Budget) -> None:
    """Add these edges, but for any that would close a cycle or give a vertex a third."""
    for index in range(len(edges)):
        if _can_join(model, paths, edges[index, 0], edges[index, 1]):
            _join(model, paths, edges[index, 0], edges[index, 1])
    spend(budget, 10 * len(edges))


@kernel
def join_greedily(model: Model, paths: Paths, vertices: Array, until_prize: bool, budget: Budget) -> None:
    """Add edges among `vertices` by decreasing (p_i + p_j) / c_ij, until none fits, the budget is
    spent or, with `until_prize`, the minimum prize is collected.

    The edges are never sorted. Each vertex keeps its best partner, and looks again when that is taken.
    """
    count = len(vertices)
    partners, merits = np.full(count, _NONE), np.full(count, np.inf)
    while count and not exhausted(budget) and not (until_prize and paths.prize[0] >= model.min_prize):
        chosen = 0
        for index in range(count):
            if merits[index] > merits[chosen]:
                chosen = index
        if merits[chosen] == -np.inf:
            break
        tail = vertices[chosen]
        if partners[chosen] != _NONE and _can_join(model, paths, tail, partners[chosen]):
            _join(model, paths, tail, partners[chosen])
        partners[chosen], merits[chosen] = _best_partner(model, paths, tail, vertices)
        spend(budget, 7 * count + 20)


@inner
def _best_partner(model: Model, paths: Paths, tail: int, vertices: Array) -> tuple[int, float]:
    partner, most = _NONE, -np.inf
    for head in vertices:
        if _can_join(model, paths, tail, head):
            merit = ratio(model.penalties[tail] + model.penalties[head], cost(model.graph, tail, head))
            if merit > most:
                partner, most = head, merit
    return partner, most


def path_ends(paths: Paths) -> Array:
    return np.flatnonzero(paths.used & (paths.links.min(axis=1) == _NONE))


def close_paths(model: Model, paths: Paths, budget: Budget) -> Solution:
    """Join the paths' ends greedily, and return the tour."""
    join_greedily(model, paths, path_ends(paths), False, budget)
    return concatenate(model, paths)


@kernel
def concatenate(model: Model, paths: Paths) -> Solution:
    """The paths one after another. There is only one, unless the budget ran out."""
    tour = np.empty(model.graph.size, np.int32)
    placed = np.zeros(model.graph.size, np.bool_)
    count = 0
    for first in range(model.graph.size):
        if placed[first] or not paths.used[first] or _free_link(model, paths, first, _IN) == _NONE:
            continue
        vertex = first
        while vertex != _NONE and not placed[vertex]:
            tour[count], placed[vertex] = vertex, True
            count += 1
            onward = paths.links[vertex, _OUT]
            vertex = paths.links[vertex, _IN] if onward == _NONE or placed[onward] else onward
    return tour[:count]
