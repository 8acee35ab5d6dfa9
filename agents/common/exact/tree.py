"""Branch and cut over binary columns. Its state is plain data, so that it can go on in another process.

HiGHS's own MIP solver has no working lazy constraints, and cannot be stopped and continued.
"""

from typing import Protocol

import numpy as np
from msgspec import Struct

from teamsim.kit import Array, Budget

from .linear_program import INFINITY, LinearProgram, Status, whole_bound

INTEGRALITY = 1e-6
_CUT_ROUNDS = 2
_MOST_PROBES, _PROBE_ITERATIONS = 6, 20
_RELATIVE_GAP = 10**9
"""A node within a part in this many of the cutoff is closed. That matters only for scaled decimals."""
_MOST_NODES = 20_000


class Formulation(Protocol):
    program: LinearProgram

    def cut_off(self, values: Array, budget: Budget) -> bool:
        """Add rows that these values break and every solution keeps, and say whether there were any."""

    def accept(self, values: Array) -> int | None:
        """Take integral values that break no row as a solution, and return its value if it is one."""


class Node(Struct, array_like=True):
    bound: int
    fixed: list[int]
    """Column c is c + 1 if it is fixed at 1, and -(c + 1) if at 0."""


class Tree(Struct):
    nodes: list[Node]
    """The open ones. The last is next if `diving`."""
    gains: Array
    """For each column, by how much rounding it down and up has raised the bound, per unit; NaN if unknown."""
    closed: int = 2**62
    """The least bound of any node that was closed."""
    diving: bool = False

    @classmethod
    def of(cls, columns: int, bound: int) -> "Tree":
        return cls([Node(bound, [])], np.full((columns, 2), np.nan))

    @property
    def bound(self) -> int:
        return min([self.closed, *(node.bound for node in self.nodes)])

    def explore(
        self, formulation: Formulation, lower: Array, upper: Array, cutoff: int, budget: Budget
    ) -> None:
        """Work on the open nodes, within these bounds on the columns, until the budget is spent. One is
        always taken, or a program that takes a whole budget to build would never get on."""
        while self.nodes:
            if not self.diving:
                self.nodes.sort(key=lambda each: -each.bound)
                budget.spend(200 * len(self.nodes))
            node, self.diving = self.nodes.pop(), False
            ones, zeros = [c - 1 for c in node.fixed if c > 0], [-c - 1 for c in node.fixed if c < 0]
            if _is_beaten(node, cutoff) or len(self.nodes) > _MOST_NODES:
                self.closed = min(self.closed, node.bound)
            elif upper[ones].all() and not lower[zeros].any():
                node_lower, node_upper = lower.copy(), upper.copy()
                node_lower[ones], node_upper[zeros] = 1, 0
                formulation.program.set_bounds(node_lower, node_upper)
                cutoff = self._work_on(node, formulation, cutoff, budget)
            if budget.exhausted:
                return

    def _work_on(self, node: Node, formulation: Formulation, cutoff: int, budget: Budget) -> int:
        program, rounds = formulation.program, 0
        while (status := program.solve(budget)) is not Status.INFEASIBLE:
            node.bound = max(node.bound, whole_bound(program.duals().bound))
            if status is Status.FAILED or _is_beaten(node, cutoff):
                self.closed = min(self.closed, node.bound)
                break
            if status is Status.UNFINISHED:
                self._push(node)
                break
            values, rounds = program.solution(), rounds + 1
            is_integral = np.abs(values - values.round()).max() < INTEGRALITY
            if (is_integral or rounds <= _CUT_ROUNDS) and formulation.cut_off(values, budget):
                continue
            if is_integral:
                self.closed = min(self.closed, node.bound)
                found = formulation.accept(values.round())
                return cutoff if found is None else min(cutoff, found)
            column = self._choose(program, values, cutoff, budget)
            for sign in (-1, 1) if values[column] > 0.3 else (1, -1):
                self._push(Node(node.bound, [*node.fixed, sign * (column + 1)]))
            break
        return cutoff

    def _push(self, node: Node) -> None:
        self.nodes.append(node)
        self.diving = True

    def _choose(self, program: LinearProgram, values: Array, cutoff: int, budget: Budget) -> int:
        """Pseudo-cost branching. A column's costs are first found by trying both its branches briefly."""
        fractional = np.flatnonzero(np.abs(values - values.round()) >= INTEGRALITY)
        fractional = fractional[np.argsort(np.abs(values[fractional] - 0.5).round(6), kind="stable")]
        moves = np.column_stack([values[fractional], 1 - values[fractional]])
        lower, upper, here = program.lower.copy(), program.upper.copy(), program.estimate()
        for index in np.flatnonzero(np.isnan(self.gains[fractional, 0]))[:_MOST_PROBES]:
            column = fractional[index]
            for side in (0, 1):
                probe_lower, probe_upper = lower.copy(), upper.copy()
                probe_lower[column] = probe_upper[column] = side
                program.set_bounds(probe_lower, probe_upper)
                there = (
                    INFINITY
                    if program.solve(budget, _PROBE_ITERATIONS) is Status.INFEASIBLE
                    else program.estimate()
                )
                self.gains[column, side] = max(0.0, min(there, cutoff) - here) / moves[index, side]
        expected = np.nan_to_num(self.gains[fractional] * moves, nan=0.0) + 1e-3 * max(1.0, cutoff - here)
        return int(fractional[np.argmax(expected.prod(axis=1))])


def _is_beaten(node: Node, cutoff: int) -> bool:
    return node.bound >= cutoff - cutoff // _RELATIVE_GAP
