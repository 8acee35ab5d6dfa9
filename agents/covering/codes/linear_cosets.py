"""Linear codes and unions of their cosets: the matrix method of Blokhuis and Lam (1984)."""

import numpy as np

from teamsim.kit import Array, Budget, Solution, heuristic
from teamsim.problems.covering.model import Covering, finite_field, prime_power

from .groups import Group, Trial, Workshop
from .prescribe_symmetry import is_code, workshop


@heuristic(inputs=0, applies=is_code)
def linear_cosets(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    least: int = 16,
    most: int = 2500,
    effort: float = 100.0,
) -> Solution | None:
    """Try random linear codes with about LEAST to MOST cosets as the group, half of them with more
    symmetries."""
    shop = workshop(instance, rng, budget)

    def propose() -> Trial | None:
        group = linear_code(shop, shop.some_orbit_count(least, most))
        if rng.random() < 0.5 or group.orbits > most:
            group = shop.extended(
                group, shop.some_orbit_count(min(40, group.orbits // 2), min(600, group.orbits - 1))
            )
        return shop.trial(group)

    return shop.race(propose, effort)


def linear_code(shop: Workshop, cosets: int) -> Group:
    """The translations by a random linear code with at most so many cosets, if there is one.

    An alphabet whose size the field's order divides d times counts as d coordinates, and a rest left alone.
    """
    rng, alphabets = shop.rng, shop.alphabets
    order = int(rng.choice([d for q in alphabets for d in range(2, q + 1) if q % d == 0 and prime_power(d)]))
    coordinates = [
        (at, order**d) for at, q in enumerate(alphabets) for d in range(8) if q % order ** (d + 1) == 0
    ]
    dimension = next(
        (k for k in range(len(coordinates)) if shop.words <= cosets * order**k), len(coordinates)
    )
    columns = _check_columns(order, len(coordinates) - dimension, dimension, rng)
    basis = np.hstack([np.eye(dimension, dtype=int), columns])[:, rng.permutation(len(coordinates))]
    field = finite_field(order)
    vectors = [field.times[field.prime**power, row] for row in basis for power in range(field.degree)]
    shop.budget.spend(100_000 + 10_000 * len(vectors) * len(coordinates))
    return shop.group([_translation(shop, order, coordinates, vector) for vector in vectors])


def _check_columns(order: int, height: int, count: int, rng: np.random.Generator) -> Array:
    """As rows, the columns of a parity-check matrix beside its identity. As far as can be, none is a multiple
    of another, which would waste the words next to zero."""
    leading_ones = [order**place + np.arange(1, order**place) for place in range(height)]
    numbers = np.concatenate(
        [rng.permutation(np.concatenate([*leading_ones, np.zeros(0, int)])), order ** np.arange(height)]
    )
    return np.resize(numbers, count)[:, None] // order ** np.arange(height) % order


def _translation(shop: Workshop, order: int, coordinates: list[tuple[int, int]], vector: Array) -> Array:
    symmetry, starts = np.arange(len(shop.points.place_of)), shop.points.starts
    for (place, unit), amount in zip(coordinates, vector, strict=True):
        digits = np.arange(shop.alphabets[place]) // unit % order
        symmetry[starts[place] : starts[place + 1]] += (
            finite_field(order).plus[digits, amount] - digits
        ) * unit
    return symmetry
