"""Symmetries of a Hamming space, and the orbits of the groups that they generate.

A point is a place with one of its symbols, numbered place by place. A symmetry is a permutation of the
points that keeps each place's points together, so it moves words without changing their distances.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, inline, kernel, spend

from .union_find import root_of

_STEPS_PER_GENERATOR = 10_000
_STEPS_PER_WORD = 12


class Points(NamedTuple):
    starts: Array
    """Each place's first point, and the number of points."""
    place_of: Array
    values: Array
    """What each point adds to a word's number."""


@lru_cache(maxsize=64)
def points_of(alphabets: tuple[int, ...]) -> Points:
    starts = np.cumsum([0, *alphabets])
    place_of = np.repeat(np.arange(len(alphabets)), alphabets)
    symbols = np.arange(starts[-1]) - starts[place_of]
    strides = np.prod(alphabets) // np.cumprod(alphabets)
    return Points(starts, place_of, values=symbols * strides[place_of])


@inline
def symbol_count(points: Points, place: int) -> int:
    return points.starts[place + 1] - points.starts[place]


@kernel
def join_orbits(points: Points, leaders: Array, symmetry: Array, budget: Budget) -> int:
    """`leaders` holds the least word of each word's orbit. Update it for one more generator, and return the
    number of orbits."""
    images = np.zeros(len(leaders), np.int32)
    _map_words(points, symmetry, images)
    for word in range(len(leaders)):
        if leaders[word] != leaders[images[word]]:
            first = root_of(leaders, word)
            second = root_of(leaders, images[word])
            leaders[max(first, second)] = min(first, second)
    count = 0
    for word in range(len(leaders)):
        leaders[word] = leaders[leaders[word]]  # A parent is a lesser word, so it has its root already.
        if leaders[word] == word:
            count += 1
    spend(budget, _STEPS_PER_GENERATOR + _STEPS_PER_WORD * len(leaders))
    return count


@inline
def _map_words(points: Points, symmetry: Array, images: Array) -> None:
    """Write each word's image to `images`, which starts as zeros. The images of the words' endings are
    extended by one place at a time."""
    endings = 1
    for place in range(len(points.starts) - 2, -1, -1):
        # The symbol 0 goes last, because it overwrites the endings.
        for point in range(points.starts[place + 1] - 1, points.starts[place] - 1, -1):
            value = points.values[point]
            image_value = points.values[symmetry[point]]
            for ending in range(endings):
                images[value + ending] = images[ending] + image_value
        endings *= symbol_count(points, place)
