"""A linear program on HiGHS whose work is counted, and whose bound is valid however it was stopped."""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from teamsim.kit import HUGE, Array, Budget

from . import highs

INFINITY = math.inf
AT_LOWER = 0
BASIC = 1
"""HiGHS's codes for the status of a column or a row."""

_TYPICAL_COST = 100
_LEAST_TYPICAL_PART = 1e-7
"""The cost taken as typical is at least this part of the largest."""
_ROUNDING = 1e-13
"""A Lagrangian bound is lowered by this part of its terms' sizes."""
_MIP_ABSOLUTE_SLACK = 1e-5
_MIP_RELATIVE_SLACK = 1e-9
_LEAST_ITERATIONS = 100

_ADDING_STEPS = 80_000
_ADDING_STEPS_PER_ROW = 6_000
_ADDING_STEPS_PER_ENTRY = 20
_STEPS_PER_SOLVE = 100_000
_START_UP_ITERATIONS = 12
"""Each solve is charged for so many more than it makes."""
_ITERATION_STEPS = 5000
_ITERATION_STEPS_PER_ROW = 40
_ITERATION_STEPS_PER_COLUMN = 4
_ITERATION_STEPS_PER_ENTRY = 1


class Row(NamedTuple):
    """The constraint `lower <= values · x[columns] <= upper`."""

    columns: Array
    values: Array
    lower: float
    upper: float


class Status(Enum):
    OPTIMAL = 1
    INFEASIBLE = 2
    UNFINISHED = 3
    FAILED = 4
    HIGH_ENOUGH = 5


_STATUS_OF = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kIterationLimit": Status.UNFINISHED,
    "kObjectiveBound": Status.HIGH_ENOUGH,
}


class Duals(NamedTuple):
    """Multipliers for the rows, and what they prove. All are in the units of the costs."""

    bound: float
    rows: Array
    reduced_costs: Array


class IntegralResult(NamedTuple):
    bound: float
    """Unlike that of `Duals`, it rests on the solver's tolerances."""
    values: Array | None
    """The best solution found."""
    is_finished: bool
    """Whether more nodes would be of no use."""


