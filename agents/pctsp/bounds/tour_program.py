"""The PCTSP as a linear program over some of the edges, with pricing of the others.

The columns are a y for each vertex and then an x for each edge. The rows are the degrees, the prize, the
least number of vertices, and then the cuts.
"""

import math
from itertools import compress
from typing import NamedTuple

import numpy as np
from msgspec import Struct, field

from teamsim.kit import Array, Budget, Solution, as_solution
from teamsim.problems.pctsp.model import INVALID, Model, evaluate_tour, required_vertices

from ...common.exact.linear_program import AT_LOWER, INFINITY, LinearProgram, Row
from .cuts import Cut, Point, broken_cuts

_FIRST_NEIGHBOURS = 5


class Draft(Struct):
    """A program as plain data, which an agent carries from job to job."""

    edges: Array
    """Sorted codes, tail * n + head. With symmetric costs the tail is the lower."""
    cuts: list[Cut] = field(default_factory=list)
    column_status: Array | None = None
    row_status: Array | None = None


class Pricing(NamedTuple):
    bound: float
    """Valid for all edges, not only the program's."""
    vertices: Array
    edges: Array
    """Reduced costs as a matrix, infinite where a code is no edge."""


def edge_codes(model: Model, tails: Array, heads: Array) -> Array:
    tails, heads = (each.ravel().astype(np.int64) for each in np.broadcast_arrays(tails, heads))
    if model.graph.symmetric:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    return np.unique((tails * model.graph.size + heads)[tails != heads])


def tour_edges(model: Model, tour: Array) -> Array:
    return edge_codes(model, tour, np.roll(tour, -1))


def first_edges(model: Model, tour: Array) -> Array:
    """Near neighbours, the tour, and the tour extended to all vertices, so that the program is feasible."""
    everyone = np.arange(model.graph.size)
    near = edge_codes(model, everyone[:, None], model.graph.neighbours[:, :_FIRST_NEIGHBOURS])
    whole = np.concatenate([tour, np.setdiff1d(everyone, tour)])
    return np.unique(np.concatenate([near, tour_edges(model, tour), tour_edges(model, whole)]))


def cycle_of(point: Point, symmetric: bool) -> Solution:
    """The tour that an integral point is."""
    onward: dict[int, list[int]] = {}
    for tail, head in zip(point.tails.tolist(), point.heads.tolist(), strict=True):
        onward.setdefault(tail, []).append(head)
        if symmetric:
            onward.setdefault(head, []).append(tail)
    path = {int(point.y.argmax()): None}
    while unvisited := [each for each in onward[next(reversed(path))] if each not in path]:
        path[unvisited[0]] = None
    return as_solution(list(path))


