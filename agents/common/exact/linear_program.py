"""A linear program on HiGHS whose work is counted, and whose bound is valid however it was stopped."""

import math
from collections.abc import Sequence
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from teamsim.kit import Array, Budget

INFINITY = math.inf
BASIC, AT_LOWER = 1, 0
"""HiGHS's codes for the status of a column or a row."""

_ROUNDING = 1e-13
_LEAST_ITERATIONS = 100
_STEPS_PER_SOLVE = 400_000


class Row(NamedTuple):
    columns: Array
    values: Array
    lower: float
    upper: float


class Status(Enum):
    OPTIMAL = 1
    INFEASIBLE = 2
    UNFINISHED = 3
    FAILED = 4


class Duals(NamedTuple):
    """Multipliers for the rows, and what they prove. All are in the units of the costs."""

    bound: float
    rows: Array
    reduced_costs: Array


def new_solver() -> Any:
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    return solver


def _run(solver: Any) -> None:
    """HiGHS keeps one pool of threads for all its solvers, and refuses to run one that wants another number.
    So the pool is dropped before, in case the caller's program made it, and after, for that program."""
    solver.resetGlobalScheduler(True)
    try:
        status = solver.run()
    finally:
        solver.resetGlobalScheduler(True)
    if status.name == "kError" and solver.getModelStatus().name == "kNotset":
        raise RuntimeError("HiGHS refused to run")


