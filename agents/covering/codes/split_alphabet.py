"""A code from the pigeonhole principle. If the alphabet is split into few enough parts, any word has n - R
symbols in one part, so a surjective code over each part has a word within distance R of it.

Cohen, Honkala, Litsyn and Lobstein, "Covering Codes" (1997), has the proof.
"""

import itertools
import math

import numpy as np

from teamsim.kit import Array, Budget, Solution, heuristic, random_stream
from teamsim.problems.covering.model import Covering, symbols_of, words_of

from ..kernels.greedy import greedy
from ..kernels.set_system import SetSystem, system_of_lists
from ..kernels.weighting import improved

_MOST_ENTRIES = 1_000_000

_SETUP_STEPS = 100_000
_STEPS_PER_ENTRY = 30


def _part_count(alphabets: list[int], radius: int) -> int:
    """The most parts among which a word's symbols can be shared so that one part must get n - R of them."""
    length = len(alphabets)
    agreements = length - radius
    if agreements <= 1:
        return alphabets[0]
    return min(alphabets[0], (length - 1) // (agreements - 1))


def _can_be_split(instance: Covering) -> bool:
    alphabets = instance.alphabets
    if alphabets is None or instance.short or len(set(alphabets)) > 1:
        return False
    parts = _part_count(alphabets, instance.radius)
    largest_part = math.ceil(alphabets[0] / parts)
    entries = largest_part ** len(alphabets) * math.comb(len(alphabets), instance.radius)
    return parts > 1 and entries <= _MOST_ENTRIES


@heuristic(inputs=0, applies=_can_be_split)
def split_alphabet(
    instance: Covering, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """Split the alphabet into parts, and give each part words that show every choice of symbols in any n
    - R places."""
    alphabets = instance.alphabets
    assert alphabets is not None
    length = len(alphabets)
    parts = np.array_split(np.arange(alphabets[0]), _part_count(alphabets, instance.radius))
    sizes = sorted({len(part) for part in parts})
    codes = {size: _surjective_code(size, length, length - instance.radius, rng, budget) for size in sizes}
    return words_of(np.concatenate([part[codes[len(part)]] for part in parts]), alphabets)


def _surjective_code(
    symbols: int, length: int, strength: int, rng: np.random.Generator, budget: Budget
) -> Array:
    """Few words, as rows of symbols, that show every tuple of symbols in any `strength` places."""
    words = symbols_of(np.arange(symbols**length), [symbols] * length)
    if symbols == 1 or strength == 0:
        return words[:1]
    if strength == length - 1:
        return words[words.sum(axis=1) % symbols == 0]  # One check symbol does it with none to spare.
    system = _tuples_shown(words, symbols, strength)
    stream = random_stream(rng)
    budget.spend(_SETUP_STEPS + _STEPS_PER_ENTRY * len(system.elements))
    start = greedy(system, rng, stream, budget)
    return words[improved(system, start, budget.steps // 2, stream, budget)]


def _tuples_shown(words: Array, symbols: int, strength: int) -> SetSystem:
    """Each word is a set. An element is a choice of `strength` places, with a tuple of symbols for them."""
    choices = list(itertools.combinations(range(words.shape[1]), strength))
    tuples_per_choice = symbols**strength
    tuple_numbers = words[:, choices] @ (symbols ** np.arange(strength))
    elements = tuple_numbers + tuples_per_choice * np.arange(len(choices))
    starts = np.arange(len(words) + 1) * len(choices)
    return system_of_lists(np.ones(len(words)), starts, elements.ravel(), tuples_per_choice * len(choices))
