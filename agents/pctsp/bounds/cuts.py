"""Valid inequalities for tours of three or more vertices, and finding those that a fractional tour breaks.

With x on edges and y on vertices, each has the form

    x(edges within S) - y(S) + y(anchors) + x(teeth) <= limit.

A generalised subtour cut has an anchor inside S and one outside, and a limit of 1: if both are visited, the
tour is not closed within S. Where the tour must visit a side anyway, that anchor counts as 1. A blossom
(Edmonds, 1965) has an odd number of teeth, which are edges that leave S.
"""

from typing import NamedTuple

import numpy as np
from msgspec import Struct

from teamsim.kit import Array, Budget
from teamsim.problems.pctsp.model import Model, required_vertices

from ...common.exact.min_cuts import components, weak_sets

_VIOLATION = 1e-4
_SUPPORT = 1e-7


class Cut(Struct, array_like=True):
    members: list[int]
    anchors: list[int]
    teeth: list[int]
    """Each edge is coded as tail * n + head."""
    limit: int


class Point(NamedTuple):
    """A fractional tour, with only the edges that it uses."""

    tails: Array
    heads: Array
    x: Array
    y: Array

    @classmethod
    def of(cls, edges: Array, x: Array, y: Array) -> "Point":
        tails, heads = np.divmod(edges[x > _SUPPORT], len(y))
        return cls(tails, heads, x[x > _SUPPORT], y)


def broken_cuts(model: Model, point: Point, budget: Budget) -> list[Cut]:
    cuts = _edge_cuts(model, point) + _subtour_cuts(model, point, budget)
    budget.spend(500_000 + 1500 * model.graph.size)
    return cuts or blossoms(point, budget)


def _edge_cuts(model: Model, point: Point) -> list[Cut]:
    """The edges between two vertices are used no more than either vertex."""
    tails, heads, x, y = point
    pairs, pair_of = np.unique(
        np.minimum(tails, heads) * len(y) + np.maximum(tails, heads), return_inverse=True
    )
    a, b = np.divmod(pairs, len(y))
    broken = np.bincount(pair_of, x, len(pairs)) > np.minimum(y[a], y[b]) + _VIOLATION
    return [
        Cut([u, v], [u if y[u] > y[v] else v], [], 0)
        for u, v in zip(a[broken].tolist(), b[broken].tolist(), strict=True)
    ]


def _subtour_cuts(model: Model, point: Point, budget: Budget) -> list[Cut]:
    tails, heads, x, y = point
    # The root comes first; else, of those fully visited, the one most likely to stay so.
    order = np.lexsort((-model.penalties, -y.round(6), np.arange(len(y)) != model.root))
    order = order[y[order] > _VIOLATION]
    required, cuts = required_vertices(model), []
    for inside in weak_sets(tails, heads, x, order, 2 * (y - _VIOLATION)):
        budget.spend(40_000)
        optional_sides = [side for side in (inside, ~inside) if not _must_visit(model, required, side)]
        anchors = [int(order[side[order]][0]) for side in optional_sides]
        limit = len(anchors) - 1
        if y[anchors].sum() - x[inside[tails] != inside[heads]].sum() / 2 > limit + _VIOLATION:
            smaller = inside if 2 * inside.sum() <= len(y) else ~inside
            cuts.append(Cut(np.flatnonzero(smaller).tolist(), anchors, [], limit))
    return cuts


def _must_visit(model: Model, required: Array, side: Array) -> bool:
    return bool(required[side].any() or model.prizes[~side].sum() < model.min_prize)


def blossoms(point: Point, budget: Budget) -> list[Cut]:
    """The handles tried are the components of the edges that are far from integral."""
    tails, heads, x, y = point
    cuts: dict[bytes, Cut] = {}
    for margin in (1e-3, 0.2, 0.4):
        is_fractional = (x > margin) & (x < 1 - margin)
        leader = components(tails[is_fractional], heads[is_fractional], len(y))
        for handle in np.flatnonzero(np.bincount(leader) >= 3):
            budget.spend(30_000)
            inside = leader == handle
            leaving = np.flatnonzero(inside[tails] != inside[heads])
            is_tooth = x[leaving] > 0.5
            if len(leaving) and is_tooth.sum() % 2 == 0:
                is_tooth[np.argmin(np.abs(x[leaving] - 0.5))] ^= True
            if is_tooth.any() and np.abs(x[leaving] - is_tooth).sum() < 1 - 100 * _VIOLATION:
                teeth = (tails[leaving[is_tooth]] * len(y) + heads[leaving[is_tooth]]).tolist()
                cuts[inside.tobytes()] = Cut(np.flatnonzero(inside).tolist(), [], teeth, len(teeth) // 2)
    return list(cuts.values())
