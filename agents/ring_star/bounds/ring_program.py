"""Ring-star as an integer program with connectivity cuts (Labbé and others, 2004).

The columns are a y for each vertex (it is a hub), an x for each ring edge, and one for each option. An
option attaches leaves to a hub: one leaf in the complete program, and a whole star in set partitioning.
"""

from itertools import compress
from typing import NamedTuple

import numpy as np
from msgspec import Struct, field

from teamsim.kit import Array, Budget, as_solution
from teamsim.problems.pctsp.model import INVALID, NO_ROOT
from teamsim.problems.ring_star.model import LEAST_HUBS, RingModel, evaluate_design, joined

from ...common.exact.linear_program import INFINITY, LinearProgram, Row
from ...common.exact.min_cuts import weak_sets
from ...pctsp.bounds.cuts import Point, blossoms
from ...pctsp.bounds.tour_program import cycle_of
from ...pctsp.kernels.dense import cost_table

_VIOLATION = 1e-3


class Options(NamedTuple):
    """An entry for each leaf of each option."""

    option: Array
    leaf: Array
    hub: Array


class Cuts(Struct):
    """What the program has learnt, as plain data."""

    rows: list[Row] = field(default_factory=list)
    column_status: Array | None = None
    row_status: Array | None = None


def single_leaves(model: RingModel) -> Options:
    fits = model.weights[:, None] + model.weights <= model.capacity
    leaf, hub = np.nonzero(fits & ~np.eye(len(fits), dtype=bool))
    return Options(np.arange(len(leaf)), leaf, hub)


