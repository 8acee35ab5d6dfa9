"""The curves of a run on which worth is measured: its best objective, its gap, and its memory's quality."""

import math

from teamsim.studies.design.plan import PHASES, Plan
from teamsim.studies.execution.record import Record
from teamsim.studies.statistics.worth import Curve

_WIDEST_GAP = 1.0
"""Of a run that has no bound. It is a part of the objective."""


def _end_of(plan: Plan, record: Record, other: Record) -> float:
    """A run that has stopped of itself would stay as it is for any more work."""
    if record.stop in ("time", "iterations"):
        return record.work
    return max(record.work, other.work) if plan.stop.work is None else plan.stop.work


def _in_phase(curve: Curve, plan: Plan, record: Record, phase: str | None) -> Curve:
    if phase is None:
        return curve
    end = PHASES[phase].end * curve.end
    return curve.since(min(end, record.phase_starts.get(phase, end)), end)


def best_curve(plan: Plan, record: Record, other: Record, phase: str | None) -> Curve:
    """`other` is the run that it is paired with."""
    points = [(point.work, point.objective) for point in record.curve]
    return _in_phase(Curve.of(points, _end_of(plan, record, other)), plan, record, phase)


def gap_curve(plan: Plan, record: Record, other: Record, phase: str | None) -> Curve:
    """The distance between the best objective and the lower bound, as a part of the objective."""
    events = [(point.work, point.objective, -math.inf) for point in record.curve]
    events += [(work, math.inf, bound) for work, bound in record.bounds]
    best, highest = math.inf, -math.inf
    points = []
    for work, objective, bound in sorted(events):
        best, highest = min(best, objective), max(highest, bound)
        if math.isfinite(best - highest):
            points.append((work, max(0.0, best - highest) / (abs(best) or 1)))
    if record.stop == "optimal":
        points.append((record.work, 0.0))
    curve = Curve.of(points, _end_of(plan, record, other), start=_WIDEST_GAP)
    return _in_phase(curve, plan, record, phase)


def memory_curve(plan: Plan, record: Record, other: Record, phase: str | None) -> Curve:
    """What came before the phase is left out, for a restart may since have emptied the memory."""
    start = record.phase_starts.get(phase or "", math.inf)
    points = [(work, quality) for work, quality in record.memory_curve if work >= start]
    return _in_phase(Curve.of(points, _end_of(plan, record, other)), plan, record, phase)
