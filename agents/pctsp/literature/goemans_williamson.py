"""Goemans and Williamson's primal-dual algorithm (1992; dissertation, section 3.2.2).

It is within twice the optimum where costs are symmetric and metric and there is no minimum prize.
"""

from typing import Any

import numpy as np

from teamsim.kit import Array, Budget, Solution, heuristic, inner, kernel
from teamsim.problems.pctsp.model import Model

from ..kernels.dense import cost_table
from .rooted import from_next_root, needs_symmetry, preorder

_NONE = -1


@heuristic(inputs=0, refuses=needs_symmetry)
def goemans_williamson(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
) -> Solution:
    """Grow a prize-collecting Steiner tree with half the penalties, double it, and take shortcuts."""
    return from_next_root(model, state, budget, lambda rooted: primal_dual_tour(rooted, budget))


def primal_dual_tour(model: Model, budget: Budget) -> list[int]:
    edges, dead = _grow(cost_table(model).astype(float), model.penalties / 2, model.root)
    budget.spend(model.graph.size**3 // 2 + 20_000 * model.graph.size)
    # A component that ran out of penalty is cut off if it hangs by one edge. Later ones contain earlier ones.
    edges = edges[np.isin(edges[:, 0], preorder([*map(tuple, edges.tolist())], model.root))]
    while True:
        before = len(edges)
        for inside in dead[::-1]:
            if np.count_nonzero(inside[edges[:, 0]] != inside[edges[:, 1]]) == 1:
                edges = edges[~inside[edges].any(axis=1)]
        if len(edges) == before:
            return preorder([*map(tuple, edges.tolist())], model.root)


@kernel
def _grow(slack: Array, allowance: Array, root: int) -> tuple[Array, Array]:
    """The forest's edges, and the components that were deactivated, as rows of flags.

    A component goes by one of its vertices. `slack[a, b] - grown[a] - grown[b]` is what is left of the
    tightest edge between two components, and `ends[a, b]` is its end in a.
    """
    count = len(allowance)
    ends, leader, grown = np.empty((count, count), np.int64), np.arange(count), np.zeros(count)
    is_active = np.ones(count, np.bool_)
    is_active[root] = False
    for vertex in range(count):
        ends[vertex, :] = vertex
    edges, dead = np.empty((count, 2), np.int64), np.zeros((2 * count, count), np.bool_)
    living, edge_count, dead_count = np.arange(count), 0, 0
    while True:
        step, a, b = _next_event(slack, allowance, grown, is_active, living[: count - edge_count])
        if a == _NONE:
            return edges[:edge_count], dead[:dead_count]
        for each in living[: count - edge_count]:
            grown[each] += step * is_active[each]
            allowance[each] -= step * is_active[each]
        if b == _NONE:
            is_active[a] = False
            for vertex in range(count):
                dead[dead_count, vertex] = leader[vertex] == a
            dead_count += 1
            continue
        edges[edge_count, 0], edges[edge_count, 1] = ends[a, b], ends[b, a]
        edge_count += 1
        for other in range(count):
            if slack[b, other] - grown[b] < slack[a, other] - grown[a]:
                slack[a, other] = slack[other, a] = slack[b, other] - grown[b] + grown[a]
                ends[a, other], ends[other, a] = ends[b, other], ends[other, b]
            leader[other] = a if leader[other] == b else leader[other]
            living[other] = living[count - edge_count] if living[other] == b else living[other]
        allowance[a] += allowance[b]
        is_active[a] = leader[root] != a


@inner
def _next_event(
    slack: Array, allowance: Array, grown: Array, is_active: Array, living: Array
) -> tuple[float, int, int]:
    """How long until an edge between components a and b is tight or, if b is _NONE, a runs out."""
    step, first, second = np.inf, _NONE, _NONE
    for a in living:
        if not is_active[a]:
            continue
        if allowance[a] < step:
            step, first, second = allowance[a], a, _NONE
        for b in living:
            wait = (slack[a, b] - grown[a] - grown[b]) * (0.5 if is_active[b] else 1.0)
            if wait < step and a != b:
                step, first, second = wait, a, b
    return step, first, second
