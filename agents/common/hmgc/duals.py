"""Optimal duals of the master program, whose columns are whole solutions (sections 5.1.1 and 5.2.2).

The dual is: maximise L such that, for each column p, L and the duals d of p's elements sum to at most its
cost, with d >= 0. L is the least cost of a column whatever d is. Zeros are optimal too, and change nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget

from ..exact.linear_program import BASIC, INFINITY, LinearProgram, Row


class Discounts(NamedTuple):
    """What is taken off the costs of some elements, which are in order."""

    elements: Array
    amounts: Array

    @classmethod
    def of(cls, elements: Sequence[int] | Array = (), amounts: Sequence[float] | Array = ()) -> "Discounts":
        distinct, places = np.unique(np.asarray(elements, np.int64), return_inverse=True)
        sums = np.bincount(places, np.asarray(amounts, float)).astype(float)
        return cls(distinct[sums > 0], sums[sums > 0])

    def plus(self, other: "Discounts") -> "Discounts":
        return Discounts.of(np.append(self.elements, other.elements), np.append(self.amounts, other.amounts))

    def total(self, elements: Array) -> float:
        return float(self.amounts[np.isin(self.elements, elements)].sum())


class Master(NamedTuple):
    level: float
    """L, the dual of the row that makes the columns' weights sum to 1."""
    discounts: Discounts
    in_basis: Array


def solver_free_duals(
    columns: list[Array], costs: Array, rng: np.random.Generator, budget: Budget
) -> Discounts:
    """Section 5.2.2: the column with the least slack gives all of it to one element that no earlier
    column has."""
    slack = costs - costs.min()
    elements, owners = np.concatenate(columns), np.repeat(np.arange(len(columns)), [*map(len, columns)])
    is_spoken_for, is_waiting = (
        np.zeros(elements.max(initial=0) + 1, np.bool_),
        np.ones(len(columns), np.bool_),
    )
    chosen, amounts = [], []
    for _ in columns:
        column = int(np.where(is_waiting, slack, np.inf).argmin())
        free = columns[column][~is_spoken_for[columns[column]]]
        is_waiting[column], is_spoken_for[free] = False, True
        if len(free):
            chosen.append(rng.choice(free))
            amounts.append(slack[column])
            slack[owners[elements == chosen[-1]]] -= amounts[-1]
    budget.spend(len(columns) * (30_000 + len(elements) // 2))
    return Discounts.of(chosen, amounts)


def solve_master(
    columns: list[Array], costs: Array, ceiling: float, rng: np.random.Generator, budget: Budget
) -> Master:
    """With HiGHS: the master gives L, and a second program over its optimal duals takes one with large
    discounts, none above `ceiling`."""
    elements, places = np.unique(np.concatenate(columns), return_inverse=True)
    rows = np.split(places, np.cumsum([*map(len, columns)])[:-1])
    level = _level(rows, costs, len(elements), budget)
    if not len(elements):
        return Master(level, Discounts.of(), costs == costs.min())
    slack, unit = np.maximum(0, costs - level), ceiling or 1.0
    program = LinearProgram(
        -rng.uniform(1, 2, len(elements)), np.zeros(len(elements)), np.ones(len(elements))
    )
    program.add_rows(
        [Row(row, np.ones(len(row)), -INFINITY, room / unit) for row, room in zip(rows, slack, strict=True)],
        budget,
    )
    program.solve(budget, most_iterations=10**6)
    # A row that binds in the dual is a column that is basic in the master.
    in_basis = (program.basis()[1] != BASIC) | (costs == costs.min())
    return Master(level, Discounts.of(elements, ceiling * program.solution().clip(0)), in_basis)


def _level(rows: list[Array], costs: Array, element_count: int, budget: Budget) -> float:
    """The master's columns are the solutions' weights, then an x for each element, which equals its use."""
    count, all_costs = len(rows), np.append(costs, np.zeros(element_count))
    owners, places = np.repeat(np.arange(count), [*map(len, rows)]), np.concatenate(rows)
    users = np.split(owners[np.argsort(places, kind="stable")], np.bincount(places).cumsum())[:element_count]
    uses = [
        Row(np.append(each, count + at), np.append(np.ones(len(each)), -1), 0, 0)
        for at, each in enumerate(users)
    ]
    program = LinearProgram(all_costs, np.zeros(len(all_costs)), np.full(len(all_costs), 2))
    program.add_rows([Row(np.arange(count), np.ones(count), 1, 1), *uses], budget)
    program.solve(budget, most_iterations=10**6)
    return program.estimate()
