"""Symmetries for small codes of large radius, whose words often have the same symbol in several places.

One place that is repeated q more times mostly adds q - 1 to the radius, and no word: the amalgamated direct
sum of Graham and Sloane (1985), with a repetition code.
"""

import numpy as np

from teamsim.kit import Array

from .groups import GroupSearch


def twin_places(search: GroupSearch) -> list[Array]:
    """Generators of all the permutations of a random block of places. Its short orbits are the words that are
    constant there. There are none if the radius is too small for a block."""
    alphabets = np.array(search.alphabets)
    symbols = search.rng.choice(alphabets)
    places = search.rng.permutation(np.flatnonzero(alphabets == symbols))
    most_repeats = min((search.radius - 1) // (symbols - 1), (len(places) - 1) // symbols)
    if most_repeats < 1:
        return []
    block = places[: 1 + symbols * search.rng.integers(1, most_repeats + 1)]
    points = search.points.starts[block, None] + np.arange(symbols)
    rotation, swap = np.arange(search.point_count), np.arange(search.point_count)
    rotation[points] = np.roll(points, 1, axis=0)
    swap[points[:2]] = points[1::-1]
    return [rotation, swap]
