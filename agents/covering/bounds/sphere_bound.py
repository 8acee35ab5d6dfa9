"""Lower bounds by counting."""

import numpy as np

from teamsim.kit import Bound, Budget, Solution, heuristic
from teamsim.problems.covering.model import Covering, ball_size

_CALL_STEPS = 50_000


@heuristic()
def sphere_bound(
    instance: Covering, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Bound:
    """The vertices to be covered, divided by the most that one can cover."""
    budget.spend(_CALL_STEPS)
    alphabets = instance.alphabets
    if alphabets is None:
        cheapest = 1 if instance.costs is None else int(instance.costs.min())
        return Bound(_divide_up(instance.size, instance.ball_size) * cheapest)
    ball = ball_size(alphabets, instance.radius)
    if instance.short:
        # The ball round zero comes free, and a word brings the balls of its q - 1 other multiples.
        return Bound(max(1, _divide_up(instance.size - ball, ball * (alphabets[0] - 1))))
    return Bound(max(_divide_up(instance.size, ball), _alphabet_bound(alphabets, instance.radius)))


def _alphabet_bound(alphabets: list[int], radius: int) -> int:
    """Fewer words than a place has symbols leave one of them unused. If `radius` + 1 places have an unused
    symbol, a word with those symbols is out of reach."""
    if radius >= len(alphabets):
        return 1
    return sorted(alphabets, reverse=True)[radius]


def _divide_up(dividend: int, divisor: int) -> int:
    return (dividend + divisor - 1) // divisor
