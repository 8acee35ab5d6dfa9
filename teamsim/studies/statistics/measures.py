"""What is measured of one run. Less is better in each."""

from collections.abc import Sequence

from teamsim.core.stop import StopRule, reaches
from teamsim.studies.execution.trial import Point

MEASURES = {"anytime": "primal_integral", "final": "gap", "target": "work_to_target"}
"""The user's name for each measure, and its column."""


def axis_of(stop: StopRule) -> str:
    """The field of a `Point` and of the rule along which progress is counted."""
    return next(name for name in ("work", "iterations", "time") if getattr(stop, name) is not None)


def gap(objective: float, reference: float) -> float:
    """In percent of the reference. Anything above a reference of 0 counts as 100."""
    if reaches(objective, reference) and reaches(reference, objective):
        return 0.0
    return 100 * (objective - reference) / (abs(reference) or abs(objective))


def primal_integral(curve: Sequence[Point], reference: float, axis: str, budget: float) -> float:
    """The mean over the budget of Berthold's (2013) primal gap, in percent. That gap is the distance to
    the reference over the larger of the two, and 100 until there is a solution."""
    area, since, height = 0.0, 0.0, 1.0
    for point in curve:
        now = min(getattr(point, axis), budget)
        area += height * (now - since)
        larger = max(abs(point.objective), abs(reference))
        since, height = now, min(1.0, max(0.0, point.objective - reference) / larger) if larger else 0.0
    return 100 * (area + height * (budget - since)) / budget if budget else 100 * height


def work_to_target(curve: Sequence[Point], target: float, axis: str, budget: float) -> float:
    """A run that never gets there counts as the whole budget."""
    return min([budget, *(getattr(point, axis) for point in curve if reaches(point.objective, target))])


def target_for(text: str, reference: float) -> float:
    """A value, or a percentage above the reference. Raises ValueError if it is neither."""
    return reference + abs(reference) * float(text[:-1]) / 100 if text.endswith("%") else float(text)
