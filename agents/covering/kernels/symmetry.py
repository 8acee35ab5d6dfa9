"""Symmetries of a Hamming space, and the orbits of the groups that they generate.

A point is a place with one of its symbols, numbered place by place. A symmetry is a permutation of the
points that keeps each place's points together, so it moves words without changing their distances.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, below, inner, kernel, shuffle, spend

from .cover import NONE
from .union_find import root_of

_TRIES = 24


class Points(NamedTuple):
    starts: Array
    """Each place's first point, and the number of points."""
    place_of: Array
    values: Array
    """What each point adds to a word's number."""


def points_of(alphabets: Sequence[int]) -> Points:
    return _points(tuple(alphabets))


@lru_cache(maxsize=64)
def _points(alphabets: tuple[int, ...]) -> Points:
    starts, place_of = np.cumsum([0, *alphabets]), np.repeat(np.arange(len(alphabets)), alphabets)
    strides = np.prod(alphabets) // np.cumprod(alphabets)
    return Points(starts, place_of, (np.arange(starts[-1]) - starts[place_of]) * strides[place_of])


@kernel
def join_orbits(points: Points, leaders: Array, symmetry: Array, budget: Budget) -> int:
    """`leaders` holds the least word of each word's orbit. Add a generator, and return the number of
    orbits."""
    images, size = np.zeros(len(leaders), np.int32), 1
    for place in range(len(points.starts) - 2, -1, -1):
        for point in range(points.starts[place + 1] - 1, points.starts[place] - 1, -1):
            offset, value = points.values[point], points.values[symmetry[point]]
            for word in range(size):
                images[offset + word] = images[word] + value
        size *= points.starts[place + 1] - points.starts[place]
    for word in range(size):
        if leaders[word] != leaders[images[word]]:
            first, second = root_of(leaders, word), root_of(leaders, images[word])
            leaders[max(first, second)] = min(first, second)
    count = 0
    for word in range(size):
        leaders[word] = leaders[leaders[word]]
        count += leaders[word] == word
    spend(budget, 10_000 + 12 * size)
    return count


@kernel
def random_element(generators: Array, stream: Array) -> Array:
    """A product of some of the generators."""
    element = np.arange(generators.shape[1])
    for _ in range((3 * len(generators) + below(stream, 6)) * (len(generators) > 0)):
        factor = generators[below(stream, len(generators))]
        for _ in range(below(stream, 3)):
            for point in range(len(element)):
                element[point] = factor[element[point]]
    return element


@kernel
def normalising(points: Points, generators: Array, stream: Array, budget: Budget) -> Array:
    """A random symmetry h such that, for each generator g, h g h^-1 is in the group again.

    It guesses those conjugates, and falls back on g itself, which the identity always satisfies.
    """
    count, places = len(points.place_of), len(points.starts) - 1
    conjugates, order, choices = generators.copy(), np.arange(count), np.arange(count)
    partial = _Partial(np.empty(count, np.int64), np.empty(count, np.bool_), np.empty((2, places), np.int64))
    trail = np.empty(count, np.int64)
    for tries_left in range(_TRIES * below(stream, 3), -_TRIES, -1):
        for index in range(len(generators)):
            is_guessed = tries_left > 0 and below(stream, len(generators)) < 2
            guess = random_element(generators, stream) if is_guessed else generators[index]
            for point in range(count):
                conjugates[index, point] = guess[point]
        shuffle(stream, order)
        spend(budget, 200 + 30 * count * len(generators))
        if _complete(points, generators, conjugates, partial, order, choices, trail, stream, budget):
            return partial.images
    return np.arange(count)


class _Partial(NamedTuple):
    images: Array
    is_image: Array
    places: Array
    """Row 0 has each place's image, and row 1 how many of its points have one."""


@inner
def _complete(
    points: Points,
    generators: Array,
    conjugates: Array,
    partial: _Partial,
    order: Array,
    choices: Array,
    trail: Array,
    stream: Array,
    budget: Budget,
) -> bool:
    """Give one point after another a random image that does not lead to a contradiction."""
    for point in order:
        partial.images[point], partial.is_image[point] = NONE, False
        partial.places[1, points.place_of[point]] = 0
    for point in order:
        if partial.images[point] != NONE:
            continue
        shuffle(stream, choices)
        for image in choices:
            spend(budget, 30)
            if _propagate(points, generators, conjugates, partial, point, image, trail):
                break
        if partial.images[point] == NONE:
            return False
    return True


@inner
def _propagate(
    points: Points,
    generators: Array,
    conjugates: Array,
    partial: _Partial,
    point: int,
    image: int,
    trail: Array,
) -> bool:
    """Map the point's whole orbit by h(g(p)) = g'(h(p)), or undo it all."""
    if not _assign(points, partial, point, image):
        return False
    trail[0], done, count = point, 0, 1
    while done < count:
        for index in range(len(generators)):
            moved, target = generators[index, trail[done]], conjugates[index, partial.images[trail[done]]]
            if partial.images[moved] == NONE and _assign(points, partial, moved, target):
                trail[count] = moved
                count += 1
            elif partial.images[moved] != target:
                for each in trail[:count]:
                    partial.is_image[partial.images[each]], partial.images[each] = False, NONE
                    partial.places[1, points.place_of[each]] -= 1
                return False
        done += 1
    return True


@inner
def _assign(points: Points, partial: _Partial, point: int, image: int) -> bool:
    source, target, starts = points.place_of[point], points.place_of[image], points.starts
    if partial.is_image[image] or starts[source + 1] - starts[source] != starts[target + 1] - starts[target]:
        return False
    if partial.places[1, source]:
        if partial.places[0, source] != target:
            return False
    else:
        for other in range(starts[target], starts[target + 1]):
            if partial.is_image[other]:
                return False
    partial.images[point], partial.is_image[image], partial.places[0, source] = image, True, target
    partial.places[1, source] += 1
    return True


@kernel
def random_power(symmetry: Array, stream: Array) -> Array:
    """A power whose order is a random cycle's length, or a divisor of that, or as near as powers allow."""
    count = len(symmetry)
    lengths, order = np.ones(count, np.int64), 1
    for point in range(count):
        image = symmetry[point]
        while image != point:
            image, lengths[point] = symmetry[image], lengths[point] + 1
        order = min(2**40, np.lcm(order, lengths[point]))
    wanted = lengths[below(stream, count)]
    for _ in range(wanted):
        divisor = 1 + below(stream, wanted)
        if wanted % divisor == 0 and divisor > 1:
            wanted = divisor
            break
    power = np.arange(count)
    for point in range(count):
        for _ in range(order // wanted % lengths[point]):
            power[point] = symmetry[power[point]]
    return power


@kernel
def random_extension(points: Points, generators: Array, draws: int, stream: Array, budget: Budget) -> Array:
    """Of several normalising symmetries of small order, the one that moves most. One that fixes much takes
    words to others close by, whose balls overlap."""
    best, most = np.arange(len(points.place_of)), 0
    for _ in range(draws):
        symmetry, moved = random_power(normalising(points, generators, stream, budget), stream), 0
        for point in range(len(symmetry)):
            moved += symmetry[point] != point
        if moved > most:
            best, most = symmetry, moved
    return best
