"""The curves of a run on which worth is measured: its best objective, its gap, and its memory's quality.

Objectives are signed here, so every curve falls, and what is built on them need not know the sense.
"""

import math
from collections.abc import Iterable

from teamsim.core.sense import signed
from teamsim.studies.design.plan import PHASES, Plan
from teamsim.studies.execution.record import Record
from teamsim.studies.statistics.worth import Curve

_WIDEST_GAP = 1.0
"""Of a run that has no bound."""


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


def _signed(points: Iterable[tuple[float, float]], record: Record) -> list[tuple[float, float]]:
    return [(work, signed(objective, record.sense)) for work, objective in points]


def _signed_bests(record: Record) -> list[tuple[float, float]]:
    return _signed(((point.work, point.objective) for point in record.curve), record)


def best_curve(plan: Plan, record: Record, other: Record, phase: str | None) -> Curve:
    """`other` is the run that it is paired with."""
    points = _signed_bests(record)
    return _in_phase(Curve.of(points, _end_of(plan, record, other)), plan, record, phase)


def gap_curve(plan: Plan, record: Record, other: Record, phase: str | None) -> Curve:
    """The distance between the best objective and the bound, as a part of the larger of the two."""
    events = [(work, objective, -math.inf) for work, objective in _signed_bests(record)]
    events += [(work, math.inf, bound) for work, bound in _signed(record.bounds, record)]
    best, highest = math.inf, -math.inf
    points = []
    for work, objective, bound in sorted(events):
        best, highest = min(best, objective), max(highest, bound)
        if math.isfinite(best - highest):
            points.append((work, max(0.0, best - highest) / (max(abs(best), abs(highest)) or 1)))
    if record.stop == "optimal":
        points.append((record.work, 0.0))
    curve = Curve.of(points, _end_of(plan, record, other), start=_WIDEST_GAP)
    return _in_phase(curve, plan, record, phase)


def memory_curve(plan: Plan, record: Record, other: Record, phase: str | None) -> Curve:
    """What came before the phase is left out, for a restart may since have emptied the memory."""
    start = record.phase_starts.get(phase or "", math.inf)
    points = [(work, quality) for work, quality in _signed(record.memory_curve, record) if work >= start]
    return _in_phase(Curve.of(points, _end_of(plan, record, other)), plan, record, phase)
