"""How much of its share a prover deserves. Credit cannot tell, because a proof pays only when it is done."""

from teamsim.kit import STEPS_PER_SECOND

_TRIAL_SECONDS = 1.0
_TIGHT_GAP = 0.01
_FULL_PACE_SECONDS = 30
_SLOWEST = 0.02
_FIRST_OF_SLOW_START = 0.1
_SLOW_START_SECONDS = 10


def earned_pace(bound: int, best: int, steps: int, patient: bool) -> float:
    """All of it during a trial and while the gap is tight, less as the gap is wider and time goes by, and
    none once the gap is closed."""
    if bound >= best:
        return 0
    seconds = steps / STEPS_PER_SECOND
    if patient or seconds < _TRIAL_SECONDS:
        return 1
    gap = 1 - bound / best
    tightness = _TIGHT_GAP / max(gap, _TIGHT_GAP)
    freshness = min(1.0, _FULL_PACE_SECONDS / seconds)
    return max(_SLOWEST, tightness**2 * freshness)


def slow_start(steps: int) -> float:
    """A further factor for a proof that will take far longer than the search. It lets the search go first."""
    return min(1.0, _FIRST_OF_SLOW_START + steps / STEPS_PER_SECOND / _SLOW_START_SECONDS)
