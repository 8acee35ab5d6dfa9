"""Codes put together from smaller ones, which are themselves found by search.

Cohen, Honkala, Litsyn and Lobstein, "Covering Codes" (1997), has the proofs.
"""

import itertools
import math
from typing import Any

import numpy as np

from teamsim.kit import Array, Budget, Solution, heuristic, random_stream
from teamsim.problems.covering.model import Covering, members_of, symbols_of, words_of

from ..kernels.cover import listed_cover
from ..kernels.greedy import greedy
from ..kernels.weighting import improved
from .groups import Trial, Workshop
from .linear_cosets import linear_code
from .prescribe_symmetry import is_code

_MOST_TUPLES = 1_000_000
_EFFORT = 100.0


def _has_two_places(instance: Covering) -> bool:
    return is_code(instance) and len(instance.alphabets or ()) > 1


@heuristic(inputs=0, applies=_has_two_places)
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
    places, radius = rng.permutation(len(alphabets)), int(rng.integers(instance.radius + 1))
    # A factor of radius 0 is a whole space, which is wasteful on more than a place or two.
    cut = int(rng.integers(1, min(3, len(places)) if radius == 0 else len(places)))
    parts = [part[np.argsort(alphabets[part], kind="stable")] for part in np.split(places, [cut])]
    first, second = (
        _smaller_code(alphabets[part].tolist(), share, state, rng, budget)
        for part, share in zip(parts, (radius, instance.radius - radius), strict=True)
    )
    symbols = np.empty((len(first), len(second), len(alphabets)), np.int32)
    symbols[:, :, parts[0]], symbols[:, :, parts[1]] = first[:, None], second
    budget.spend(100_000 + 10 * symbols.size)
    return words_of(symbols.reshape(-1, len(alphabets)), alphabets.tolist())


def _smaller_code(
    alphabets: list[int], radius: int, known: dict[str, Any], rng: np.random.Generator, budget: Budget
) -> Array:
    """As rows of symbols: the best that this and earlier searches have found."""
    everything = np.arange(1 if radius >= len(alphabets) else math.prod(alphabets))
    if not 0 < radius < len(alphabets):
        return symbols_of(everything, alphabets)
    shop, key = Workshop(alphabets, radius, rng, Budget.of(budget.steps // 2)), f"{alphabets} {radius}"

    def propose() -> Trial | None:
        orbits = shop.some_orbit_count(16, 600)
        return shop.trial(
            shop.extended(linear_code(shop, orbits) if rng.random() < 0.5 else shop.group([]), orbits)
        )

    found = shop.race(propose, _EFFORT)
    budget.spend(int(shop.budget.spent[0]))
    if found is not None and len(members_of(found)) < len(known.get(key, everything)):
        known[key] = members_of(found)
    return symbols_of(known.get(key, everything), alphabets)


def _part_count(instance: Covering) -> int:
    """The most parts among which a word's symbols can be shared so that one part must get n - R of them."""
    assert instance.alphabets is not None
    length, symbols = len(instance.alphabets), instance.alphabets[0]
    agreements = length - instance.radius
    return symbols if agreements <= 1 else min(symbols, (length - 1) // (agreements - 1))


def _can_be_split(instance: Covering) -> bool:
    if instance.alphabets is None or instance.short or len(set(instance.alphabets)) > 1:
        return False
    length, parts = len(instance.alphabets), _part_count(instance)
    symbols = -(-instance.alphabets[0] // parts)
    return parts > 1 and symbols**length * math.comb(length, instance.radius) <= _MOST_TUPLES


@heuristic(inputs=0, applies=_can_be_split)
def split_alphabet(
    instance: Covering, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """Split the alphabet into parts, and give each part words that show every choice of symbols in any n
    - R places."""
    assert instance.alphabets is not None
    length = len(instance.alphabets)
    parts = np.array_split(np.arange(instance.alphabets[0]), _part_count(instance))
    sizes = sorted({len(part) for part in parts})
    arrays = {size: _surjective_code(size, length, length - instance.radius, rng, budget) for size in sizes}
    return words_of(np.concatenate([part[arrays[len(part)]] for part in parts]), instance.alphabets)


def _surjective_code(
    symbols: int, length: int, strength: int, rng: np.random.Generator, budget: Budget
) -> Array:
    words = symbols_of(np.arange(symbols**length), [symbols] * length)
    if symbols == 1 or strength == 0:
        return words[:1]
    if strength == length - 1:
        return words[words.sum(axis=1) % symbols == 0]  # One check symbol does it with none to spare.
    choices = list(itertools.combinations(range(length), strength))
    tuples = words[:, choices] @ symbols ** np.arange(strength) + symbols**strength * np.arange(len(choices))
    starts = np.arange(len(words) + 1) * len(choices)
    cover = listed_cover(np.ones(len(words)), starts, tuples.ravel(), symbols**strength * len(choices))
    stream = random_stream(rng)
    budget.spend(100_000 + 30 * tuples.size)
    return words[improved(cover, greedy(cover, rng, stream, budget), budget.steps // 2, stream, budget)]
