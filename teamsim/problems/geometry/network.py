"""Vertices and the costs between them, as the input gave them. Routing problems build on this."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from teamsim.core.errors import Infeasible, InputError
from teamsim.core.problem import Array, Instance, Solution, frozen
from teamsim.problems.geometry.metrics import EARTH_RADIUS, GREAT_CIRCLE, METRICS, geo_radians, on_sphere

MOST_POINTS = 1_000_000
MOST_MATRIX_ROWS = 10_000
MOST_VIEWED_POINTS = 5000
"""Up to this many, users' agents get a matrix of the costs between coordinates."""
LARGEST_NUMBER = 1e15
"""Files are parsed as floats, which hold every integer up to about 9e15."""
LARGEST_TOTAL = 1e18
"""Leaves 64-bit sums room for a few such terms."""

EXPLICIT = "EXPLICIT"
ANSWER_FILE = "best.csv"


@dataclass(frozen=True, eq=False, kw_only=True)
class Network(Instance):
    numbered_file: ClassVar[str]
    """The solution file in the problem's usual format, which can hold only ids that are numbers."""

    ids: list[int] | list[str]
    labels: list[str] | None = None
    """Names that the input has beside its ids."""
    metric: str
    """EXPLICIT, with `matrix`, or one of `metrics.METRICS`. Beside a matrix, it says what the points are."""
    matrix: Array | None = None
    forbidden: Array | None = None
    """Which arcs may not be used, if there are any. The matrix has 0 there."""
    points: Array | None = None
    """Beside a matrix, they serve only for drawing."""

    def __post_init__(self) -> None:
        if self.matrix is not None:
            self.check_numbers("cost", self.matrix)
        if self.points is not None:
            limits, rule = np.array(LARGEST_NUMBER), "numbers within ±1e15"
            if self.metric == GREAT_CIRCLE:
                limits, rule = np.array([90, 360]), "a latitude within ±90 and a longitude within ±360"
            if not (is_within := (np.abs(self.points) <= limits).all(axis=1)).all():
                raise InputError(f"the coordinates of vertex {self.ids[is_within.argmin()]} must be {rule}")

    @property
    def size(self) -> int:
        return len(self.ids)

    @cached_property
    def symmetric(self) -> bool:
        return all(bool((each == each.T).all()) for each in (self.matrix, self.forbidden) if each is not None)

    @cached_property
    def index(self) -> dict[str, int]:
        """From an id, as text, to its vertex."""
        return {str(each): vertex for vertex, each in enumerate(self.ids)}

    @property
    def has_named_vertices(self) -> bool:
        return isinstance(self.ids[0], str)

    @property
    def solution_file(self) -> str:
        return ANSWER_FILE if self.has_named_vertices else self.numbered_file

    def format_solution(self, solution: Solution) -> str:
        return self.format_table(solution) if self.has_named_vertices else self.format_numbered(solution)

    def solution_files(self, solution: Solution) -> dict[str, str]:
        numbered = {} if self.has_named_vertices else {self.numbered_file: self.format_numbered(solution)}
        return numbered | {ANSWER_FILE: self.format_table(solution)}

    @abstractmethod
    def format_numbered(self, solution: Solution) -> str: ...

    @abstractmethod
    def format_table(self, solution: Solution) -> str: ...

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

    def check_allowed(self, tails: Array, heads: Array) -> None:
        if self.forbidden is not None and (used := self.forbidden[tails, heads]).any():
            tail, head = self.ids[tails[used.argmax()]], self.ids[heads[used.argmax()]]
            raise Infeasible(f"the edge from vertex {tail} to vertex {head} is forbidden")

    @property
    @abstractmethod
    def forbidden_cost(self) -> int:
        """What the search pays for a forbidden edge: so much that every valid solution is cheaper."""

    @cached_property
    def cost_ceiling(self) -> float:
        """No cost that the search sees is larger."""
        if self.matrix is not None:
            return float(self.matrix.max() if self.forbidden is None else self.forbidden_cost)
        assert self.points is not None
        if self.metric == "GEO":
            return 20_040.0
        if self.metric == GREAT_CIRCLE:
            return math.pi / 2 * EARTH_RADIUS * float(np.ptp(on_sphere(self.points), axis=0).sum())
        extent = float(np.ptp(self.points, axis=0).sum())
        return (
            extent if self.metric.startswith("EXACT") else 1 + extent * (100 if "XRAY" in self.metric else 1)
        )

    @cached_property
    def picture_points(self) -> Array | None:
        if self.points is None or self.metric not in ("GEO", GREAT_CIRCLE):
            return None if self.points is None else self.points[:, :2]
        latitude, longitude = (
            np.degrees(geo_radians(self.points)) if self.metric == "GEO" else self.points
        ).T
        longitude = min(longitude, longitude % 360, key=np.ptp)  # Places may lie across the date line.
        return np.column_stack([longitude * math.cos(math.radians(np.median(latitude))), latitude])

    def viewed_costs(self) -> Array:
        everyone = np.arange(self.size if self.matrix is not None or self.size <= MOST_VIEWED_POINTS else 0)
        costs = self.costs(everyone[:, None], everyone)
        return frozen(costs if self.forbidden is None else np.where(self.forbidden, np.inf, costs), float)

    def viewed_points(self) -> Array:
        return frozen(np.zeros((0, 2)) if self.points is None else self.points, float)

    def vertices_named(self, ids: Sequence[Any]) -> Solution:
        if isinstance(ids, str):
            raise TypeError("expected a list of ids")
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


def matrix_fields(values: Array) -> dict[str, Any]:
    """A network's `matrix` and `forbidden`. The diagonal is ignored: files hold all sorts of sentinels
    there."""
    matrix = np.array(values, np.float64)
    np.fill_diagonal(matrix, 0)
    forbidden = matrix == np.inf
    matrix[forbidden] = 0
    return {"matrix": narrowed(matrix), "forbidden": forbidden if forbidden.any() else None}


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
    if isinstance(ids[0], str):
        raise InputError.unknown("root", str(root), names)
    raise InputError(f"the root {root} is not a vertex; the ids run from {min(ids)} to {max(ids)}")
