"""HMGC's two forms (section 5.1.2). Each call runs one local search, and `state` carries the rest."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from teamsim.kit import Array, Budget, Solution

from .columns import Columns
from .duals import Discounts, solve_master, solver_free_duals

Selection = Literal["all", "best", "random", "best-percent", "random-percent"]
Management = Literal["basis", "all", "best", "latest"]

_RELATIVE_TOLERANCE = 1e-6
"""A reduced cost counts as negative only beyond this part of the solution's cost."""


class Found(NamedTuple):
    priced: Solution
    """The best under the changed costs."""
    best: Solution
    """The best under the true costs."""


class Space(Protocol):
    """A problem in which a solution is a set of elements, and costs the sum of theirs."""

    element_count: int

    def elements(self, solution: Solution) -> Array:
        """Distinct numbers below `element_count`."""

    def costs(self, elements: Array) -> Array:
        """The true cost of each."""

    def construct(self) -> Solution:
        """A new solution, for a first population."""

    def search(self, start: Solution, discounts: Discounts, columns: Columns) -> Found:
        """Spend the job's budget on a local search, and offer the solutions that it passes to `columns`."""


def _cost(space: Space, solution: Solution) -> float:
    return float(space.costs(space.elements(solution)).sum())


def _cheaper(space: Space, first: Solution, second: Solution) -> Solution:
    """The first, on a tie."""
    return first if _cost(space, first) <= _cost(space, second) else second


def _identity(space: Space, solution: Solution) -> bytes:
    return np.sort(space.elements(solution)).tobytes()


def transform_successively(
    space: Space,
    offered: Solution,
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    similarity: float,
    depth: int,
) -> Solution:
    """Search from the best solution, then change the present costs by the duals of the columns collected.
    The true costs return after `depth` changes, or never if that is 0."""
    start = _cheaper(space, state.get("best", offered), offered)
    discounts = Discounts.of(*state.get("discounts", ()))
    collected = Columns.empty(space.element_count, similarity)
    found = space.search(start, discounts, collected)
    state["best"] = _cheaper(space, found.best, start)
    state["searches"] = state.get("searches", 0) + 1

    columns = collected.listed()
    if depth != 0 and state["searches"] % (depth + 1) == 0:
        state["discounts"] = Discounts.of()
    elif columns:
        changed_costs = np.array([space.costs(each).sum() - discounts.total(each) for each in columns])
        state["discounts"] = discounts.plus(solver_free_duals(columns, changed_costs, rng, budget))
    return state["best"]


@dataclass(frozen=True)
class Rules:
    """Which columns the population form searches from, and which it keeps."""

    size: int
    """Of the first population, and of the later ones under the management `best`."""
    selection: Selection
    count: int
    """How many columns the selections `best` and `random` take."""
    percent: float
    """What part of the columns `best-percent` and `random-percent` take."""
    management: Management
    age: int
    """Under the management `basis`, for how many iterations a column may stay out of it."""

    def selected(self, costs: Array, rng: np.random.Generator) -> list[int]:
        """The columns to search from."""
        if self.selection in ("random", "random-percent"):
            order = rng.permutation(len(costs))
        else:
            order = np.argsort(costs, kind="stable")
        return order[: max(1, self._selected_count(len(costs)))].tolist()

    def _selected_count(self, columns: int) -> int:
        if self.selection == "all":
            return columns
        if self.selection in ("best-percent", "random-percent"):
            return math.ceil(self.percent / 100 * columns)
        return self.count

    def kept(self, costs: Array, ages: Array, is_new: Array) -> list[int]:
        """Of the old columns and the new ones together."""
        if self.management == "best":
            return np.argsort(costs, kind="stable")[: max(1, self.size)].tolist()
        if self.management == "basis":
            return np.flatnonzero(ages < max(1, self.age)).tolist()
        if self.management == "latest":
            return np.flatnonzero(is_new).tolist()
        return list(range(len(costs)))


class Population:
    """The population form. An iteration searches from each selected column, adds what it found to the
    columns, and solves the master program for new discounts. Where the chapter stops, for want of a column of
    negative reduced cost, it begins again.

    `state` holds:
    - `starts`, the solutions that this iteration has yet to search from, and `found`, its results so far;
    - `columns`, with their `ages`: for how many iterations each has been out of the basis;
    - `discounts` and `level`, the duals of the last master program.
    """

    def __init__(
        self, space: Space, rules: Rules, rng: np.random.Generator, budget: Budget, state: dict[str, Any]
    ) -> None:
        self.space = space
        self.rules = rules
        self.rng = rng
        self.budget = budget
        self.state = state

    def advance(self, offered: Solution) -> Solution:
        """Run one search, and return the best solution that it passed under the true costs."""
        state = self.state
        if not state.get("starts"):
            self._begin(offered)
        found = self.space.search(state["starts"].pop(), Discounts.of(*state["discounts"]), Columns.none())
        state["found"].append(found.priced)
        if not state["starts"]:
            self._end_iteration()
        return found.best

    def _begin(self, offered: Solution) -> None:
        constructed = [self.space.construct() for _ in range(self.rules.size - 1)]
        starts = [offered, *constructed]
        self.state.update(starts=starts, found=[], columns=[], ages=[], discounts=(), level=math.inf)

    def _end_iteration(self) -> None:
        found = self.state["found"]
        self.state["found"] = []
        improving = [each for each in found if self._has_negative_reduced_cost(each)]
        if self.rules.management == "latest":
            self.state.update(columns=[], ages=[])
        self._add_columns(improving if self.state["columns"] else found)
        if improving:
            self._solve_master()

    def _has_negative_reduced_cost(self, solution: Solution) -> bool:
        """The reduced cost is the discounted cost less the level: C'(x) - L."""
        cost = _cost(self.space, solution)
        discount = Discounts.of(*self.state["discounts"]).total(self.space.elements(solution))
        return cost - discount < self.state["level"] - _RELATIVE_TOLERANCE * abs(cost)

    def _add_columns(self, solutions: list[Solution]) -> None:
        """Add those that are not columns yet, then keep what the management says."""
        columns = list(self.state["columns"])
        ages = list(self.state["ages"])
        old_count = len(columns)
        known = {_identity(self.space, each) for each in columns}
        for solution in solutions:
            identity = _identity(self.space, solution)
            if identity not in known:
                known.add(identity)
                columns.append(solution)
                ages.append(0)
        costs = np.array([_cost(self.space, each) for each in columns])
        kept = self.rules.kept(costs, np.array(ages), is_new=np.arange(len(columns)) >= old_count)
        self.state.update(columns=[columns[each] for each in kept], ages=[ages[each] for each in kept])

    def _solve_master(self) -> None:
        """Set the next iteration's discounts and starts."""
        state = self.state
        columns = [self.space.elements(each) for each in state["columns"]]
        costs = np.array([self.space.costs(each).sum() for each in columns], float)
        # A discount of at most a mean element's cost spreads a column's slack over several of them.
        mean_element_cost = costs.min() / max(1, len(columns[costs.argmin()]))
        master = solve_master(columns, costs, mean_element_cost, self.rng, self.budget)
        state["ages"] = np.where(master.in_basis, 0, np.array(state["ages"]) + 1).tolist()
        state["starts"] = [state["columns"][each] for each in self.rules.selected(costs, self.rng)]
        state.update(discounts=master.discounts, level=master.level)