class TourProgram:
    def __init__(
        self, model: Model, table: Array, draft: Draft, budget: Budget, least_vertices: int = 3
    ) -> None:
        self.model, self.table, self.draft = model, table, draft
        self.count = model.graph.size
        self.found: Solution | None = None
        """The last tour that was accepted."""
        self._least_vertices = least_vertices
        self._build(budget)

    def _build(self, budget: Budget) -> None:
        model, draft = self.model, self.draft
        self._tails, self._heads = np.divmod(draft.edges, self.count)
        required = required_vertices(model)
        penalties = np.where(required, 0, model.penalties)
        costs = np.concatenate([-penalties, self.table[self._tails, self._heads]])
        self.lower, self.upper = np.zeros(len(costs)), np.ones(len(costs))
        self.lower[: self.count] = required
        self.program = LinearProgram(costs, self.lower, self.upper, int(penalties.sum()))
        rows = self._first_rows()
        self._first_cut = len(rows)
        self.program.add_rows(rows + [self._row(cut) for cut in draft.cuts], budget)
        if draft.column_status is not None and draft.row_status is not None:
            self.program.set_basis(draft.column_status, draft.row_status)
        budget.spend(1_000_000 + len(costs) * (1000 + 4 * len(draft.cuts)))

    def _first_rows(self) -> list[Row]:
        count, model, columns = self.count, self.model, self.count + np.arange(len(self._tails))
        ends = np.concatenate([self._tails, self._heads + (0 if model.graph.symmetric else count)])
        degrees, degree = (count, 2) if model.graph.symmetric else (2 * count, 1)
        groups = np.split(
            np.tile(columns, 2)[np.argsort(ends, kind="stable")],
            np.bincount(ends, minlength=degrees).cumsum()[:-1],
        )
        rows = [
            Row(
                np.concatenate([[end % count], group]), np.concatenate([[-degree], np.ones(len(group))]), 0, 0
            )
            for end, group in enumerate(groups)
        ]
        # HiGHS drops tiny coefficients. Raising them instead keeps every feasible tour feasible.
        unit = 2.0 ** math.ceil(math.log2(max(1, model.prizes.max())))
        rows.append(
            Row(np.arange(count), np.maximum(model.prizes / unit, 1e-8), model.min_prize / unit, INFINITY)
        )
        return [*rows, Row(np.arange(count), np.ones(count), self._least_vertices, INFINITY)]

    def _row(self, cut: Cut) -> Row:
        inside = np.zeros(self.count, bool)
        inside[cut.members] = True
        values: Array = np.concatenate([-inside.view(np.int8), inside[self._tails] & inside[self._heads]])
        values[cut.anchors] += 1
        if cut.teeth:
            values[self.count :] += np.isin(self.draft.edges, cut.teeth)
        columns = np.flatnonzero(values)
        return Row(columns, values[columns].astype(float), -INFINITY, cut.limit)

    def point(self, values: Array) -> Point:
        return Point.of(self.draft.edges, values[self.count :], values[: self.count])

    def cut_off(self, values: Array, budget: Budget) -> bool:
        cuts = broken_cuts(self.model, self.point(values), budget)
        self.draft.cuts += cuts
        self.program.add_rows([self._row(cut) for cut in cuts], budget)
        return bool(cuts)

    def accept(self, values: Array) -> int | None:
        tour, value = evaluate_tour(self.model, cycle_of(self.point(values), self.model.graph.symmetric))
        if value == INVALID:
            return None
        self.found = tour
        return int(value)

    def price(self, budget: Budget) -> Pricing:
        duals, count = self.program.duals(), self.count
        entering = duals.rows[:count] if self.model.graph.symmetric else duals.rows[count : 2 * count]
        reduced = self.table - duals.rows[:count, None] - entering
        for cut, dual in zip(self.draft.cuts, duals.rows[self._first_cut :], strict=True):
            if dual:
                reduced[np.ix_(cut.members, cut.members)] -= dual
                reduced.flat[cut.teeth] -= dual
                budget.spend(20_000 + 10 * len(cut.members) ** 2)
        reduced[np.tri(count, dtype=bool) if self.model.graph.symmetric else np.eye(count, dtype=bool)] = (
            np.inf
        )
        reduced.flat[self.draft.edges] = 0
        # A vertex has one arc out, or half of each of two edges.
        least = np.minimum(reduced.min(axis=1), reduced.min(axis=0) if self.model.graph.symmetric else 0)
        bound = duals.bound + (1 + 1e-9) * float(least.clip(max=0).sum())
        reduced.flat[self.draft.edges] = duals.reduced_costs[count:]
        budget.spend(300_000 + 15 * count * count)
        return Pricing(bound, duals.reduced_costs[:count], reduced)

    def add_priced_edges(self, pricing: Pricing, budget: Budget) -> bool:
        """Bring in each vertex's few edges of most negative reduced cost, and say whether there were any."""
        codes = np.setdiff1d(
            np.flatnonzero(pricing.edges < -1e-9 * max(1.0, abs(pricing.bound)) / self.count),
            self.draft.edges,
        )
        if len(codes):
            # Ties are scattered, or every vertex would choose the same few heads.
            codes = codes[
                np.lexsort((codes * 2654435761 % 2**32, pricing.edges.flat[codes], codes // self.count))
            ]
            rank = np.arange(len(codes)) - np.searchsorted(codes // self.count, codes // self.count)
            self.use_edges(np.union1d(self.draft.edges, codes[rank < 3]), budget)
        return bool(len(codes))

    def use_edges(self, edges: Array, budget: Budget) -> None:
        change_edges(self.saved(), edges, self.count)
        self._build(budget)

    def saved(self) -> Draft:
        """The draft with the present basis, less the older cuts that do not bind. This spends the program."""
        draft = self.draft
        draft.column_status, draft.row_status, is_kept = self.program.pruned_basis(
            self._first_cut, self.count // 2
        )
        draft.cuts = list(compress(draft.cuts, is_kept))
        return draft


def change_edges(draft: Draft, edges: Array, count: int) -> None:
    if draft.column_status is not None:
        status = np.full(len(edges), AT_LOWER, np.int8)
        status[np.isin(edges, draft.edges)] = draft.column_status[count:][np.isin(draft.edges, edges)]
        draft.column_status = np.concatenate([draft.column_status[:count], status])
    draft.edges = edges
