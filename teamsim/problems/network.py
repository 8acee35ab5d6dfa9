"""Vertices and the costs between them, as the input gave them. Routing problems build on this."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from teamsim.engine.errors import Infeasible, InputError
from teamsim.engine.problem import Array, Instance, Solution
from teamsim.problems.metrics import METRICS, geo_radians

MOST_POINTS = 1_000_000
MOST_MATRIX_ROWS = 10_000
LARGEST_NUMBER = 1e15
"""Files are parsed as floats, which hold every integer up to about 9e15."""
LARGEST_TOTAL = 1e18
"""Leaves 64-bit sums room for a few such terms."""

EXPLICIT = "EXPLICIT"


@dataclass(frozen=True, eq=False, kw_only=True)
class Network(Instance):
    ids: list[int] | list[str]
    metric: str
    """EXPLICIT, with `matrix`, or one of `metrics.METRICS`, with `points`."""
    matrix: Array | None = None
    points: Array | None = None
    """Beside a matrix, they serve only for drawing."""

    def __post_init__(self) -> None:
        if self.matrix is not None:
            self.check_numbers("cost", self.matrix)
        if self.points is not None and not (np.abs(self.points) <= LARGEST_NUMBER).all():
            vertex = int(np.argmin((np.abs(self.points) <= LARGEST_NUMBER).all(axis=1)))
            raise InputError(f"the coordinates of vertex {self.ids[vertex]} must be numbers within ±1e15")

    @property
    def size(self) -> int:
        return len(self.ids)

    @cached_property
    def symmetric(self) -> bool:
        return self.matrix is None or bool((self.matrix == self.matrix.T).all())

    @cached_property
    def index(self) -> dict[str, int]:
        """From an id, as text, to its vertex."""
        return {str(each): vertex for vertex, each in enumerate(self.ids)}

    def costs(self, tails: Array, heads: Array) -> Array:
        """The cost of each arc. The arrays broadcast."""
        if self.matrix is not None:
            return self.matrix[tails, heads]
        assert self.points is not None
        return METRICS[self.metric].between(self.points[tails], self.points[heads]) * (tails != heads)

    @cached_property
    def has_whole_costs(self) -> bool:
        return self.cycle_costs(np.zeros(1, np.int32)).dtype.kind == "i"

    def cycle_costs(self, cycle: Solution) -> Array:
        return self.costs(cycle, np.concatenate([cycle[1:], cycle[:1]]))

    @cached_property
    def cost_ceiling(self) -> float:
        """No cost is larger."""
        if self.matrix is not None:
            return float(self.matrix.max())
        assert self.points is not None
        if self.metric == "GEO":
            return 20_040.0
        extent = float(np.ptp(self.points, axis=0).sum())
        return (
            extent if self.metric.startswith("EXACT") else 1 + extent * (100 if "XRAY" in self.metric else 1)
        )

    @cached_property
    def picture_points(self) -> Array | None:
        if self.points is None:
            return None
        return np.degrees(geo_radians(self.points))[:, ::-1] if self.metric == "GEO" else self.points[:, :2]

    def vertices_named(self, ids: Sequence[Any]) -> Solution:
        for each in ids:
            if str(each) not in self.index:
                raise Infeasible(f"the instance has no vertex {each}")
        return np.array([self.index[str(each)] for each in ids], np.int32)

    def check_numbers(self, what: str, values: Array) -> None:
        wrong = ~((values >= 0) & (values <= LARGEST_NUMBER))
        if wrong.any():
            place = np.argwhere(wrong)[0]
            where = " to ".join(f"vertex {self.ids[each]}" for each in place)
            value = values[tuple(place)]
            cause = "negative" if value < 0 else "above the limit of 1e15" if value > 0 else "not a number"
            raise InputError(
                f"the {what} {'of' if len(place) == 1 else 'from'} {where} is {cause} ({value:g})"
            )


def narrowed(values: Array) -> Array:
    """Whole numbers as integers, so that their sums are exact and print without a decimal point."""
    whole = bool((np.abs(values) <= LARGEST_NUMBER).all() and (values == np.trunc(values)).all())
    return values.astype(np.int64 if whole else np.float64)


def cost_matrix(values: Array) -> Array:
    """The diagonal is ignored: files hold all sorts of sentinels there."""
    matrix = np.array(values, np.float64)
    np.fill_diagonal(matrix, 0)
    return narrowed(matrix)


def total(*parts: Array) -> float:
    """An exact integer if all parts are integers, else the correctly rounded sum, in any order."""
    if all(part.dtype.kind == "i" for part in parts):
        return sum(int(part.sum()) for part in parts)
    return math.fsum(np.concatenate(parts).tolist())


def root_vertex(root: object, ids: list[Any]) -> int | None:
    names = [str(each) for each in ids]
    if root is not None and str(root) in names:
        return names.index(str(root))
    if root is None or str(root).lower() == "none":
        return None
    raise InputError(f"the root {root} is not a vertex; the ids run from {ids[0]} to {ids[-1]}")
