"""A ring-star instance in the input's own numbers, with the check that every answer passes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from teamsim.core.errors import Infeasible, InputError
from teamsim.core.problem import Array, Drawing, Solution, frozen
from teamsim.core.source import Source
from teamsim.files.display import printable, show_number
from teamsim.problems.formats.answer_table import format_answer, ids_in, is_answer, read_answer
from teamsim.problems.formats.tsplib import Document
from teamsim.problems.geometry.graph import build_graph, decimal_scale, scaled
from teamsim.problems.geometry.network import LARGEST_TOTAL, Network, total
from teamsim.problems.pctsp.model import INVALID, NO_ROOT, Model
from teamsim.problems.ring_star.model import LEAST_HUBS, RingModel, evaluate_design, joined

MOST_VERTICES = 20_000
"""The constructions take quadratic time."""
MOST_FACTOR_DECIMALS = 4
_ALIKE = 8
LOAD_SLACK = 1e-12
"""Decimal weights may pass the capacity by this part of their total, so that 0.1 + 0.2 fits in 0.3."""


class RingStarView(NamedTuple):
    """For users' agents; docs/your-code.md describes the fields."""

    size: int
    costs: Array
    points: Array
    neighbours: Array
    weights: Array
    capacity: float
    ring_factor: float
    star_factor: float
    root: int


