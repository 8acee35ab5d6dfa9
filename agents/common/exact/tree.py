"""Branch and cut over binary columns. Its state is plain data, so that it can go on in another process.

HiGHS's own MIP solver has no working lazy constraints, and cannot be stopped and continued.
"""

from typing import Protocol

import numpy as np
from msgspec import Struct

from teamsim.kit import HUGE, Array, Budget

from .linear_program import INFINITY, LinearProgram, Status, whole_bound

TIE_DECIMALS = 6
"""Values are rounded to so many decimals before they are ranked, so that the solver's noise breaks no tie."""

_INTEGRALITY = 1e-6
_CUT_ROUNDS = 2
"""At a node whose solution is fractional. An integral one is always checked."""
_DIVE_UP_ABOVE = 0.3
_MOST_PROBES = 6
_PROBE_ITERATIONS = 20
_LEAST_GAIN = 1e-3
"""This part of the gap is added to both of a column's gains, so that a gain of 0 does not hide the other."""
_RELATIVE_GAP = 10**9
"""A node within a part in this many of the cutoff is closed. That matters only for scaled decimals."""
_MOST_NODES = 20_000

_SORTING_STEPS_PER_NODE = 200


class Formulation(Protocol):
    """A problem's linear program, with what the tree cannot know of the problem."""

    program: LinearProgram

    def cut_off(self, values: Array, budget: Budget) -> bool:
        """Add rows that these values break and every solution keeps, and say whether there were any."""

    def accept(self, values: Array) -> int | None:
        """Take integral values that break no row as a solution, and return its value if it is one."""


class Node(Struct, array_like=True):
    bound: int
    fixed: list[int]
    """Column c is c + 1 if it is fixed at 1, and -(c + 1) if at 0."""

    def child(self, column: int, value: int) -> "Node":
        code = column + 1 if value == 1 else -(column + 1)
        return Node(self.bound, [*self.fixed, code])

    def narrowed(self, lower: Array, upper: Array) -> tuple[Array, Array] | None:
        """Copies of these bounds with the node's columns fixed, or None if the bounds forbid that."""
        ones = [code - 1 for code in self.fixed if code > 0]
        zeros = [-code - 1 for code in self.fixed if code < 0]
        if not upper[ones].all() or lower[zeros].any():
            return None
        lower, upper = lower.copy(), upper.copy()
        lower[ones] = 1
        upper[zeros] = 0
        return lower, upper

    def is_beaten_by(self, cutoff: int) -> bool:
        return self.bound >= cutoff - cutoff // _RELATIVE_GAP


class Tree(Struct):
    """The search dives from a node of least bound until it closes one, and then starts again from the top."""

    nodes: list[Node]
    """The open ones. The last is next if `diving`."""
    gains: Array
    """The pseudo-costs: for each column, by how much rounding it down and up has raised the bound, per unit.
    NaN if unknown."""
    closed: int = HUGE
    """The least bound of any node that was closed."""
    diving: bool = False

    @classmethod
    def of(cls, columns: int, bound: int) -> "Tree":
        return cls(nodes=[Node(bound, fixed=[])], gains=np.full((columns, 2), np.nan))

    @property
    def bound(self) -> int:
        return min([self.closed, *(node.bound for node in self.nodes)])

    def explore(
        self, formulation: Formulation, lower: Array, upper: Array, cutoff: int, budget: Budget
    ) -> None:
        """Work on the open nodes, within these bounds on the columns, until the budget is spent. One is
        always taken, or a program that takes a whole budget to build would never get on."""
        while self.nodes:
            node = self._pop(budget)
            if node.is_beaten_by(cutoff) or len(self.nodes) > _MOST_NODES:
                self._close(node)
            else:
                bounds = node.narrowed(lower, upper)
                if bounds is not None:
                    formulation.program.set_bounds(*bounds)
                    found = self._solve(node, formulation, cutoff, budget)
                    if found is not None:
                        cutoff = min(cutoff, found)
            if budget.exhausted:
                return

    def _pop(self, budget: Budget) -> Node:
        if not self.diving:
            self.nodes.sort(key=lambda node: -node.bound)
            budget.spend(_SORTING_STEPS_PER_NODE * len(self.nodes))
        self.diving = False
        return self.nodes.pop()

    def _push(self, node: Node) -> None:
        self.nodes.append(node)
        self.diving = True

    def _close(self, node: Node) -> None:
        """Its bound goes on counting, so the tree's is valid also if a node is given up unsolved."""
        self.closed = min(self.closed, node.bound)

    def _solve(self, node: Node, formulation: Formulation, cutoff: int, budget: Budget) -> int | None:
        """Solve and cut until the node is closed, branched on, or put back for want of budget. Returns the
        value of the solution that it gave, if any."""
        program = formulation.program
        rounds = 0
        while True:
            status = program.solve(budget)
            if status is Status.INFEASIBLE:
                return None
            node.bound = max(node.bound, whole_bound(program.duals().bound))
            if status is Status.FAILED or node.is_beaten_by(cutoff):
                self._close(node)
                return None
            if status is Status.UNFINISHED:
                self._push(node)
                return None

            values = program.solution()
            rounds += 1
            is_integral = not _is_fractional(values).any()
            if (is_integral or rounds <= _CUT_ROUNDS) and formulation.cut_off(values, budget):
                continue
            if is_integral:
                self._close(node)
                return formulation.accept(values.round())
            self._branch(node, program, values, cutoff, budget)
            return None

    def _branch(self, node: Node, program: LinearProgram, values: Array, cutoff: int, budget: Budget) -> None:
        column = self._branching_column(program, values, cutoff, budget)
        first = 1 if values[column] > _DIVE_UP_ABOVE else 0
        self._push(node.child(column, 1 - first))
        self._push(node.child(column, first))

    def _branching_column(self, program: LinearProgram, values: Array, cutoff: int, budget: Budget) -> int:
        """Pseudo-cost branching, by the product of the two expected gains. A column's pseudo-costs are first
        found by trying both its branches briefly, the most fractional columns first."""
        fractional = np.flatnonzero(_is_fractional(values))
        from_half = np.abs(values[fractional] - 0.5).round(TIE_DECIMALS)
        fractional = fractional[np.argsort(from_half, kind="stable")]
        distances = np.column_stack([values[fractional], 1 - values[fractional]])

        lower, upper = program.lower.copy(), program.upper.copy()
        at_node = program.estimate()
        unprobed = np.flatnonzero(np.isnan(self.gains[fractional, 0]))
        for index in unprobed[:_MOST_PROBES]:
            column = fractional[index]
            for value in (0, 1):
                at_child = min(_probe(program, lower, upper, column, value, budget), cutoff)
                self.gains[column, value] = max(0.0, at_child - at_node) / distances[index, value]

        expected = np.nan_to_num(self.gains[fractional] * distances, nan=0.0)
        expected += _LEAST_GAIN * max(1.0, cutoff - at_node)
        return int(fractional[np.argmax(expected.prod(axis=1))])


def _is_fractional(values: Array) -> Array:
    return np.abs(values - values.round()) >= _INTEGRALITY


def _probe(
    program: LinearProgram, lower: Array, upper: Array, column: int, value: int, budget: Budget
) -> float:
    """The objective after a few iterations with the column fixed. The program is left with it fixed."""
    lower, upper = lower.copy(), upper.copy()
    lower[column] = upper[column] = value
    program.set_bounds(lower, upper)
    status = program.solve(budget, most_iterations=_PROBE_ITERATIONS)
    return INFINITY if status is Status.INFEASIBLE else program.estimate()
