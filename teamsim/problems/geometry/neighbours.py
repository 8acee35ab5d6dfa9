"""Each vertex's nearest neighbours, from a matrix or from coordinates."""

import numpy as np

from teamsim.core.problem import Array
from teamsim.problems.geometry.metrics import GREAT_CIRCLE, geo_radians, on_sphere
from teamsim.problems.geometry.network import Network

_ROWS_AT_ONCE = 256
_POINTS_AT_ONCE = 8192
_JITTER = 1e-12
"""As a part of the points' extent."""


def nearest_by_cost(matrix: Array, count: int) -> Array:
    """Ties go to the vertices that follow in number, so that equal costs do not all favour vertex 0."""
    size = len(matrix)
    everyone = np.arange(size)
    nearest = np.empty((size, count), np.int32)
    for first in range(0, size, _ROWS_AT_ONCE):
        rows = everyone[first : first + _ROWS_AT_ONCE]
        # A key holds both the cost and how far after the row's vertex the other comes.
        offsets = (everyone - rows[:, None]) % size
        keys = matrix[rows] * size + offsets
        # A vertex has the key 0 to itself, so it always comes first.
        cheapest = np.sort(np.partition(keys, count, axis=1)[:, : count + 1], axis=1)[:, 1:]
        nearest[rows] = (cheapest % size + rows[:, None]) % size
    return nearest


def nearest_points(points: Array, count: int) -> Array:
    """For each point, the indices of the `count + 1` nearest, among which is its own."""
    from scipy.spatial import cKDTree

    # A k-d tree takes quadratic time on points that coincide, so they are moved apart by a hair.
    points = points - points.min(axis=0)
    points += np.random.default_rng(0).random(points.shape) * (points.max() or 1.0) * _JITTER
    return cKDTree(points).query(points, k=np.arange(1, count + 2))[1]


def nearest_in_space(network: Network, count: int) -> Array:
    """For each vertex, `count` others that are near it, cheapest first."""
    found = nearest_points(_embedded(network), count)
    everyone = np.arange(network.size)
    batches = np.array_split(everyone, 1 + network.size // _POINTS_AT_ONCE)
    costs = np.concatenate([network.costs(rows[:, None], found[rows]) for rows in batches])
    costs[found == everyone[:, None]] = -1  # A vertex must come first in its own row, to be dropped.
    order = np.argsort(costs, axis=1, kind="stable")
    return np.take_along_axis(found, order, axis=1)[:, 1:]


def _embedded(network: Network) -> Array:
    """Points whose straight-line distances rank about as the costs do."""
    assert network.points is not None
    if network.metric == "GEO":
        return on_sphere(np.degrees(geo_radians(network.points)))
    return on_sphere(network.points) if network.metric == GREAT_CIRCLE else network.points
