"""Hamming spaces. A word's number has its symbols as digits, the first place being the most significant."""

import math
from collections.abc import Sequence

import numpy as np

from teamsim.core.problem import Array
from teamsim.problems.covering.field import finite_field


def symbols_of(words: Array, alphabets: Sequence[int]) -> Array:
    """A row for each word."""
    return np.column_stack(np.unravel_index(words, alphabets))


def words_of(symbols: Array, alphabets: Sequence[int]) -> Array:
    return np.asarray(np.ravel_multi_index(tuple(symbols.T), alphabets), np.int32)


def ball_size(alphabets: Sequence[int], radius: int) -> int:
    spheres = np.ones(1, np.int64)
    for size in alphabets:
        spheres = np.convolve(spheres, [1, size - 1])
    return int(spheres[: radius + 1].sum())


def multiples(words: Array, alphabets: Sequence[int], scalar: int) -> Array:
    return words_of(finite_field(alphabets[0]).times[scalar][symbols_of(words, alphabets)], alphabets)


def centres_within(centres: Array, alphabets: Sequence[int], radius: int) -> Array:
    """For every word, how many of the centres are within the radius. It takes the places one at a time,
    so its time does not depend on the size of a ball."""
    size = math.prod(alphabets)
    at_distance = [np.bincount(centres, minlength=size).astype(np.int32)]
    for place, symbols in enumerate(alphabets):
        if len(at_distance) <= radius:
            at_distance.append(np.zeros(size, np.int32))
        layers = [each.reshape(math.prod(alphabets[:place]), symbols, -1) for each in at_distance]
        for distance in range(len(layers) - 1, 0, -1):
            nearer = layers[distance - 1]
            layers[distance] += np.einsum("abc->ac", nearer)[:, None] - nearer
    return np.sum(at_distance, axis=0)


def near_pairs(alphabets: Sequence[int], radius: int, short: bool) -> Array:
    """A row for each word and each word that it covers. In a short covering, some come more than once."""
    words = np.arange(math.prod(alphabets))
    changes = symbols_of(np.flatnonzero(centres_within(words[:1], alphabets, radius)), alphabets)
    pairs = []
    for centres in [multiples(words, alphabets, each) for each in range(alphabets[0])] if short else [words]:
        symbols = symbols_of(centres, alphabets)
        pairs += [
            np.column_stack([words, words_of((symbols + each) % alphabets, alphabets)]) for each in changes
        ]
    return np.concatenate(pairs)


def are_symmetries(images: Array, alphabets: Sequence[int]) -> bool:
    """Whether these are one or more permutations of all places' symbols that keep each place together."""
    if not alphabets or len(images) % sum(alphabets):
        return False
    rows, place_of = images.reshape(-1, sum(alphabets)), np.repeat(np.arange(len(alphabets)), alphabets)
    if (np.sort(rows) != np.arange(len(place_of))).any():
        return False
    return not np.diff(place_of[rows])[:, np.diff(place_of) == 0].any()
