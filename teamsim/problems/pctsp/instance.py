"""A PCTSP instance in the input's own numbers, with the check that every answer passes."""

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
from teamsim.problems.geometry.network import Network
from teamsim.problems.geometry.numbers import (
    LARGEST_NUMBER,
    LARGEST_TOTAL,
    check_totals,
    narrowed,
    slack_of,
    total,
)
from teamsim.problems.geometry.sketches import on_a_circle, partial_drawing
from teamsim.problems.pctsp import scaling, tour_file
from teamsim.problems.pctsp.model import INVALID, Model, evaluate_tour, with_required
from teamsim.problems.pctsp.penalties import Penalties, is_infinite
from teamsim.problems.pctsp.reach import check_reach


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
        check_totals(scaling.value_ceiling(self, self._searched_penalties), self.prizes.sum(dtype=float))
        self._check_min_prize()
        if self.forbidden is not None:
            required = np.flatnonzero(is_infinite(self.penalties)).tolist()
            if self.root is not None:
                required.insert(0, self.root)
            check_reach(self, required, self.prizes, self.min_prize, is_plain=self.plain)

    def _check_min_prize(self) -> None:
        if self.min_prize < 0:
            raise InputError("the minimum prize cannot be negative")
        all_prizes = total(self.prizes)
        # Less than the half of the slack that the model allows, so that it accepts a tour of all vertices.
        if self.min_prize > all_prizes + self._prize_slack / 4:
            raise InputError(
                f"the minimum prize, {show_number(self.min_prize)}, cannot be reached: "
                f"all prizes sum to {show_number(all_prizes)}"
            )

    @cached_property
    def _prize_slack(self) -> float:
        return slack_of(self.prizes)

    @cached_property
    def _searched_penalties(self) -> Penalties:
        return scaling.searched_penalties(self, self.penalties)

    @cached_property
    def forbidden_cost(self) -> int:
        assert self.matrix is not None
        return scaling.forbidden_cost(self.matrix, self._searched_penalties)

    @cached_property
    def scale(self) -> int:
        """The model's values are the objective times this."""
        return scaling.choose_scale(self, self._searched_penalties)

    @property
    def is_whole(self) -> bool:
        """Whether the model's values are exact."""
        return scaling.is_whole(self, self._searched_penalties)

    @cached_property
    def model(self) -> Model:
        return scaling.build_model(
            self, self.prizes, self.min_prize, self._searched_penalties, self.root, self.scale
        )

    @property
    def view(self) -> PctspView:
        return PctspView(
            size=self.size,
            costs=self.viewed_costs(),
            points=self.viewed_points(),
            neighbours=self.model.graph.neighbours,
            prizes=frozen(self.prizes, float),
            penalties=frozen(self.penalties, float),
            min_prize=float(self.min_prize),
            root=self.model.root,
        )

    def objective(self, solution: Solution) -> float:
        self._check_tour(solution)
        return total(self.cycle_costs(solution), self._paid_penalties(solution))

    def _check_tour(self, tour: Solution) -> None:
        if tour.ndim != 1 or ((tour < 0) | (tour >= self.size)).any():
            raise Infeasible(f"a tour must be a list of vertices from 0 to {self.size - 1}")
        visits = np.bincount(tour, minlength=self.size)
        if visits.max() > 1:
            raise Infeasible(f"vertex {self.ids[visits.argmax()]} is visited more than once")
        if self.root is not None and not visits[self.root]:
            raise Infeasible(f"the root, vertex {self.ids[self.root]}, is not visited")
        if self.plain and not visits.all():
            raise Infeasible(
                f"vertex {self.ids[visits.argmin()]} is not visited, and every vertex is required"
            )
        prize = total(self.prizes[tour])
        if prize < self.min_prize - self._prize_slack:
            wanted = show_number(self.min_prize)
            raise Infeasible(
                f"it collects a prize of {show_number(prize)}, less than the minimum of {wanted}"
            )
        self.check_allowed(tour, np.roll(tour, -1))
        is_missed = is_infinite(self.penalties) & (visits == 0)
        if is_missed.any():
            raise Infeasible(f"vertex {self.ids[is_missed.argmax()]} is required, and is not visited")

    def _paid_penalties(self, tour: Solution) -> Array:
        """As integers where the instance is whole, though one infinite penalty makes floats of them all."""
        paid = np.delete(self.penalties, tour)
        if self.is_whole and paid.sum(dtype=float) <= LARGEST_TOTAL:
            return narrowed(paid)
        return paid.astype(float)

    @classmethod
    def evaluate(cls, model: Model, solution: Solution) -> tuple[Solution, float]:
        """A tour that lacks required vertices comes back with them."""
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
        value = self._searched_penalties.unshrunk(value, self.scale)
        return value if self.scale == 1 else value / self.scale

    def to_lower_bound(self, value: float) -> float:
        if self.forbidden is not None and value >= self.forbidden_cost * self.scale:
            return math.inf
        value = self._searched_penalties.unshrunk(value, self.scale)
        # Each vertex's edge or penalty was rounded by at most half a unit.
        return value if self.is_whole else max(0.0, (value - self.size) / self.scale)

    def describe(self, solution: Solution) -> dict[str, Any]:
        return {"tour": [self.ids[vertex] for vertex in solution.tolist()]}

    def solution_from(self, description: Mapping[str, Any]) -> Solution:
        return self.vertices_named(description["tour"])

    def format_numbered(self, solution: Solution) -> str:
        return tour_file.format_tour(self.name, self.describe(solution)["tour"], self.objective(solution))

    def format_table(self, solution: Solution) -> str:
        return tour_file.format_table(self, solution, prizes=None if self.plain else self.prizes)

    def read_solution(self, source: Source) -> Solution:
        return self.vertices_named(tour_file.read_ids(self, source))

    def remarks(self, solution: Solution) -> list[str]:
        """Those who expect prizes to be maximised are surprised by a tour that goes nowhere."""
        if len(solution) > 1 or self.size == 1:
            return []
        tour = f"stays at vertex {self.ids[solution[0]]}" if len(solution) else "is empty"
        needed = "that collects the minimum prize" if self.min_prize else "the minimum prize is 0"
        if self.penalties.any():
            reason = "no trip found saves more in penalties than it costs"
        else:
            reason = "there are no penalties"
        return [f"the best tour {tour}: {needed}, and {reason}. Prizes count only towards --min-prize"]

    def distance(self, first: Solution, second: Solution) -> float:
        """The part of the longer tour's edges that the other lacks."""
        longer = max(len(first), len(second))
        if longer == 0:
            return 0.0
        next_in_first = np.full(self.size, -1)
        next_in_first[first] = np.roll(first, -1)
        tails, heads = second, np.roll(second, -1)
        is_shared = next_in_first[tails] == heads
        if self.symmetric:
            is_shared |= next_in_first[heads] == tails
        return float(1 - is_shared.sum() / longer)

    def facts(self, solution: Solution) -> dict[str, str]:
        facts = {"visited": f"{len(solution)} of {self.size}"}
        if not self.plain:
            facts["prize"] = f"{total(self.prizes[solution]):.7g} (minimum {self.min_prize:.7g})"
            facts["travel"] = show_number(total(self.cycle_costs(solution)))
            facts["penalties"] = show_number(total(self._paid_penalties(solution)))
        return facts

    def drawing(self, solution: Solution) -> Drawing | None:
        if self.picture_points is None:
            return None
        return self.sketch(solution, best=solution)

    def sketch(self, solution: Solution, best: Solution, kind: str | None = None) -> Drawing | None:
        points = on_a_circle(self.size, best) if self.picture_points is None else self.picture_points
        if kind is not None:
            return partial_drawing(points, solution, kind)
        return Drawing(points, solution, np.column_stack([solution, np.roll(solution, -1)]))