class RingProgram:
    def __init__(
        self, model: RingModel, edges: Array, options: Options, whole_stars: bool, cuts: Cuts, budget: Budget
    ) -> None:
        self.model, self.edges, self.options, self.cuts = model, edges, options, cuts
        self.count, self.found = len(model.weights), np.zeros(0, np.int32)
        self._tails, self._heads = np.divmod(edges, self.count)
        self._columns = self.count + len(edges) + options.option
        table = cost_table(model.tours)
        attaching = np.bincount(options.option, model.star_factor * table[options.leaf, options.hub])
        costs = np.concatenate(
            [np.zeros(self.count), model.ring_factor * table[self._tails, self._heads], attaching]
        )
        self.lower, self.upper = (
            (np.arange(len(costs)) == model.tours.root).astype(float),
            np.ones(len(costs)),
        )
        self.program = LinearProgram(costs, self.lower, self.upper)
        rows = [row for vertex in range(self.count) for row in self._rows_of(vertex, whole_stars)]
        least = max(LEAST_HUBS, _least_bins(model.weights, model.capacity))
        rows.append(Row(np.arange(self.count), np.ones(self.count), least, INFINITY))
        self._permanent = len(rows)
        self.program.add_rows(rows + cuts.rows, budget)
        if cuts.column_status is not None and cuts.row_status is not None:
            self.program.set_basis(cuts.column_status, cuts.row_status)
        budget.spend(1_000_000 + 1500 * len(costs) + 100_000 * self.count)

    def _rows_of(self, vertex: int, whole_stars: bool) -> list[Row]:
        """Its degree, its being served once, and its room as a hub."""
        touching = self.count + np.flatnonzero((self._tails == vertex) | (self._heads == vertex))
        is_here = self.options.hub == vertex
        rows = [
            _with_y(vertex, -2, touching, 1, 0, 0),
            _with_y(vertex, 1, self._columns[self.options.leaf == vertex], 1, 1, 1),
        ]
        if whole_stars:
            return [*rows, _with_y(vertex, -1, np.unique(self._columns[is_here]), 1, -INFINITY, 0)]
        room, weights = (
            self.model.capacity - int(self.model.weights[vertex]),
            self.model.weights[self.options.leaf[is_here]],
        )
        if weights.sum() > room:
            # HiGHS would drop tiny coefficients. Dropping them here keeps our bound that of its program.
            parts = np.where(weights > 1e-8 * room, weights / 2.0 ** room.bit_length(), 0)
            rows.append(
                _with_y(vertex, -room / 2.0 ** room.bit_length(), self._columns[is_here], parts, -INFINITY, 0)
            )
            # Counted in whole parts of just over 1 / (k + 1) of the room, a star holds at most k.
            for most in (1, 2, 3):
                counts = weights // (room // (most + 1) + 1)
                rows.append(_with_y(vertex, -most, self._columns[is_here], counts, -INFINITY, 0))
        return rows

    def _served(self, values: Array) -> Array:
        """How much each vertex is served by each hub, itself included."""
        served = np.diag(values[: self.count])
        np.add.at(served, (self.options.leaf, self.options.hub), values[self._columns])
        return served

    def _point(self, values: Array) -> Point:
        return Point.of(self.edges, values[self.count : self.count + len(self.edges)], values[: self.count])

    def cut_off(self, values: Array, budget: Budget) -> bool:
        point, served = self._point(values), self._served(values)
        rows = self._pair_cuts(point, served) + self._connectivity_cuts(point, served)
        for cut in [] if rows else blossoms(point, budget):
            inside = np.isin(np.arange(self.count), cut.members)
            teeth = self.count + np.searchsorted(self.edges, cut.teeth)
            rows.append(self._row([self._within(inside), teeth], [np.flatnonzero(inside)], cut.limit))
        self.cuts.rows += rows
        self.program.add_rows(rows, budget)
        budget.spend(300_000 + 50_000 * self.count + len(rows) * (30_000 + 10 * len(values)))
        return bool(rows)

    def _pair_cuts(self, point: Point, served: Array) -> list[Row]:
        """A vertex is a hub's leaf or its neighbour on the ring, not both, and only if that is a hub."""
        used = served - np.diag(point.y)
        used[point.tails, point.heads] += point.x
        used[point.heads, point.tails] += point.x
        excess, rows = used - point.y, []
        for vertex, hub in np.argwhere(
            excess >= np.maximum(_VIOLATION, excess.max(axis=1, keepdims=True) / 2)
        ).tolist():
            edge = self.count + np.flatnonzero(self.edges == min(vertex, hub) * self.count + max(vertex, hub))
            attached = self._columns[(self.options.leaf == vertex) & (self.options.hub == hub)]
            rows.append(self._row([edge, attached], [np.array([hub])], 0))
        return rows

    def _connectivity_cuts(self, point: Point, served: Array) -> list[Row]:
        """If one vertex is served inside a set and another outside it, the ring crosses its boundary
        twice."""
        count = self.count
        anchor = int(point.y.argmax()) if self.model.tours.root == NO_ROOT else self.model.tours.root
        sink, source, needs = count, count + 1, np.full(count + 2, 2 - 2 * _VIOLATION)
        found: dict[bytes, Row] = {}
        for vertex in range(count):
            ends, hubs = np.nonzero(served[[anchor, vertex]] > 1e-7)
            tails, heads = np.append(point.tails, count + ends), np.append(point.heads, hubs)
            weights = np.append(point.x, 2 * served[[anchor, vertex]][ends, hubs])
            for inside in weak_sets(tails, heads, weights, np.array([sink, source]), needs)[:, :count]:
                if inside.tobytes() not in found:
                    smaller = inside if 2 * inside.sum() <= count else ~inside
                    added = [
                        self._within(smaller),
                        self._serving(vertex, inside),
                        self._serving(anchor, ~inside),
                    ]
                    found[inside.tobytes()] = self._row(added, [np.flatnonzero(smaller)], 1)
        return list(found.values())

    def _within(self, inside: Array) -> Array:
        return self.count + np.flatnonzero(inside[self._tails] & inside[self._heads])

    def _serving(self, vertex: int, hubs: Array) -> Array:
        attached = self._columns[(self.options.leaf == vertex) & hubs[self.options.hub]]
        return np.append(attached, vertex) if hubs[vertex] else attached

    def _row(self, added: list[Array], subtracted: list[Array], limit: int) -> Row:
        plus, minus = (
            np.bincount(np.concatenate(each), minlength=len(self.lower)) for each in (added, subtracted)
        )
        columns = np.flatnonzero(plus != minus)
        return Row(columns.astype(np.int32), (plus - minus)[columns].astype(np.float32), -INFINITY, limit)

    def accept(self, values: Array) -> int | None:
        solution = joined(self._served(values).argmax(axis=1), cycle_of(self._point(values), True))
        canonical, value = evaluate_design(self.model, as_solution(solution))
        if value == INVALID:
            return None
        self.found = canonical
        return int(value)

    def saved(self) -> Cuts:
        columns, rows, is_kept = self.program.pruned_basis(self._permanent, self.count)
        return Cuts(list(compress(self.cuts.rows, is_kept)), columns, rows)


def _with_y(
    vertex: int, factor: float, columns: Array, values: Array | int, lower: float, upper: float
) -> Row:
    coefficients = np.append(float(factor), np.broadcast_to(values, columns.shape))
    return Row(np.append(vertex, columns)[coefficients != 0], coefficients[coefficients != 0], lower, upper)


def _least_bins(weights: Array, capacity: int) -> int:
    """Martello and Toth's bound L2: what cannot share a hub with anything of at least some weight fills
    one."""
    least = int(np.count_nonzero(2 * weights > capacity))
    for small in np.unique(np.append(0, weights[2 * weights <= capacity])).tolist() if capacity else ():
        shared = weights[(weights >= small) & (weights <= capacity - small)]
        least = max(
            least, int(np.count_nonzero(weights > capacity - small)) - (-int(shared.sum()) // capacity)
        )
    return least
