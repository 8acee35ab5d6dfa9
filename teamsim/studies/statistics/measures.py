"""What is measured of one run. Less is better in each."""

from collections.abc import Sequence
from typing import NamedTuple

from teamsim.core.sense import Sense, signed
from teamsim.core.stop import StopRule, reaches
from teamsim.studies.execution.record import CurvePoint


class Horizon(NamedTuple):
    """The span over which a run's progress is measured."""

    axis: str
    """What is counted: a field of both `StopRule` and `CurvePoint`."""
    limit: float

    @classmethod
    def of(cls, stop: StopRule) -> "Horizon":
        """Of several limits, those that repeat exactly come before the clock."""
        axis = next(name for name in ("work", "iterations", "time") if getattr(stop, name) is not None)
        return cls(axis, getattr(stop, axis))

    def position(self, point: CurvePoint) -> float:
        return getattr(point, self.axis)


def gap(objective: float, reference: float, sense: Sense = "min") -> float:
    """In percent of the reference, and positive if that is better. Anything worse than a reference of 0
    counts as 100."""
    if reaches(objective, reference) and reaches(reference, objective):
        return 0.0
    return 100 * signed(objective - reference, sense) / (abs(reference) or abs(objective))


def primal_integral(
    curve: Sequence[CurvePoint], reference: float, horizon: Horizon, sense: Sense = "min"
) -> float:
    """The mean over the horizon of the primal gap, in percent. That gap is 1 until there is a solution."""
    area = 0.0
    current_gap = 1.0
    since = 0.0
    for point in curve:
        now = min(horizon.position(point), horizon.limit)
        area += current_gap * (now - since)
        current_gap = _primal_gap(signed(point.objective, sense), signed(reference, sense))
        since = now
    if horizon.limit == 0:
        return 100 * current_gap
    area += current_gap * (horizon.limit - since)
    return 100 * area / horizon.limit


def _primal_gap(objective: float, reference: float) -> float:
    """Berthold's (2013): the distance to the reference over the larger of the two, from 0 to 1."""
    larger = max(abs(objective), abs(reference))
    if larger == 0:
        return 0.0
    return min(1.0, max(0.0, objective - reference) / larger)


def work_to_target(
    curve: Sequence[CurvePoint], target: float, horizon: Horizon, sense: Sense = "min"
) -> float:
    """A run that never gets there counts as the whole horizon."""
    arrivals = [horizon.position(point) for point in curve if reaches(point.objective, target, sense)]
    return min([horizon.limit, *arrivals])