class LinearProgram:
    """Minimise `offset + costs · x` within finite bounds on x."""

    def __init__(self, costs: Array, lower: Array, upper: Array, offset: float = 0.0) -> None:
        self.costs, self.offset = np.asarray(costs, float), offset
        self.lower, self.upper = np.array(lower, float), np.array(upper, float)
        sizes = np.abs(self.costs[self.costs != 0])
        # HiGHS's tolerances are absolute, so typical costs are brought near 100, by a power of two.
        typical = max(float(np.median(sizes)), 1e-7 * float(sizes.max())) if len(sizes) else 1.0
        self._unit = 2.0 ** round(math.log2(typical / 100))
        self._solver = new_solver()
        self._solver.setOptionValue("presolve", "off")
        self._solver.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex needs no warming up.
        self._solver.setOptionValue("simplex_strategy", 0)  # Primal after new columns, else dual.
        nothing = np.zeros(0, np.int32)
        self._solver.addCols(
            len(costs), self.costs / self._unit, self.lower, self.upper, 0, nothing, nothing, nothing
        )
        self._row_of, self._column_of, self._values = (
            np.zeros(0, np.int64),
            np.zeros(0, np.int64),
            np.zeros(0),
        )
        self._row_lower, self._row_upper = np.zeros(0), np.zeros(0)

    def add_rows(self, rows: Sequence[Row], budget: Budget) -> None:
        if not rows:
            return
        lengths = np.array([len(row.columns) for row in rows])
        columns, values = (
            np.concatenate([row.columns for row in rows]),
            np.concatenate([row.values for row in rows]),
        )
        lower, upper = np.array([[row.lower, row.upper] for row in rows], float).T.copy()
        self._solver.addRows(
            len(rows), lower, upper, len(columns), lengths.cumsum() - lengths, columns, values
        )
        self._row_of = np.append(
            self._row_of, np.repeat(np.arange(len(rows)) + len(self._row_lower), lengths)
        )
        self._column_of, self._values = np.append(self._column_of, columns), np.append(self._values, values)
        self._row_lower, self._row_upper = (
            np.append(self._row_lower, lower),
            np.append(self._row_upper, upper),
        )
        budget.spend(200_000 + 20_000 * len(rows) + 20 * len(self._values))

    def set_bounds(self, lower: Array, upper: Array) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower, self.upper = np.array(lower, float), np.array(upper, float)
        self._solver.changeColsBounds(len(changed), changed, self.lower[changed], self.upper[changed])

    def solve(self, budget: Budget, most_iterations: int | None = None) -> Status:
        """The simplex method from the present basis, for as many iterations as the budget has left."""
        per_iteration = 5000 + 40 * len(self._row_lower) + 4 * len(self.costs) + len(self._values)
        affordable = (budget.steps - int(budget.spent[0])) // per_iteration
        limit = most_iterations or min(2**30, max(_LEAST_ITERATIONS, affordable))
        self._solver.setOptionValue("simplex_iteration_limit", limit)
        _run(self._solver)
        budget.spend(
            _STEPS_PER_SOLVE + per_iteration * (20 + max(0, self._solver.getInfo().simplex_iteration_count))
        )
        known = {
            "kOptimal": Status.OPTIMAL,
            "kInfeasible": Status.INFEASIBLE,
            "kIterationLimit": Status.UNFINISHED,
        }
        status = known.get(self._solver.getModelStatus().name, Status.FAILED)
        if status is Status.INFEASIBLE and not self._is_proven_infeasible():
            return Status.FAILED
        return status

    def _is_proven_infeasible(self) -> bool:
        """By Farkas's lemma: with no costs, the solver's ray gives a bound above 0."""
        _, has_ray, ray = self._solver.getDualRay()
        return has_ray and self._lagrangian(np.array(ray), np.zeros(len(self.costs)), 0.0).bound > 0

    def solution(self) -> Array:
        return np.array(self._solver.getSolution().col_value)

    def estimate(self) -> float:
        """The solver's own objective value, for choices that prove nothing."""
        return self.offset + self._unit * self._solver.getInfo().objective_function_value

    def duals(self) -> Duals:
        """Any multipliers of the right signs give a Lagrangian bound (Neumaier and Shcherbina, 2004). It is
        computed here, so it does not rest on the solver's tolerances or on its having finished."""
        multipliers = np.array(self._solver.getSolution().row_dual) * self._unit
        return self._lagrangian(multipliers, self.costs, self.offset)

    def _lagrangian(self, multipliers: Array, costs: Array, offset: float) -> Duals:
        rows = np.zeros(len(self._row_lower))
        rows[: len(multipliers)] = np.nan_to_num(multipliers, posinf=0, neginf=0)
        sides = np.where(rows > 0, self._row_lower, self._row_upper)
        rows[np.isinf(sides)], sides[np.isinf(sides)] = 0, 0
        terms = self._values * rows[self._row_of]
        reduced = costs - np.bincount(self._column_of, terms, len(costs))
        parts = np.concatenate(
            [rows * sides, reduced * np.where(reduced > 0, self.lower, self.upper), [offset]]
        )
        error = _ROUNDING * (np.abs(parts).sum() + np.abs(rows).sum())
        return Duals(float(parts.sum() - error), rows, reduced)

    def basis(self) -> tuple[Array, Array]:
        """The status of each column and each row."""
        basis = self._solver.getBasis()
        if not basis.valid:
            return np.full(len(self.costs), AT_LOWER, np.int8), np.full(len(self._row_lower), BASIC, np.int8)
        columns, rows = (
            np.array([each.value for each in part], np.int8) for part in (basis.col_status, basis.row_status)
        )
        return columns, rows

    def pruned_basis(self, permanent: int, newest: int) -> tuple[Array, Array, Array]:
        """The basis less the rows that do not bind, but for the first and the last so many; and for each
        row after the first so many, whether it was kept."""
        columns, rows = self.basis()
        is_kept = rows != BASIC
        is_kept[:permanent] = is_kept[len(rows) - min(newest, len(rows)) :] = True
        return columns, rows[is_kept], is_kept[permanent:]

    def set_basis(self, columns: Array, rows: Array) -> None:
        """HiGHS mends a basis that has lost or gained a few columns."""
        import highspy

        statuses = [highspy.HighsBasisStatus(code) for code in range(5)]
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = (
            [statuses[code] for code in part.tolist()] for part in (columns, rows)
        )
        self._solver.setBasis(basis)

    def solve_integral(
        self, integral: Array, most_nodes: int, cutoff: float = INFINITY
    ) -> tuple[float, Array | None, bool]:
        """Hand the program to HiGHS's own branch and cut. Returns its bound, which rests on its tolerances,
        its best solution, and whether it has finished."""
        solver = new_solver()
        solver.passModel(self._solver.getLp())
        solver.changeColsIntegrality(len(integral), integral, np.ones(len(integral), np.uint8))
        solver.setOptionValue("presolve", "off")  # It cuts off optima where numbers span many magnitudes.
        solver.setOptionValue("mip_rel_gap", 0.0)
        solver.setOptionValue("mip_max_nodes", min(most_nodes, 2**30))
        solver.setOptionValue("objective_bound", (cutoff - self.offset) / self._unit)
        _run(solver)
        status, info = solver.getModelStatus().name, solver.getInfo()
        if status in ("kInfeasible", "kObjectiveBound"):
            return cutoff, None, True
        values = np.array(solver.getSolution().col_value) if info.primal_solution_status == 2 else None
        if status not in ("kOptimal", "kSolutionLimit"):
            return -INFINITY, values, True
        bound = self._unit * (info.mip_dual_bound - 1e-5 - 1e-9 * abs(info.mip_dual_bound))
        return min(cutoff, self.offset + bound), values, status == "kOptimal"


def whole_bound(bound: float) -> int:
    """Values are integers from 0 up, so a bound may be rounded up."""
    return math.ceil(min(max(0.0, bound), 2.0**62))
