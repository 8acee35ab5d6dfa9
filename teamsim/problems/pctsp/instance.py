"""A PCTSP instance in the input's own numbers, with the check that every answer passes."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from teamsim.core.errors import Infeasible, InputError
from teamsim.core.problem import Array, Drawing, Solution, frozen
from teamsim.core.source import Source
from teamsim.files.display import show_number
from teamsim.problems.formats.answer_table import format_answer, ids_in, is_answer, read_answer
from teamsim.problems.geometry.graph import build_graph, decimal_scale, scaled
from teamsim.problems.geometry.network import LARGEST_NUMBER, LARGEST_TOTAL, Network, narrowed, total
from teamsim.problems.pctsp.model import INVALID, NO_ROOT, Model, evaluate_tour, with_required
from teamsim.problems.pctsp.penalties import (
    MARGIN,
    Penalties,
    is_infinite,
    with_every_edge,
    with_forbidden_edges,
)
from teamsim.problems.pctsp.tour_file import format_tour, read_tour

PRIZE_SLACK = 1e-12
"""Decimal prizes may fall short by this part of their total, so that 0.1 + 0.7 reaches 0.8."""


class PctspView(NamedTuple):
    """For users' agents; docs/your-code.md describes the fields."""

    size: int
    costs: Array
    points: Array
    neighbours: Array
    prizes: Array
    penalties: Array
    min_prize: float
    root: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Pctsp(Network):
    """A solution is the visited vertices in order."""

    problem = "pctsp"
    numbered_file = "best.tour"
    trivial_bound = 0

    prizes: Array
    penalties: Array
    min_prize: float
    root: int | None = None
    plain: bool = False
    """A plain TSP, whose prizes only express that every vertex is required."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_numbers("prize", self.prizes)
        self.check_numbers("penalty", np.minimum(self.penalties, LARGEST_NUMBER))
        if max(self._value_ceiling, self.prizes.sum(dtype=float)) > LARGEST_TOTAL:
            raise InputError(
                "the numbers are so large that a total could pass the limit of 1e18; scale them down"
            )
        if self.min_prize < 0:
            raise InputError("the minimum prize cannot be negative")
        if self.min_prize > total(self.prizes) + self._slack / 4:
            wanted, there = show_number(self.min_prize), show_number(total(self.prizes))
            raise InputError(f"the minimum prize, {wanted}, cannot be reached: all prizes sum to {there}")
        if self.forbidden is not None:
            self._check_reach(self.forbidden)

    def _check_reach(self, forbidden: Array) -> None:
        """A tour stays among vertices that can all reach each other."""
        from scipy.sparse import csgraph, csr_array

        _, parts = csgraph.connected_components(csr_array(~forbidden), connection="strong")
        prizes = np.bincount(parts, self.prizes)
        roots = [] if self.root is None else [self.root]
        musts = roots + np.flatnonzero(is_infinite(self.penalties)).tolist()
        part = parts[musts[0]] if musts else prizes.argmax()
        for vertex in musts:
            if parts[vertex] != part:
                raise InputError(
                    f"vertex {self.ids[vertex]} is required, but forbidden edges leave no way to it "
                    f"from vertex {self.ids[musts[0]]} and back"
                )
        if total(self.prizes[parts == part]) < self.min_prize - self._slack:
            inside, outside = (
                self.ids[each.argmax()] for each in (parts == part, (parts != part) & (self.prizes > 0))
            )
            aim = "no tour can visit every vertex" if self.plain else "the minimum prize cannot be reached"
            raise InputError(
                f"{aim}: forbidden edges leave no way from vertex {inside} to vertex {outside} and back"
            )

    @cached_property
    def forbidden_cost(self) -> int:
        assert self.matrix is not None
        dearest = float(np.maximum(self.matrix.max(axis=1), self._searched.others).sum(dtype=float))
        return math.floor(MARGIN * dearest) + 1

    @cached_property
    def _searched(self) -> Penalties:
        """The penalties as the search has them."""
        if self.forbidden is None:
            return with_every_edge(self.penalties, self.cost_ceiling)
        assert self.matrix is not None
        return with_forbidden_edges(self.penalties, float(self.matrix.max(axis=1).sum(dtype=float)))

    @property
    def _value_ceiling(self) -> float:
        edges = self.size + 2 * int(self._searched.required.sum())
        return edges * self.cost_ceiling + float(self._searched.others.sum(dtype=float))

    @cached_property
    def _slack(self) -> float:
        return 0 if self.prizes.dtype.kind == "i" else PRIZE_SLACK * total(self.prizes)

    @cached_property
    def scale(self) -> int:
        """The model's values are the objective times this."""
        if self.is_whole:
            return 1
        if self.forbidden is None:
            return decimal_scale(self._value_ceiling)
        # Only the values of valid tours need all their digits. The others need only fit in 64 bits.
        return decimal_scale(max(self.forbidden_cost, self._value_ceiling * LARGEST_NUMBER / LARGEST_TOTAL))

    @property
    def is_whole(self) -> bool:
        return self.has_whole_costs and self._searched.others.dtype.kind == "i"

    @cached_property
    def model(self) -> Model:
        prizes, min_prize = frozen(self.prizes, np.int64), math.ceil(self.min_prize)
        if self.prizes.dtype.kind != "i":
            # Half the slack, so that what the model accepts passes `objective` despite rounding.
            factor = 2.0**56 / total(self.prizes)
            prizes = scaled(self.prizes, factor)
            min_prize = max(0, math.ceil((self.min_prize - self._slack / 2) * factor))
        others = scaled(self._searched.others, self.scale)
        two_edges = 2 * (math.ceil(self.cost_ceiling * self.scale) + 1)
        required_penalty = max(two_edges, int(others.max())) + 1
        penalties = frozen(np.where(self._searched.required, required_penalty, others), np.int64)
        root = NO_ROOT if self.root is None else self.root
        return Model(
            build_graph(self, self.scale),
            prizes,
            penalties,
            min_prize,
            root,
            int(penalties.sum()),
            int(prizes.sum()),
            required_penalty,
        )

    @property
    def view(self) -> PctspView:
        prizes, penalties, graph = frozen(self.prizes, float), frozen(self.penalties, float), self.model.graph
        costs, points = self.viewed_costs(), self.viewed_points()
        return PctspView(
            self.size,
            costs,
            points,
            graph.neighbours,
            prizes,
            penalties,
            float(self.min_prize),
            self.model.root,
        )

    def objective(self, solution: Solution) -> float:
        if solution.ndim != 1 or ((solution < 0) | (solution >= self.size)).any():
            raise Infeasible(f"a tour must be a list of vertices from 0 to {self.size - 1}")
        visits = np.bincount(solution, minlength=self.size)
        if visits.max() > 1:
            raise Infeasible(f"vertex {self.ids[visits.argmax()]} is visited more than once")
        if self.root is not None and not visits[self.root]:
            raise Infeasible(f"the root, vertex {self.ids[self.root]}, is not visited")
        if self.plain and not visits.all():
            raise Infeasible(
                f"vertex {self.ids[visits.argmin()]} is not visited, and every vertex is required"
            )
        if (prize := total(self.prizes[solution])) < self.min_prize - self._slack:
            wanted = show_number(self.min_prize)
            raise Infeasible(
                f"it collects a prize of {show_number(prize)}, less than the minimum of {wanted}"
            )
        self.check_allowed(solution, np.roll(solution, -1))
        if (is_missed := is_infinite(self.penalties) & (visits == 0)).any():
            raise Infeasible(f"vertex {self.ids[is_missed.argmax()]} is required, and is not visited")
        return total(self.cycle_costs(solution), self._as_summed(self.penalties[visits == 0]))

    def _as_summed(self, paid: Array) -> Array:
        """One infinite penalty makes floats of them all, and the objective of a whole instance is an int."""
        if self.is_whole and paid.sum(dtype=float) <= LARGEST_TOTAL:
            return narrowed(paid)
        return paid.astype(float)

    @classmethod
    def evaluate(cls, model: Model, solution: Solution) -> tuple[Solution, float]:
        canonical, value = evaluate_tour(model, solution) if solution.ndim == 1 else (solution, INVALID)
        if value == INVALID:
            raise Infeasible(
                "it repeats a vertex, names one that does not exist, or misses the root or the prize"
            )
        required = model.penalties == model.required_penalty
        if required[solution].sum() < required.sum():
            return evaluate_tour(model, frozen(with_required(model, solution), np.int32))
        return canonical, value

    def to_objective(self, value: float) -> float:
        value = self._searched.unshrunk(value, self.scale)
        return value if self.scale == 1 else value / self.scale

    def to_lower_bound(self, value: float) -> float:
        if self.forbidden is not None and value >= self.forbidden_cost * self.scale:
            return math.inf
        value = self._searched.unshrunk(value, self.scale)
        # Each vertex's edge or penalty was rounded by at most half a unit.
        return value if self.is_whole else max(0.0, (value - self.size) / self.scale)

    def describe(self, solution: Solution) -> dict[str, Any]:
        return {"tour": [self.ids[vertex] for vertex in solution.tolist()]}

    def solution_from(self, description: Mapping[str, Any]) -> Solution:
        return self.vertices_named(description["tour"])

    def format_numbered(self, solution: Solution) -> str:
        return format_tour(self.name, self.describe(solution)["tour"], self.objective(solution))

    def read_solution(self, source: Source) -> Solution:
        if is_answer(source):
            table = read_answer(source)
            is_visited = table.texts("order" if "order" in table.header else "id")
            cells = list(itertools.compress(table.texts("id"), is_visited))
        elif self.has_named_vertices:
            cells = [line.strip() for line in source.text.split("\n") if line.strip()]
        else:
            return self.vertices_named(read_tour(source))
        return self.vertices_named(ids_in(self, cells))

    def format_table(self, solution: Solution) -> str:
        more = {} if self.plain else {"prize": self.prizes[solution].tolist()}
        more["cost_to_next"] = self.cycle_costs(solution).tolist()
        return format_answer(self, solution, range(1, len(solution) + 1), more)

    def remarks(self, solution: Solution) -> list[str]:
        if len(solution) > 1 or self.size == 1:
            return []
        tour = f"stays at vertex {self.ids[solution[0]]}" if len(solution) else "is empty"
        needed = "that collects the minimum prize" if self.min_prize else "the minimum prize is 0"
        reason = (
            "no trip found saves more in penalties than it costs"
            if self.penalties.any()
            else "there are no penalties"
        )
        return [f"the best tour {tour}: {needed}, and {reason}. Prizes count only towards --min-prize"]

    def distance(self, first: Solution, second: Solution) -> float:
        """The part of the longer tour's edges that the other lacks."""
        after = np.full(self.size, -1)
        after[first] = np.roll(first, -1)
        following = np.roll(second, -1)
        shared = (after[second] == following) | (self.symmetric & (after[following] == second))
        longer = max(len(first), len(second))
        return float(1 - shared.sum() / longer) if longer else 0.0

    def facts(self, solution: Solution) -> dict[str, str]:
        facts = {"visited": f"{len(solution)} of {self.size}"}
        if not self.plain:
            facts["prize"] = f"{total(self.prizes[solution]):.7g} (minimum {self.min_prize:.7g})"
            facts["travel"] = show_number(total(self.cycle_costs(solution)))
            facts["penalties"] = show_number(total(self._as_summed(np.delete(self.penalties, solution))))
        return facts

    def drawing(self, solution: Solution) -> Drawing | None:
        if self.picture_points is None:
            return None
        return Drawing(self.picture_points, solution, np.column_stack([solution, np.roll(solution, -1)]))
