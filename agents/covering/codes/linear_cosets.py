"""Linear codes and unions of their cosets: the matrix method of Blokhuis and Lam (1984)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, Solution, StepCost, heuristic
from teamsim.problems.covering.model import Covering, finite_field, prime_power

from ..kernels.presolve import is_code
from .groups import Group, GroupSearch

_LEAST_EXTENDED_ORBITS = 40
_MOST_EXTENDED_ORBITS = 600

_STEPS_PER_CODE = 100_000
_STEPS_PER_VECTOR_ENTRY = 10_000


class _Coordinate(NamedTuple):
    """One digit of a place's symbols, when they are written to the base of the field's order."""

    place: int
    unit: int


@heuristic(
    inputs=0,
    applies=is_code,
    step_cost=StepCost(0.81, growth=-0.06),
    ranges={"least": (4, 100), "most": (300, 10000), "effort": (20.0, 500.0)},
)
def linear_cosets(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    least: int = 16,
    most: int = 2500,
    effort: float = 100.0,
) -> Solution | None:
    """Try random linear codes with about LEAST to MOST cosets as the group, half of them with more
    symmetries."""
    search = GroupSearch.of(instance, rng, budget)

    def draw() -> Group:
        group = linear_code(search, search.orbit_count_for_balls(least, most))
        if rng.random() < 0.5 or group.orbits > most:
            orbits = search.random_orbit_count(
                least=min(_LEAST_EXTENDED_ORBITS, group.orbits // 2),
                most=min(_MOST_EXTENDED_ORBITS, group.orbits - 1),
            )
            group = search.extended(group, orbits)
        return group

    return search.race_new_groups(draw, effort, state)


def linear_code(search: GroupSearch, cosets: int) -> Group:
    """The translations by a random linear code with at most so many cosets, if there is one."""
    order = int(search.rng.choice(_field_orders(search.alphabets)))
    coordinates = _coordinates(search.alphabets, order)
    dimension = 0
    while dimension < len(coordinates) and search.word_count > cosets * order**dimension:
        dimension += 1

    checks = _check_columns(order, len(coordinates) - dimension, dimension, search.rng)
    systematic = np.hstack([np.eye(dimension, dtype=int), checks])
    basis = systematic[:, search.rng.permutation(len(coordinates))]
    # Translations only add, so the group needs each row times each of 1, x, x^2 and so on.
    field = finite_field(order)
    vectors = [field.times[field.prime**power, row] for row in basis for power in range(field.degree)]
    search.budget.spend(_STEPS_PER_CODE + _STEPS_PER_VECTOR_ENTRY * len(vectors) * len(coordinates))
    return search.commutative_group([_translation(search, order, coordinates, vector) for vector in vectors])


def _field_orders(alphabets: Sequence[int]) -> list[int]:
    """The prime powers that divide an alphabet's size, each as often as there are places that it suits."""
    orders = []
    for symbols in alphabets:
        orders += [order for order in range(2, symbols + 1) if symbols % order == 0 and prime_power(order)]
    return orders


def _coordinates(alphabets: Sequence[int], order: int) -> list[_Coordinate]:
    """An alphabet whose size the order divides d times has d coordinates, and a rest that is left alone."""
    coordinates = []
    for place, symbols in enumerate(alphabets):
        unit = 1
        while symbols % (unit * order) == 0:
            coordinates.append(_Coordinate(place, unit))
            unit *= order
    return coordinates


def _check_columns(order: int, height: int, count: int, rng: np.random.Generator) -> Array:
    """As rows, the columns of a parity-check matrix beside its identity. As far as can be, none is a multiple
    of another, which would waste the words next to zero."""
    # A column is handled as the number that has its entries as digits.
    units = order ** np.arange(height)
    with_leading_one = np.zeros(0, int)
    for unit in units:
        with_leading_one = np.append(with_leading_one, unit + np.arange(1, unit))
    numbers = np.resize(np.concatenate([rng.permutation(with_leading_one), units]), count)
    return numbers[:, None] // units % order


def _translation(search: GroupSearch, order: int, coordinates: list[_Coordinate], vector: Array) -> Array:
    """The symmetry that adds the vector to every word."""
    plus = finite_field(order).plus
    starts = search.points.starts
    symmetry = np.arange(search.point_count)
    for (place, unit), amount in zip(coordinates, vector, strict=True):
        digits = np.arange(search.alphabets[place]) // unit % order
        symmetry[starts[place] : starts[place + 1]] += (plus[digits, amount] - digits) * unit
    return symmetry
