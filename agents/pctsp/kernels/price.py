"""The minimum prize as a soft constraint: a shortfall is allowed, at a price that adapts.

A shortfall d costs rate * d * (1 + d / slack). The linear part lets the search trade prize between distant
parts of the tour, and the square keeps it from drifting far.
"""

from typing import Any, NamedTuple

import numpy as np

from teamsim.kit import Array, Solution, cost, inline, inner, kernel
from teamsim.problems.pctsp.model import Model, is_required

from .cycle import detour

_SLACK_IN_PRIZES = 10
_STEP = 1.03


class Price(NamedTuple):
    rate: Array
    target: Array
    slack: float
    least_rate: float


def is_selective(instance: Any) -> bool:
    """Whether a tour may leave any vertex out."""
    return not instance.plain


@inline
def shortfall_cost(price: Price, prize: int) -> float:
    shortfall = float(price.target[0] - prize)
    return price.rate[0] * shortfall * (1 + shortfall / price.slack) if shortfall > 0 else 0.0


@inline
def shortfall_change(price: Price, prize: int, change: int) -> float:
    return shortfall_cost(price, prize + change) - shortfall_cost(price, prize)


@inline
def adapt(price: Price, was_feasible: bool) -> None:
    price.rate[0] = max(price.least_rate, price.rate[0] / _STEP if was_feasible else price.rate[0] * _STEP)


@inner
def prize_of(model: Model, tour: Array) -> int:
    prize = 0
    for vertex in tour:
        prize += model.prizes[vertex]
    return prize


@inner
def mean_edge(model: Model, tour: Array) -> float:
    travel = 0
    for index in range(len(tour)):
        travel += cost(model.graph, tour[index - 1], tour[index])
    return travel / max(1, len(tour))


@kernel
def new_price(model: Model, tour: Solution) -> Price:
    """The first rate is what the tour pays for the dearest of its prizes, in pairs of vertices."""
    mean_prize = max(1.0, prize_of(model, tour) / max(1, len(tour)))
    least_rate = 0.02 * max(1.0, mean_edge(model, tour)) / mean_prize
    rate = least_rate
    for index in range(len(tour) if len(tour) > 3 else 0):
        a, b, c, d = tour[index - 3], tour[index - 2], tour[index - 1], tour[index]
        saving = detour(model, a, b, c) + detour(model, a, c, d) - model.penalties[b] - model.penalties[c]
        if not is_required(model, b) and not is_required(model, c):
            rate = max(rate, saving / max(mean_prize, model.prizes[b] + model.prizes[c]))
    return Price(np.full(1, rate), np.full(1, model.min_prize), _SLACK_IN_PRIZES * mean_prize, least_rate)
