"""A guide is what the linear program knows, as a partial solution that other agents can read.

It has a row for each vertex: how much the vertex is visited, the heads of its edges of least reduced cost,
and how much each of those is used. Amounts are in thousandths.
"""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Solution
from teamsim.problems.pctsp.model import Model

from .cuts import Point

WIDTH = 8


class Guide(NamedTuple):
    visits: Array
    heads: Array
    uses: Array


def write_guide(model: Model, point: Point, merit: Array) -> Solution:
    """`merit` ranks the edges that the point does not use, least first. It is overwritten."""
    count = model.graph.size
    used = np.zeros((count, count), np.int32)
    used[point.tails, point.heads] = np.round(1000 * point.x)
    merit[used > 0] = -np.inf
    if model.graph.symmetric:
        used, merit = used + used.T, np.minimum(merit, merit.T)
    np.fill_diagonal(merit, np.inf)
    width = min(WIDTH, count - 1)
    heads = _least_columns(merit, width)
    return np.column_stack([np.round(1000 * point.y), heads, np.take_along_axis(used, heads, 1)]).astype(
        np.int32
    )


def _least_columns(merit: Array, width: int) -> Array:
    """In each row, the columns of the least entries off the diagonal, in order. Ties go to the first."""
    limits = np.partition(merit, width - 1, axis=1)[:, width - 1, None]
    is_below, is_tied = merit < limits, merit == limits
    np.fill_diagonal(is_tied, False)
    lacking = width - is_below.sum(axis=1, keepdims=True)
    is_chosen = is_below | (is_tied & (is_tied.cumsum(axis=1, dtype=np.int32) <= lacking))
    return np.nonzero(is_chosen)[1].reshape(len(merit), width)


def point_of(count: int, tour: Array) -> Point:
    return Point(tour, np.roll(tour, -1), np.ones(len(tour)), np.bincount(tour, minlength=count))


def read_guide(packed: Solution) -> Guide:
    width = packed.shape[1] // 2
    return Guide(packed[:, 0] / 1000, packed[:, 1 : 1 + width], packed[:, 1 + width :] / 1000)
