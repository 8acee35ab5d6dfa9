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


class Found(NamedTuple):
    priced: Solution
    """The best under the changed costs."""
    best: Solution
    """The best under the true costs."""


class Space(Protocol):
    """A problem in which a solution is a set of elements, and costs the sum of theirs."""

    element_count: int

    def elements(self, solution: Solution) -> Array: ...

    def costs(self, elements: Array) -> Array: ...

    def construct(self) -> Solution: ...

    def search(self, start: Solution, discounts: Discounts, columns: Columns) -> Found:
        """Spend the job's budget on a local search, and offer the solutions that it passes to `columns`."""


def _cost(space: Space, solution: Solution) -> float:
    return float(space.costs(space.elements(solution)).sum())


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
    best = min(state.get("best", offered), offered, key=lambda each: _cost(space, each))
    discounts = Discounts.of(*state.get("discounts", ()))
    columns = Columns.empty(space.element_count, similarity)
    state["best"] = min(
        space.search(best, discounts, columns).best, best, key=lambda each: _cost(space, each)
    )
    state["searches"] = state.get("searches", 0) + 1
    if depth and state["searches"] % (depth + 1) == 0:
        state["discounts"] = Discounts.of()
    elif listed := columns.listed():
        costs = np.array([space.costs(each).sum() - discounts.total(each) for each in listed])
        state["discounts"] = discounts.plus(solver_free_duals(listed, costs, rng, budget))
    return state["best"]


@dataclass(frozen=True)
class Rules:
    size: int
    """Of the first population, and of the later ones under the management `best`."""
    selection: Selection
    count: int
    percent: float
    management: Management
    age: int
    """Under the management `basis`, for how many iterations a column may stay out of it."""

    def selected(self, costs: Array, rng: np.random.Generator) -> list[int]:
        """The columns to search from."""
        order = (
            rng.permutation(len(costs)) if "random" in self.selection else np.argsort(costs, kind="stable")
        )
        count = math.ceil(self.percent / 100 * len(costs)) if "percent" in self.selection else self.count
        return order[: len(costs) if self.selection == "all" else max(1, count)].tolist()

    def kept(self, costs: Array, ages: Array, is_new: Array) -> list[int]:
        """Of the old columns and the new ones together."""
        if self.management == "best":
            return np.argsort(costs, kind="stable")[: max(1, self.size)].tolist()
        keeps = {"basis": ages < max(1, self.age), "all": ages >= 0, "latest": is_new}
        return np.flatnonzero(keeps[self.management]).tolist()


class Population:
    """The population form. Where the chapter stops, for want of a column of negative reduced cost, it
    begins again."""

    def __init__(
        self, space: Space, rules: Rules, rng: np.random.Generator, budget: Budget, state: dict[str, Any]
    ) -> None:
        self.space, self.rules, self.rng, self.budget, self.state = space, rules, rng, budget, state

    def advance(self, offered: Solution) -> Solution:
        state, space = self.state, self.space
        if not state.get("starts"):
            starts = [offered, *(space.construct() for _ in range(self.rules.size - 1))]
            state.update(starts=starts, found=[], columns=[], ages=[], discounts=(), level=math.inf)
        unused = Columns.empty(space.element_count, 0, most=0)
        found = space.search(state["starts"].pop(), Discounts.of(*state["discounts"]), unused)
        state["found"].append(found.priced)
        if not state["starts"] and self._renew_columns():
            self._solve_master()
        return found.best

    def _renew_columns(self) -> bool:
        """Whether any solution found has a negative reduced cost, C'(x) - L."""
        state, space, discounts = self.state, self.space, Discounts.of(*self.state["discounts"])
        old = [] if self.rules.management == "latest" else state["columns"]
        known, new, has_negative = {np.sort(space.elements(each)).tobytes() for each in old}, [], False
        for solution in state["found"]:
            elements, cost = space.elements(solution), _cost(space, solution)
            is_negative = cost - discounts.total(elements) < state["level"] - 1e-6 * abs(cost)
            has_negative |= is_negative
            if (is_negative or not old) and (key := np.sort(elements).tobytes()) not in known:
                known.add(key)
                new.append(solution)
        columns, ages = [*old, *new], np.array(state["ages"][: len(old)] + [0] * len(new))
        costs = np.array([_cost(space, each) for each in columns])
        kept = self.rules.kept(costs, ages, np.arange(len(columns)) >= len(old))
        state.update(columns=[columns[each] for each in kept], ages=ages[kept].tolist(), found=[])
        return has_negative

    def _solve_master(self) -> None:
        state, space = self.state, self.space
        columns = [space.elements(each) for each in state["columns"]]
        costs = np.array([space.costs(each).sum() for each in columns], float)
        # A discount of at most a mean element's cost spreads a column's slack over several of them.
        master = solve_master(
            columns, costs, costs.min() / max(1, len(columns[costs.argmin()])), self.rng, self.budget
        )
        state["ages"] = np.where(master.in_basis, 0, np.array(state["ages"]) + 1).tolist()
        state["starts"] = [state["columns"][each] for each in self.rules.selected(costs, self.rng)]
        state.update(discounts=master.discounts, level=master.level)
