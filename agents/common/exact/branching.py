"""Chooses the decision to branch on, by pseudo-costs.

`gains` has them: for each decision, by how much rounding it down and up has raised the bound, per unit. They
are NaN while unknown.
"""

import numpy as np

from teamsim.kit import Array, Budget

from .formulation import Formulation
from .linear_program import INFINITY, Status

TIE_DECIMALS = 6
"""Values are rounded to so many decimals before they are ranked, so that the solver's noise breaks no tie."""

_INTEGRALITY = 1e-6
_PROBE_ITERATIONS = 20
_LEAST_GAIN = 1e-3
"""This part of the gap is added to both of a decision's gains, so that a gain of 0 does not hide the
other."""

Bounds = tuple[Array, Array]
"""The lower and the upper one of each decision."""


def is_fractional(values: Array) -> Array:
    return np.abs(values - values.round()) >= _INTEGRALITY


def choose_decision(
    formulation: Formulation, gains: Array, bounds: Bounds, values: Array, cutoff: int, budget: Budget
) -> int:
    """The one with the greatest product of its two expected gains. A decision's pseudo-costs are first found
    by trying both its branches briefly, the most fractional decisions first."""
    candidates = formulation.candidates(np.flatnonzero(is_fractional(values)), values)
    from_half = np.abs(values[candidates] - 0.5).round(TIE_DECIMALS)
    candidates = candidates[np.argsort(from_half, kind="stable")]
    distances = np.column_stack([values[candidates], 1 - values[candidates]])

    at_node = formulation.program.estimate()
    unprobed = np.flatnonzero(np.isnan(gains[candidates, 0]))
    for index in unprobed[: formulation.tactics.most_probes]:
        decision = candidates[index]
        for value in (0, 1):
            at_child = min(_probe(formulation, bounds, decision, value, budget), cutoff)
            gains[decision, value] = max(0.0, at_child - at_node) / distances[index, value]

    expected = np.nan_to_num(gains[candidates] * distances, nan=0.0)
    expected += _LEAST_GAIN * max(1.0, cutoff - at_node)
    return int(candidates[np.argmax(expected.prod(axis=1))])


def learn(gains: Array, decision: int, value: int, gain_per_unit: float, rate: float) -> None:
    gains[decision, value] += rate * (max(0.0, gain_per_unit) - gains[decision, value])


def _probe(formulation: Formulation, bounds: Bounds, decision: int, value: int, budget: Budget) -> float:
    """The objective after a few iterations with the decision fixed. The program is left with it fixed."""
    lower, upper = (each.copy() for each in bounds)
    lower[decision] = upper[decision] = value
    if not formulation.restrict(lower, upper, budget):
        return INFINITY
    status = formulation.program.solve(budget, most_iterations=_PROBE_ITERATIONS)
    return INFINITY if status is Status.INFEASIBLE else formulation.program.estimate()
