"""Worth: the factor by which the work to reach the same quality grows without something.

Two paired runs give one estimate: the mean, over a dozen targets, of the logarithm of the ratio of the work
that the two need to reach the target.

The targets are points on the whole team's mean curve over the other seeds (of two teams, on the better
curve), so they do not come from the runs that they judge. (A median curve has its points on the plateaus
where runs linger, which doubled the spread of the estimates.) Where that curve is no guide, as for two small
parts of the team, or late in a run, the targets are read off the better of the pair's own two curves. That
favours neither run, but has a wider spread.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from teamsim.core.problem import Array

TARGET_POINTS = np.geomspace(1 / 20, 1 / 2, 12)
"""In parts of the budget. They end at a half, so that a run may need twice the work and still get there."""
LATEST_POINT = 0.85
"""A run that ends short of what its partner had at this point is behind by more than the usual margin."""
_ROUNDING = 1e-12


class Curve(NamedTuple):
    """The best value so far against work. Less is better."""

    works: Array
    values: Array
    """Falling."""
    end: float
    """The work up to which the curve is known."""
    start: float = np.inf
    """The value before any work, which is no target."""

    @classmethod
    def of(cls, points: Sequence[tuple[float, float]], end: float, start: float = np.inf) -> "Curve":
        """From pairs of work and value, in the order of work. The values need not fall."""
        works, values = np.array([(0.0, start), *points], float).T
        return cls(works, np.minimum.accumulate(values), end, start)

    def since(self, origin: float, end: float) -> "Curve":
        """The part between two amounts of work, with the work counted from the first."""
        is_inside = (self.works > origin) & (self.works <= end)
        points = zip(self.works[is_inside] - origin, self.values[is_inside], strict=True)
        return Curve.of(list(points), end - origin, start=float(self.at(np.array(origin))))

    def at(self, works: Array) -> Array:
        return self.values[np.searchsorted(self.works, works, side="right") - 1]

    def work_to(self, targets: Array) -> Array:
        """Infinite for a target that it does not reach before its end."""
        places = np.searchsorted(-self.values, -(targets + _ROUNDING * np.abs(targets)))
        works = np.append(self.works, np.inf)[places]
        return np.where(works <= self.end, works, np.inf)


class Estimate(NamedTuple):
    """What one pair of runs says. The first three are logarithms of worths."""

    overall: float = 0.0
    early: float = 0.0
    """From the first third of the targets."""
    late: float = 0.0
    """From the last third."""
    excess_misses: float = 0.0
    """The part of the targets that only the run without it missed, less the part that only the other
    missed."""


def targets_from_other_seeds(curves: Sequence[Curve], points: Array = TARGET_POINTS) -> list[Array]:
    """For each of these runs of one team on one instance, the targets that the others give."""
    if len(curves) < 2:
        return [np.zeros(0) for _ in curves]
    values = np.array([curve.at(points * curve.end) for curve in curves])
    values = values[:, np.isfinite(values).all(axis=0)]
    # Sums of what lies above the least are exact where all the runs agree.
    least = values.min(axis=0)
    excess = values - least
    return list(least + (excess.sum(axis=0) - excess) / (len(curves) - 1))


def estimate(having: Curve, lacking: Curve, targets: Array | None = None) -> Estimate:
    """A target that one run misses counts as reached at its end, which understates the difference. One that
    both miss says nothing."""
    if targets is None or not len(targets):
        targets = _own_targets(having, lacking)
    works_having, works_lacking = having.work_to(targets), lacking.work_to(targets)
    is_reached = np.isfinite(works_having) | np.isfinite(works_lacking)
    if not is_reached.any():
        return Estimate()
    works_having, works_lacking = works_having[is_reached], works_lacking[is_reached]
    ratios = np.log(
        _needed(works_lacking, lacking.end, works_having) / _needed(works_having, having.end, works_lacking)
    )
    third = max(1, len(ratios) // 3)
    excess_misses = np.isinf(works_lacking).mean() - np.isinf(works_having).mean()
    return Estimate(
        *map(float, (ratios.mean(), ratios[:third].mean(), ratios[-third:].mean(), excess_misses))
    )


def _needed(works: Array, end: float, partners_works: Array) -> Array:
    """A miss never counts as less work than the partner needed, even if its run was the shorter."""
    return np.where(np.isfinite(works), works, np.maximum(end, partners_works))


def _own_targets(first: Curve, second: Curve) -> Array:
    """If neither run has gained anything by half of the budget, the one target is the best that either
    reaches."""
    end, start = min(first.end, second.end), min(first.start, second.start)
    if end <= 0:
        return np.zeros(0)
    for works in (TARGET_POINTS * end, np.array([end])):
        targets = np.minimum(first.at(works), second.at(works))
        gains = targets[targets + 2 * _ROUNDING * np.abs(targets) < start]
        if len(gains):
            break
    return gains


def mean_estimate(estimates: Sequence[Estimate]) -> Estimate:
    return Estimate(*np.mean(estimates, axis=0).tolist())


def at_the_end(having: Curve, lacking: Curve) -> float:
    """The logarithm of the worth for one target near the end, which the usual ones do not see."""
    point = np.array([LATEST_POINT * min(having.end, lacking.end)])
    return estimate(having, lacking, np.minimum(having.at(point), lacking.at(point))).overall
