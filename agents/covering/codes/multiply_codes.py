"""The direct sum of two smaller codes, which are themselves found by search. Their radii add up.

Cohen, Honkala, Litsyn and Lobstein, "Covering Codes" (1997), has the proof.
"""

import math
from typing import Any

import numpy as np

from teamsim.kit import Array, Budget, Solution, StepCost, heuristic
from teamsim.problems.covering.model import Covering, members_of, symbols_of, words_of

from ..kernels.presolve import is_code
from .groups import GroupSearch, OrbitCode
from .linear_cosets import linear_code

_MOST_PLACES_OF_RADIUS_ZERO = 2
"""A code of radius 0 is a whole space, which is wasteful on more places."""
_LEAST_ORBITS = 16
_MOST_ORBITS = 600
_EFFORT = 100.0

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

    first = _best_code(alphabets[first_places].tolist(), first_radius, state, rng, budget)
    second = _best_code(alphabets[second_places].tolist(), instance.radius - first_radius, state, rng, budget)
    symbols = np.empty((len(first), len(second), len(alphabets)), np.int32)
    symbols[:, :, first_places] = first[:, None]
    symbols[:, :, second_places] = second
    budget.spend(_CALL_STEPS + _STEPS_PER_SYMBOL * symbols.size)
    return words_of(symbols.reshape(-1, len(alphabets)), alphabets.tolist())


def _by_alphabet(places: Array, alphabets: Array) -> Array:
    """Sorted, so that spaces that differ only in the order of their places share their best code."""
    return places[np.argsort(alphabets[places], kind="stable")]


def _best_code(
    alphabets: list[int], radius: int, known: dict[str, Any], rng: np.random.Generator, budget: Budget
) -> Array:
    """As rows of symbols: the best that this and earlier searches have found, which `known` keeps."""
    if radius >= len(alphabets):
        return symbols_of(np.zeros(1, int), alphabets)
    whole_space = np.arange(math.prod(alphabets))
    if radius == 0:
        return symbols_of(whole_space, alphabets)
    key = f"{alphabets} {radius}"
    found = _search_code(alphabets, radius, rng, budget)
    if found is not None and len(found) < len(known.get(key, whole_space)):
        known[key] = found
    return symbols_of(known.get(key, whole_space), alphabets)


def _search_code(alphabets: list[int], radius: int, rng: np.random.Generator, budget: Budget) -> Array | None:
    """Race groups for half the budget. Half of them start from a linear code."""
    search = GroupSearch(alphabets, radius, rng, Budget.of(budget.steps // 2))

    def propose() -> OrbitCode | None:
        orbits = search.random_orbit_count(_LEAST_ORBITS, _MOST_ORBITS)
        group = linear_code(search, orbits) if rng.random() < 0.5 else search.trivial_group
        return search.first_code(search.extended(group, orbits))

    found = search.race(propose, _EFFORT)
    budget.spend(int(search.budget.spent[0]))
    return None if found is None else members_of(found)
