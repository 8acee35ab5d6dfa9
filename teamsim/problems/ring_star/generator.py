"""Seeded random instances in the format of Brandt's report."""

from collections.abc import Mapping

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.stop import whole_number
from teamsim.files.numbers import finite_number
from teamsim.problems.geometry.metrics import METRICS
from teamsim.problems.ring_star.model import LEAST_HUBS

MOST_VERTICES = 5000
"""The format lists every pair."""
_SIDE = 10_000


def ring_star(size: int, seed: int, options: Mapping[str, str]) -> str:
    """Points in a square, weighing 10 to 80% of the capacity; set `capacity` and `gamma`."""
    whole_number("the size", size, LEAST_HUBS, MOST_VERTICES)
    if unused := set(options) - {"capacity", "gamma"}:
        raise InputError(f"this format cannot hold {min(unused)}; give it when you run the instance")
    capacity = whole_number(
        "the capacity", finite_number(options.get("capacity", "1000"), "the capacity"), 10, 10**12
    )
    gamma = finite_number(options.get("gamma", str(max(1, min(10, size // 10)))), "gamma")
    if gamma < 0:
        raise InputError("gamma cannot be negative")
    rng = np.random.default_rng(seed)
    points, weights = (
        rng.integers(0, _SIDE, (size, 2)),
        rng.integers(capacity // 10, capacity * 8 // 10 + 1, size),
    )
    lines = ["nnodes nedges capacity gamma", f"{size} {size * (size - 1) // 2} {capacity} {gamma}"]
    lines += [
        "nodename posx posy weight",
        *(f"{at} {x} {y} {weights[at]}" for at, (x, y) in enumerate(points)),
    ]
    lines.append("endpoint1 endpoint2 distance")
    for first in range(size - 1):
        distances = METRICS["EUC_2D"].between(points[first], points[first + 1 :]).tolist()
        lines.append(
            "\n".join(f"{first} {second} {each}" for second, each in enumerate(distances, first + 1))
        )
    return "\n".join(lines) + "\n"
