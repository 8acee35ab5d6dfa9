"""From the estimates of many pairs of runs to an interval and a finding.

The level is the chance that any interval of a study misses the truth, and so a limit to the chance of any
false finding. It is divided evenly among the comparisons (Bonferroni). A study in rounds divides each
comparison's part again among its looks at the data (after Lan and DeMets, 1983).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

HELPS = "helps"
HURTS = "hurts"
NO_EFFECT = "no effect"
IDLE = "idle"
FAILED = "failed"
UNDECIDED = "undecided"

FIRST_LOOK = 5
"""The pairs of runs after the first round."""
_LOOK_GROWTH = 1.5
LAST_LOOK_PART = 0.7
"""The part of the level that is kept for the end, when the total work is spent."""
_LOOK_DECAY = 0.8
"""Of the rest, each look gets this many times what the one before it got."""
UNSEEN_DIFFERENCE = math.log(1.5)
"""A few pairs that happen to agree do not show that all would. So no interval is narrower than the shift that
one more pair with such a difference would cause."""
_MOST_PAIRS_ADVISED = 100_000


class Interval(NamedTuple):
    """For the logarithm of a worth."""

    mean: float
    radius: float
    """Infinite with fewer than two pairs."""

    @property
    def low(self) -> float:
        return self.mean - self.radius

    @property
    def high(self) -> float:
        return self.mean + self.radius


def interval(sample: Sequence[float], level: float, unseen: float = UNSEEN_DIFFERENCE) -> Interval:
    """Student's, with the allowance for what has not been seen."""
    if len(sample) < 2:
        return Interval(float(sum(sample)), math.inf)
    return Interval(
        float(np.mean(sample)), _radius(float(np.std(sample, ddof=1)), len(sample), level, unseen)
    )


def _radius(deviation: float, pairs: int, level: float, unseen: float = UNSEEN_DIFFERENCE) -> float:
    from scipy.special import stdtrit

    quantile = -float(stdtrit(pairs - 1, level / 2))
    return math.hypot(quantile * deviation / math.sqrt(pairs), unseen / pairs)


def finding(found: Interval, margin: float) -> str:
    """An interval within the margin is no effect, even if it leaves out a worth of 1."""
    if math.log(1 - margin) <= found.low and found.high <= math.log(1 + margin):
        return NO_EFFECT
    if found.low > 0:
        return HELPS
    return HURTS if found.high < 0 else UNDECIDED


def pairs_to_decide(sample: Sequence[float], level: float, margin: float) -> int | None:
    """About how many pairs in all would give a finding, if the mean and the spread stayed as they are."""
    if len(sample) < 2:
        return None
    mean, deviation = float(np.mean(sample)), float(np.std(sample, ddof=1))
    pairs = len(sample) + 1
    while pairs < _MOST_PAIRS_ADVISED:
        if finding(Interval(mean, _radius(deviation, pairs, level)), margin) != UNDECIDED:
            return pairs
        pairs = math.ceil(1.1 * pairs)
    return None


class Looks(NamedTuple):
    """When a study in rounds looks at a comparison. Both are counted in seeds, each of which gives a pair of
    runs on every instance."""

    instances: int

    def after(self, seeds: int) -> int:
        """The next look."""
        look = math.ceil(FIRST_LOOK / self.instances)
        while look <= seeds:
            look = math.ceil(_LOOK_GROWTH * look)
        return look

    def part_of_level(self, seeds: int) -> float:
        """0 if there is no look at so many seeds. Over all looks the parts sum to 1 - LAST_LOOK_PART."""
        part = (1 - LAST_LOOK_PART) * (1 - _LOOK_DECAY)
        look = self.after(0)
        while look < seeds:
            look, part = self.after(look), part * _LOOK_DECAY
        return part if look == seeds else 0.0
