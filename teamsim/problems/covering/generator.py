"""Seeded random graphs in PACE's format."""

from collections.abc import Mapping

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.stop import whole_number
from teamsim.files.numbers import finite_number
from teamsim.problems.covering.instance import MOST_VERTICES

MOST_EDGES = 20_000_000


def graph(size: int, seed: int, options: Mapping[str, str]) -> str:
    """A uniformly random graph; set `degree` for the mean number of neighbours (6)."""
    whole_number("the size", size, 1, MOST_VERTICES)
    degree = finite_number(options.get("degree", str(min(6, size - 1))), "the degree")
    count = round(size * degree / 2) if 0 <= degree <= size - 1 else -1
    if not 0 <= count <= MOST_EDGES:
        raise InputError(f"the degree must be from 0 to {size - 1}, and make at most {MOST_EDGES:,} edges")
    pairs = np.sort(np.random.default_rng(seed).choice(size * (size - 1) // 2, count, replace=False))
    firsts = np.arange(size).cumsum()
    higher = np.searchsorted(firsts, pairs, side="right")
    edges = np.column_stack([pairs - firsts[higher - 1] + 1, higher + 1])
    return f"p ds {size} {count}\n" + "".join(f"{a} {b}\n" for a, b in edges.tolist())
