"""The direct sum of two smaller codes, which are themselves found by search. Their radii add up.

Cohen, Honkala, Litsyn and Lobstein, "Covering Codes" (1997), has the proof.
"""

from typing import Any

import numpy as np

from teamsim.kit import Array, Budget, Solution, StepCost, heuristic
from teamsim.problems.covering.model import Covering, words_of

from ..kernels.presolve import is_code
from .smaller_codes import best_code

_MOST_PLACES_OF_RADIUS_ZERO = 2
"""A code of radius 0 is a whole space, which is wasteful on more places."""

_CALL_STEPS = 100_000
_STEPS_PER_SYMBOL = 10


def _has_two_places(instance: Covering) -> bool:
    return is_code(instance) and len(instance.alphabets or ()) > 1


@heuristic(inputs=0, applies=_has_two_places, step_cost=StepCost(0.72, growth=0.06))
def multiply_codes(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
) -> Solution | None:
    """Share the places and the radius between two smaller codes, and join each word of one to each of the
    other."""
    alphabets = np.array(instance.alphabets)
    places = rng.permutation(len(alphabets))
    first_radius = int(rng.integers(instance.radius + 1))
    longest = len(places) - 1
    if first_radius == 0:
        longest = min(longest, _MOST_PLACES_OF_RADIUS_ZERO)
    first_length = int(rng.integers(1, longest + 1))
    first_places = _by_alphabet(places[:first_length], alphabets)
    second_places = _by_alphabet(places[first_length:], alphabets)

    first = best_code(alphabets[first_places].tolist(), first_radius, state, rng, budget)
    second = best_code(alphabets[second_places].tolist(), instance.radius - first_radius, state, rng, budget)
    symbols = np.empty((len(first), len(second), len(alphabets)), np.int32)
    symbols[:, :, first_places] = first[:, None]
    symbols[:, :, second_places] = second
    budget.spend(_CALL_STEPS + _STEPS_PER_SYMBOL * symbols.size)
    return words_of(symbols.reshape(-1, len(alphabets)), alphabets.tolist())


def _by_alphabet(places: Array, alphabets: Array) -> Array:
    """Sorted, so that spaces that differ only in the order of their places share their best code."""
    return places[np.argsort(alphabets[places], kind="stable")]
