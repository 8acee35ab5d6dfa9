"""The dual simplex method on a dense tableau, for programs so small that HiGHS would spend its time in being
called. It minimises costs that are not negative, over rows `coefficients · x >= side`.

Its rounding is not controlled. What it proves is computed again from the rows, for any x between 0 and 1.
"""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, exhausted, inner, kernel, spend

TOLERANCE = 1e-9
_LEAST_PIVOT = 1e-7
_LEAST_SLACK = 0.01
_ROWS_PER_PLACE = 4
"""A row that is dropped frees its place in the tableau, but is still stored."""
_TIE = 1e-13
_ROUNDING = 1e-14
"""A column's weighted sum errs by less than this part of the sum of the weights."""
_PASSES_PER_PIVOT = 8
"""Choosing a pivot takes about as long as updating so many rows."""
_ENTRIES_PER_STEP = 3


class Tableau(NamedTuple):
    """With n columns, variable n + k is the surplus of row k."""

    costs: Array
    rows: Array
    """Each has its side last. Copies share these, so they must be searched depth first."""
    added: Array
    """One number: of the rows that have been added."""
    height: Array
    """One number: of the basic variables. A row that has been dropped leaves one fewer."""
    entries: Array
    """Each basic variable as a sum of the others, with its value last."""
    reduced_costs: Array
    basic: Array
    others: Array


def new_tableau(costs: Array, height: int) -> Tableau:
    return Tableau(
        costs=costs,
        rows=np.empty((_ROWS_PER_PLACE * height, len(costs) + 1)),
        added=np.zeros(1, np.int64),
        height=np.zeros(1, np.int64),
        entries=np.empty((height, len(costs) + 1)),
        reduced_costs=costs.copy(),
        basic=np.zeros(height, np.int64),
        others=np.arange(len(costs)),
    )


def copy_of(tableau: Tableau) -> Tableau:
    entries, height = np.empty_like(tableau.entries), tableau.height[0]
    entries[:height] = tableau.entries[:height]
    return tableau._replace(
        added=tableau.added.copy(),
        height=tableau.height.copy(),
        entries=entries,
        reduced_costs=tableau.reduced_costs.copy(),
        basic=tableau.basic.copy(),
        others=tableau.others.copy(),
    )


@inner
def has_room(tableau: Tableau) -> bool:
    return tableau.added[0] < len(tableau.rows) and tableau.height[0] < len(tableau.entries)


@inner
def drop_slack_rows(tableau: Tableau, first: int) -> None:
    """Of the rows from number `first` on, those that the solution more than satisfies."""
    for place in range(tableau.height[0] - 1, -1, -1):
        if tableau.basic[place] >= len(tableau.costs) + first and tableau.entries[place, -1] > _LEAST_SLACK:
            last = tableau.height[0] - 1
            tableau.basic[place], tableau.height[0] = tableau.basic[last], last
            for column in range(len(tableau.costs) + 1):
                tableau.entries[place, column] = tableau.entries[last, column]


@kernel
def add_row(tableau: Tableau, row: Array) -> bool:
    """`row` has its side last. Returns whether there was room."""
    number, new, columns = tableau.added[0], tableau.height[0], len(tableau.costs)
    if not has_room(tableau):
        return False
    for column in range(columns + 1):
        tableau.rows[number, column] = row[column]
    for column in range(columns):
        variable = tableau.others[column]
        tableau.entries[new, column] = row[variable] if variable < columns else 0.0
    tableau.entries[new, columns] = -row[columns]
    for place in range(new):
        variable = tableau.basic[place]
        if variable < columns and row[variable] != 0:
            _add_multiple(tableau.entries[new], tableau.entries[place], row[variable])
    tableau.basic[new] = columns + number
    tableau.height[0] += 1
    tableau.added[0] += 1
    return True


@inner
def _add_multiple(target: Array, source: Array, factor: float) -> None:
    for column in range(len(target)):
        target[column] += factor * source[column]


@inner
def optimise(tableau: Tableau, budget: Budget) -> int:
    """Returns -1 at the optimum, and else a row that is still violated: for want of budget, or for good."""
    while True:
        row, least = -1, -TOLERANCE
        for place in range(tableau.height[0]):
            if tableau.entries[place, -1] < least:
                row, least = place, tableau.entries[place, -1]
        if row < 0 or exhausted(budget):
            return row
        column = _entering(tableau, row)
        if column < 0:
            return row
        _pivot(tableau, row, column, budget)


@inner
def _entering(tableau: Tableau, row: int) -> int:
    """The column of least ratio, and among those the one with the largest pivot."""
    best, best_ratio, best_pivot = -1, np.inf, 0.0
    for column in range(len(tableau.costs)):
        pivot = tableau.entries[row, column]
        if pivot > _LEAST_PIVOT:
            ratio = max(0.0, tableau.reduced_costs[column]) / pivot
            if ratio < best_ratio - _TIE or (ratio <= best_ratio + _TIE and pivot > best_pivot):
                best, best_ratio, best_pivot = column, ratio, pivot
    return best


@inner
def _pivot(tableau: Tableau, row: int, column: int, budget: Budget) -> None:
    solved = tableau.entries[row]
    inverse = 1 / solved[column]
    for other in range(len(solved)):
        solved[other] *= -inverse
    solved[column] = inverse
    passes = _PASSES_PER_PIVOT
    for place in range(tableau.height[0]):
        if place != row and abs(tableau.entries[place, column]) > _TIE:
            _substitute(tableau.entries[place], solved, column)
            passes += 1
    _substitute(tableau.reduced_costs, solved, column)
    tableau.basic[row], tableau.others[column] = tableau.others[column], tableau.basic[row]
    spend(budget, passes * len(solved) // _ENTRIES_PER_STEP)


@inner
def _substitute(target: Array, solved: Array, column: int) -> None:
    factor, target[column] = target[column], 0.0
    _add_multiple(target, solved, factor)


@inner
def read_solution(tableau: Tableau, values: Array) -> None:
    for variable in range(len(values)):
        values[variable] = 0.0
    for place in range(tableau.height[0]):
        if tableau.basic[place] < len(values):
            values[tableau.basic[place]] = tableau.entries[place, -1]


@kernel
def proven_bound(tableau: Tableau, violated: int) -> float:
    """Infinite if the row that `optimise` left violated proves that there is no solution."""
    columns = len(tableau.costs)
    duals, ray = np.zeros(tableau.added[0]), np.zeros(tableau.added[0])
    for column in range(columns):
        row = tableau.others[column] - columns
        if row >= 0:
            duals[row] = tableau.reduced_costs[column]
            if violated >= 0:
                ray[row] = -tableau.entries[violated, column]
    if violated >= 0:
        if tableau.basic[violated] >= columns:
            ray[tableau.basic[violated] - columns] = 1.0
        if _lagrangian(tableau, ray, 0.0, np.zeros(columns + 1)) > 0:
            return np.inf
    return _lagrangian(tableau, duals, 1.0, np.zeros(columns + 1))


@inner
def _lagrangian(tableau: Tableau, multipliers: Array, cost_weight: float, sums: Array) -> float:
    """`sums` is room for the rows' weighted sum. No coefficient or cost may be above 1 in size."""
    weight = cost_weight
    for row in range(len(multipliers)):
        if multipliers[row] > 0:
            _add_multiple(sums, tableau.rows[row], multipliers[row])
            weight += multipliers[row]
    bound = sums[-1]
    for column in range(len(tableau.costs)):
        bound += min(0.0, cost_weight * tableau.costs[column] - sums[column])
    return bound - _ROUNDING * weight * len(sums)