class LinearProgram:
    """Minimise `offset + costs · x` within finite bounds on x."""

    def __init__(self, costs: Array, lower: Array, upper: Array, offset: float = 0.0) -> None:
        self.costs = np.asarray(costs, float)
        self.offset = offset
        self.lower = np.array(lower, float)
        self.upper = np.array(upper, float)
        self._unit = _cost_unit(self.costs)

        # Our own copy of the rows, from which bounds are computed.
        self._entry_rows = np.zeros(0, np.int64)
        self._entry_columns = np.zeros(0, np.int64)
        self._entry_values = np.zeros(0)
        self._row_lower = np.zeros(0)
        self._row_upper = np.zeros(0)

        self._solver = highs.new_solver()
        self._solver.setOptionValue("presolve", "off")
        self._solver.setOptionValue("simplex_dual_edge_weight_strategy", highs.DEVEX)  # Needs no warming up.
        self._solver.setOptionValue("simplex_strategy", highs.CHOOSE_SIMPLEX)  # Primal after new columns.
        empty = np.zeros(0, np.int32)
        self._solver.addCols(
            len(costs), self.costs / self._unit, self.lower, self.upper, 0, empty, empty, empty
        )

    @property
    def _row_count(self) -> int:
        return len(self._row_lower)

    def add_rows(self, rows: Sequence[Row], budget: Budget) -> None:
        if not rows:
            return
        lengths = np.array([len(row.columns) for row in rows])
        starts = lengths.cumsum() - lengths
        columns = np.concatenate([row.columns for row in rows])
        values = np.concatenate([row.values for row in rows])
        lower = np.array([row.lower for row in rows], float)
        upper = np.array([row.upper for row in rows], float)
        self._solver.addRows(len(rows), lower, upper, len(columns), starts, columns, values)

        numbers = self._row_count + np.arange(len(rows))
        self._entry_rows = np.append(self._entry_rows, np.repeat(numbers, lengths))
        self._entry_columns = np.append(self._entry_columns, columns)
        self._entry_values = np.append(self._entry_values, values)
        self._row_lower = np.append(self._row_lower, lower)
        self._row_upper = np.append(self._row_upper, upper)
        entries = len(self._entry_values)
        budget.spend(_ADDING_STEPS + _ADDING_STEPS_PER_ROW * len(rows) + _ADDING_STEPS_PER_ENTRY * entries)

    def set_bounds(self, lower: Array, upper: Array) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower = np.array(lower, float)
        self.upper = np.array(upper, float)
        self._solver.changeColsBounds(len(changed), changed, self.lower[changed], self.upper[changed])

    def set_row_upper(self, row: int, upper: float) -> None:
        if upper != self._row_upper[row]:
            self._row_upper[row] = upper
            self._solver.changeRowBounds(row, self._row_lower[row], upper)

    def solve(self, budget: Budget, most_iterations: int | None = None, enough: float = INFINITY) -> Status:
        """The simplex method from the present basis, by default for as many iterations as the budget has
        left. It stops once its duals show that the objective is above `enough`."""
        steps_per_iteration = self._steps_per_iteration()
        if most_iterations is None:
            affordable = (budget.steps - int(budget.spent[0])) // steps_per_iteration
            most_iterations = min(highs.LARGEST_LIMIT, max(_LEAST_ITERATIONS, affordable))
        self._solver.setOptionValue("simplex_iteration_limit", most_iterations)
        self._solver.setOptionValue("objective_bound", (enough - self.offset) / self._unit)
        highs.run(self._solver)
        iterations = max(0, self._solver.getInfo().simplex_iteration_count)
        budget.spend(_STEPS_PER_SOLVE + steps_per_iteration * (_START_UP_ITERATIONS + iterations))

        status = _STATUS_OF.get(self._solver.getModelStatus().name, Status.FAILED)
        if status is Status.INFEASIBLE and self.ray().bound <= 0:
            return Status.FAILED
        return status

    def _steps_per_iteration(self) -> int:
        return (
            _ITERATION_STEPS
            + _ITERATION_STEPS_PER_ROW * self._row_count
            + _ITERATION_STEPS_PER_COLUMN * len(self.costs)
            + _ITERATION_STEPS_PER_ENTRY * len(self._entry_values)
        )

    def ray(self) -> Duals:
        """The solver's reason for finding no solution, as duals for the program without its costs. By
        Farkas's lemma, a bound above 0 proves that there is none."""
        _, has_ray, ray = self._solver.getDualRay()
        multipliers = np.array(ray) if has_ray else np.zeros(0)
        return self._lagrangian(multipliers, costs=np.zeros(len(self.costs)), offset=0.0)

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

    def _lagrangian(self, proposed: Array, costs: Array, offset: float) -> Duals:
        """A proposed multiplier that is missing, not finite or of the wrong sign is taken as 0."""
        multipliers = np.zeros(self._row_count)
        multipliers[: len(proposed)] = np.nan_to_num(proposed, posinf=0, neginf=0)
        sides = np.where(multipliers > 0, self._row_lower, self._row_upper)
        is_unbounded = np.isinf(sides)
        multipliers[is_unbounded] = 0
        sides[is_unbounded] = 0

        weighted_entries = self._entry_values * multipliers[self._entry_rows]
        reduced_costs = costs - np.bincount(self._entry_columns, weighted_entries, minlength=len(costs))
        cheapest_x = np.where(reduced_costs > 0, self.lower, self.upper)
        terms = np.concatenate([multipliers * sides, reduced_costs * cheapest_x, [offset]])
        error = _ROUNDING * (np.abs(terms).sum() + np.abs(multipliers).sum())
        return Duals(float(terms.sum() - error), multipliers, reduced_costs)

    def basis(self) -> tuple[Array, Array]:
        """The status of each column and each row."""
        basis = self._solver.getBasis()
        if not basis.valid:
            return np.full(len(self.costs), AT_LOWER, np.int8), np.full(self._row_count, BASIC, np.int8)
        return highs.status_codes(basis.col_status), highs.status_codes(basis.row_status)

    def pruned_basis(self, permanent: int, newest: int) -> tuple[Array, Array, Array]:
        """The basis without the rows that do not bind, though the first `permanent` and the last `newest`
        always stay. The third array says of each row after the permanent ones whether it stayed."""
        columns, rows = self.basis()
        is_kept = rows != BASIC
        is_kept[:permanent] = True
        is_kept[max(0, len(rows) - newest) :] = True
        return columns, rows[is_kept], is_kept[permanent:]

    def set_basis(self, columns: Array, rows: Array) -> None:
        """HiGHS mends a basis that has lost or gained a few columns."""
        self._solver.setBasis(highs.basis_from_codes(columns, rows))

    def solve_integral(self, integral: Array, most_nodes: int, cutoff: float = INFINITY) -> IntegralResult:
        """Hand the program to HiGHS's own branch and cut, with these columns integral."""
        solver = highs.new_solver()
        solver.passModel(self._solver.getLp())
        solver.changeColsIntegrality(len(integral), integral, np.ones(len(integral), np.uint8))
        solver.setOptionValue("presolve", "off")  # It cuts off optima where numbers span many magnitudes.
        solver.setOptionValue("mip_rel_gap", 0.0)
        solver.setOptionValue("mip_max_nodes", min(most_nodes, highs.LARGEST_LIMIT))
        solver.setOptionValue("objective_bound", (cutoff - self.offset) / self._unit)
        highs.run(solver)

        status = solver.getModelStatus().name
        if status in ("kInfeasible", "kObjectiveBound"):
            return IntegralResult(cutoff, None, is_finished=True)
        info = solver.getInfo()
        values = None
        if info.primal_solution_status == highs.FEASIBLE:
            values = np.array(solver.getSolution().col_value)
        if status not in ("kOptimal", "kSolutionLimit"):
            return IntegralResult(-INFINITY, values, is_finished=True)
        claimed = info.mip_dual_bound
        bound = self.offset + self._unit * (
            claimed - _MIP_ABSOLUTE_SLACK - _MIP_RELATIVE_SLACK * abs(claimed)
        )
        return IntegralResult(min(cutoff, bound), values, is_finished=status == "kOptimal")


def _cost_unit(costs: Array) -> float:
    """HiGHS's tolerances are absolute, so it gets the costs in a unit that makes a typical one about 100. The
    unit is a power of two, which rounds nothing."""
    sizes = np.abs(costs[costs != 0])
    typical = 1.0
    if len(sizes):
        typical = max(float(np.median(sizes)), _LEAST_TYPICAL_PART * float(sizes.max()))
    return 2.0 ** round(math.log2(typical / _TYPICAL_COST))


def whole_bound(bound: float) -> int:
    """Values are integers from 0 up, so a bound may be rounded up."""
    return math.ceil(min(max(0.0, bound), HUGE))