@dataclass(frozen=True, eq=False, kw_only=True)
class RingStar(Network):
    problem = "ring-star"
    numbered_file = "best.ring"
    trivial_bound = 0

    weights: Array
    capacity: float | None
    ring_factor: float
    star_factor: float
    root: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not LEAST_HUBS <= self.size <= MOST_VERTICES:
            cause = (
                f"a ring needs {LEAST_HUBS} hubs"
                if self.size < LEAST_HUBS
                else f"the limit is {MOST_VERTICES:,}"
            )
            raise InputError(f"there are {self.size} vertices, and {cause}")
        if not self.symmetric:
            raise InputError("ring-star needs the same cost in both directions")
        self.check_numbers("weight", self.weights)
        if self.capacity is not None and self.weights.max() > self.capacity:
            heaviest = f"vertex {self.ids[self.weights.argmax()]} weighs {self.weights.max():g}"
            raise InputError(f"there is no solution: {heaviest}, more than the capacity of {self.capacity:g}")
        if min(self.ring_factor, self.star_factor) < 0 or 10**MOST_FACTOR_DECIMALS % self._denominator:
            raise InputError(
                f"the cost factors cannot be negative or have over {MOST_FACTOR_DECIMALS} decimals"
            )
        if self.forbidden is not None and not (self.ring_factor and self.star_factor):
            raise InputError("with forbidden edges, neither the ring nor the attachments can be free")
        if max(self._value_ceiling, self.weights.sum(dtype=float)) > LARGEST_TOTAL:
            raise InputError(
                "the numbers are so large that a total could pass the limit of 1e18; scale them down"
            )

    @cached_property
    def forbidden_cost(self) -> int:
        assert self.matrix is not None
        dearest = float(self.matrix.max(axis=1).sum(dtype=float)) * max(self._factors) / min(self._factors)
        return math.floor(min(1.01 * dearest, LARGEST_TOTAL)) + 1

    @cached_property
    def _factors(self) -> tuple[Fraction, Fraction]:
        return Fraction(str(self.ring_factor)), Fraction(str(self.star_factor))

    @property
    def _denominator(self) -> int:
        return math.lcm(*(factor.denominator for factor in self._factors))

    @property
    def _value_ceiling(self) -> float:
        return self.size * self.cost_ceiling * max(1, self.ring_factor, self.star_factor) * self._denominator

    @cached_property
    def _cost_scale(self) -> int:
        return 1 if self.has_whole_costs else decimal_scale(self._value_ceiling)

    @cached_property
    def _slack(self) -> float:
        return 0 if self.weights.dtype.kind == "i" else LOAD_SLACK * total(self.weights)

    @cached_property
    def model(self) -> RingModel:
        # Half the slack, so that what the model accepts passes `objective` despite rounding.
        unit = 1 if self.weights.dtype.kind == "i" else 2.0**56 / total(self.weights)
        weights = scaled(self.weights, unit)
        capacity = int(weights.sum())
        if self.capacity is not None:
            capacity = min(capacity, math.floor((self.capacity + self._slack / 2) * unit))
        nothing, root = frozen(np.zeros(self.size), np.int64), NO_ROOT if self.root is None else self.root
        tours = Model(
            build_graph(self, self._cost_scale), nothing, nothing, 0, root, 0, 0, required_penalty=1
        )
        ring, star = (int(factor * self._denominator) for factor in self._factors)
        by_weight = np.argsort(weights, kind="stable")
        ranks = np.argsort(by_weight, kind="stable")
        ranks = (ranks[:, None] + np.r_[-_ALIKE:0, 1 : _ALIKE + 1]).clip(0, self.size - 1)
        return RingModel(
            tours,
            ring,
            star,
            weights,
            frozen(by_weight[ranks], np.int32),
            capacity,
            capacity < int(weights.sum()),
        )

    @property
    def view(self) -> RingStarView:
        tours, capacity = self.model.tours, math.inf if self.capacity is None else float(self.capacity)
        network = self.size, self.viewed_costs(), self.viewed_points(), tours.graph.neighbours
        factors = float(self.ring_factor), float(self.star_factor)
        return RingStarView(*network, frozen(self.weights, float), capacity, *factors, tours.root)

    def objective(self, solution: Solution) -> float:
        self._check(solution)
        ring, stars = map(Fraction, self._lengths(solution))
        exact = self._factors[0] * ring + self._factors[1] * stars
        return int(exact) if self.has_whole_costs and self._denominator == 1 else float(exact)

    def _lengths(self, solution: Solution) -> tuple[float, float]:
        hub_of, ring = np.split(solution, [self.size])
        return total(self.cycle_costs(ring)), total(self.costs(np.arange(self.size), hub_of))

    def _check(self, solution: Solution) -> None:
        if solution.ndim != 1 or ((solution < 0) | (solution >= self.size)).any():
            raise Infeasible(f"a solution must be a list of vertices from 0 to {self.size - 1}")
        hub_of, ring = np.split(solution, [self.size])
        visits = np.bincount(ring, minlength=self.size)
        if len(ring) < LEAST_HUBS:
            raise Infeasible(f"the ring has {len(ring)} hubs, and needs {LEAST_HUBS}")
        if self.root is not None and not visits[self.root]:
            raise Infeasible(f"the root, vertex {self.ids[self.root]}, is not on the ring")
        loads = np.zeros_like(self.weights)
        np.add.at(loads, hub_of, self.weights)
        faults = {
            "is on the ring more than once": visits > 1,
            "is both on the ring and attached": (visits > 0) & (hub_of != np.arange(self.size)),
            "is neither on the ring nor attached to a hub": visits[hub_of] == 0,
            f"has a load above the capacity of {self.capacity}": self.capacity is not None
            and loads > self.capacity + self._slack,
        }
        for fault, vertices in faults.items():
            if np.any(vertices):
                raise Infeasible(f"vertex {self.ids[np.argmax(vertices)]} {fault}")
        self.check_allowed(ring, np.roll(ring, -1))
        self.check_allowed(np.arange(self.size), hub_of)

    @classmethod
    def evaluate(cls, model: RingModel, solution: Solution) -> tuple[Solution, float]:
        canonical, value = evaluate_design(model, solution) if solution.ndim == 1 else (solution, INVALID)
        if value == INVALID:
            raise Infeasible("its ring is not valid, a vertex has no hub, or a hub is overloaded")
        return canonical, value

    def to_objective(self, value: float) -> float:
        scale = self._cost_scale * self._denominator
        return value if scale == 1 else value / scale

    def to_lower_bound(self, value: float) -> float:
        least_factor = min(self.model.ring_factor, self.model.star_factor)
        if self.forbidden is not None and value >= self.forbidden_cost * self._cost_scale * least_factor:
            return math.inf
        # Each vertex's edge was rounded by at most half a unit.
        rounding = (
            0 if self.has_whole_costs else self.size * max(self.model.ring_factor, self.model.star_factor)
        )
        return self.to_objective(max(0, value - rounding))

    def describe(self, solution: Solution) -> dict[str, Any]:
        hub_of, ring = (part.tolist() for part in np.split(solution, [self.size]))
        assignment = {str(self.ids[leaf]): self.ids[hub] for leaf, hub in enumerate(hub_of) if leaf != hub}
        return {"ring": [self.ids[hub] for hub in ring], "assignment": assignment}

    def solution_from(self, description: Mapping[str, Any]) -> Solution:
        hub_of, assignment = np.arange(self.size), dict(description["assignment"])
        hub_of[self.vertices_named(list(assignment))] = self.vertices_named(list(assignment.values()))
        return joined(hub_of, self.vertices_named(description["ring"]))

    def format_numbered(self, solution: Solution) -> str:
        ring, assignment = self.describe(solution).values()
        lines = [f"NAME : {printable(self.name)}", f"COMMENT : objective {self.objective(solution)}"]
        lines += ["RING_SECTION", *map(str, ring), "-1", "ASSIGNMENT_SECTION"]
        return "\n".join([*lines, *(f"{leaf} {hub}" for leaf, hub in assignment.items()), "EOF\n"])

    def read_solution(self, source: Source) -> Solution:
        if is_answer(source):
            return self._read_answer(source)
        document = Document(source)
        if not {"RING_SECTION", "ASSIGNMENT_SECTION"} <= set(document.sections):
            raise source.error("a ring-star solution needs a RING_SECTION and an ASSIGNMENT_SECTION")
        rows = len(document.sections["ASSIGNMENT_SECTION"].rows())
        leaves, hubs = document.table("ASSIGNMENT_SECTION", rows, 1)
        assignment = dict(zip(leaves, (f"{hub:.17g}" for hub in hubs[:, 0]), strict=True))
        return self.solution_from({"ring": document.id_list("RING_SECTION"), "assignment": assignment})

    def format_table(self, solution: Solution) -> str:
        """The hubs in the order of the ring, then the others, which have no order."""
        hub_of, ring = np.split(solution, [self.size])
        vertices: Array = np.append(ring, np.delete(np.arange(self.size), ring))
        order = [*range(1, len(ring) + 1), *[""] * (self.size - len(ring))]
        return format_answer(self, vertices, order, {"hub": [self.ids[each] for each in hub_of[vertices]]})

    def _read_answer(self, source: Source) -> Solution:
        table = read_answer(source)
        if "hub" not in table.header:
            raise source.error("a ring-star solution needs the columns id and hub")
        ids, hubs = (ids_in(self, table.texts(each)) for each in ("id", "hub"))
        if len(set(ids)) < len(ids):
            raise Infeasible("a vertex has more than one row")
        ring = [each for each, hub in zip(ids, hubs, strict=True) if each == hub]
        return self.solution_from({"ring": ring, "assignment": dict(zip(ids, hubs, strict=True))})

    def distance(self, first: Solution, second: Solution) -> float:
        """The part of the vertices whose hubs differ."""
        return float(np.mean(first[: self.size] != second[: self.size]))

    def facts(self, solution: Solution) -> dict[str, str]:
        ring, stars = self._lengths(solution)
        facts = {"hubs": f"{len(solution) - self.size} of {self.size}"}
        facts |= {
            "ring": show_number(self.ring_factor * ring),
            "stars": show_number(self.star_factor * stars),
        }
        if self.capacity:
            facts["load"] = f"{total(self.weights) / self.capacity / (len(solution) - self.size):.0%}"
        return facts

    def drawing(self, solution: Solution) -> Drawing | None:
        if self.picture_points is None:
            return None
        hub_of, ring = np.split(solution, [self.size])
        spokes = np.column_stack([np.arange(self.size), hub_of])
        return Drawing(self.picture_points, ring, np.column_stack([ring, np.roll(ring, -1)]), spokes)
