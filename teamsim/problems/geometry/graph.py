"""A network as kernels see it: integer costs, and each vertex's nearest neighbours."""

import math
from typing import NamedTuple

import numpy as np

from teamsim.core.problem import Array, frozen
from teamsim.jit.decorators import inline, inner
from teamsim.problems.geometry.metrics import (
    EARTH_RADIUS,
    GREAT_CIRCLE,
    TSPLIB_EARTH_RADIUS,
    XRAY_SPEEDS,
    geo_radians,
    on_sphere,
)
from teamsim.problems.geometry.neighbours import nearest_by_cost, nearest_in_space
from teamsim.problems.geometry.network import Network

NEIGHBOURS = 24
MOST_TABULATED = 1000
"""Up to this many vertices, looking a cost up is faster than computing it."""
MOST_TABULATED_GEO = 2000

MATRIX, EUCLIDEAN, CEILING, ATT, MANHATTAN, MAXIMUM, GEO, XRAY1, XRAY2, SPHERE = range(10)
_FORMULAS = {
    "EUC": EUCLIDEAN,
    "EXACT": EUCLIDEAN,
    "CEIL": CEILING,
    "ATT": ATT,
    "MAN": MANHATTAN,
    "MAX": MAXIMUM,
    "GEO": GEO,
    "XRAY1": XRAY1,
    "XRAY2": XRAY2,
    "GREAT": SPHERE,
}
_XRAY2_SPEEDS = XRAY_SPEEDS["XRAY2"]


class Graph(NamedTuple):
    """All arrays are read-only. Use `cost`, because `matrix` is empty on large coordinate instances."""

    size: int
    symmetric: bool
    formula: int
    matrix: Array
    points: Array
    stretch: float
    """Scales a distance before it is rounded."""
    multiple: int
    """Scales it afterwards."""
    neighbours: Array
    """For each vertex, the heads of its cheapest arcs, cheapest first."""


@inline
def cost(graph: Graph, tail: int, head: int) -> int:
    if graph.formula == MATRIX:
        return graph.matrix[tail, head]
    dx = graph.points[tail, 0] - graph.points[head, 0]
    dy = graph.points[tail, 1] - graph.points[head, 1]
    dz = graph.points[tail, 2] - graph.points[head, 2]
    if graph.formula == EUCLIDEAN:
        return int(math.sqrt(dx * dx + dy * dy + dz * dz) * graph.stretch + 0.5) * graph.multiple
    latitudes = graph.points[tail, 0] + graph.points[head, 0]
    rounded = _rarer_cost(graph.formula, abs(dx), abs(dy), abs(dz), latitudes, graph.stretch)
    return rounded * graph.multiple * (tail != head)


@inner
def _rarer_cost(formula: int, dx: float, dy: float, dz: float, latitudes: float, stretch: float) -> int:
    if formula == SPHERE:
        chord = math.sqrt(dx * dx + dy * dy + dz * dz)
        return int(2 * EARTH_RADIUS * math.asin(min(1.0, chord / 2)) * stretch + 0.5)
    if formula == CEILING:
        return math.ceil(math.sqrt(dx * dx + dy * dy))
    if formula == ATT:
        return math.ceil(math.sqrt((dx * dx + dy * dy) / 10))
    if formula == MANHATTAN:
        return int(dx + dy + dz + 0.5)
    if formula == MAXIMUM:
        return int(max(dx, dy, dz) + 0.5)
    if formula == GEO:
        along = math.cos(dy)
        cosine = 0.5 * ((1 + along) * math.cos(dx) - (1 - along) * math.cos(latitudes))
        return int(TSPLIB_EARTH_RADIUS * math.acos(max(-1.0, min(1.0, cosine))) + 1)
    dx = min(dx, abs(dx - 360))
    if formula == XRAY2:
        dx, dy, dz = dx / _XRAY2_SPEEDS[0], dy / _XRAY2_SPEEDS[1], dz / _XRAY2_SPEEDS[2]
    return int(100 * max(dx, dy, dz) + 0.5)


def decimal_scale(largest_total: float) -> int:
    """The power of ten that turns decimals into integers with about 15 digits in their largest sum."""
    return 10 ** max(0, min(300, 15 - math.ceil(math.log10(largest_total)))) if largest_total > 0 else 1


def scaled(values: Array, scale: float) -> Array:
    if values.dtype.kind == "i" and 1 <= scale < 2**62:
        return frozen(values * int(scale), np.int64)
    return frozen(values * float(scale) + 0.5, np.int64)


def build_graph(network: Network, scale: int, tabulate: bool | None = None) -> Graph:
    """The network with every cost multiplied by `scale` and rounded. A forbidden edge is only very dear."""
    size = network.size
    if tabulate is None:
        tabulate = size <= (MOST_TABULATED_GEO if network.metric in ("GEO", GREAT_CIRCLE) else MOST_TABULATED)
    points = np.zeros((0, 3))
    if network.points is not None:
        points = geo_radians(network.points) if network.metric == "GEO" else network.points
        points = on_sphere(points) if network.metric == GREAT_CIRCLE else points
        points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    count = min(NEIGHBOURS, size - 1)
    stretch, multiple = 1.0, 1
    if network.matrix is not None or tabulate:
        everyone = np.arange(size)
        given = network.costs(everyone[:, None], everyone) if network.matrix is None else network.matrix
        formula, matrix = MATRIX, scaled(given, scale)
        if network.forbidden is not None:
            matrix = frozen(np.where(network.forbidden, network.forbidden_cost * scale, matrix), np.int64)
        neighbours = nearest_by_cost(matrix, count)
    else:
        formula, matrix = _FORMULAS[network.metric.partition("_")[0]], frozen(np.zeros((0, 0)), np.int64)
        stretch, multiple = (1.0, scale) if network.has_whole_costs else (float(scale), 1)
        neighbours = nearest_in_space(network, count)
    points, neighbours = frozen(points, np.float64), frozen(neighbours, np.int32)
    return Graph(size, network.symmetric, formula, matrix, points, stretch, multiple, neighbours)
