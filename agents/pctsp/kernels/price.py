"""The minimum prize as a soft constraint: a shortfall is allowed, at a price that adapts.

A shortfall d costs rate * d * (1 + d / slack). The linear part lets the search trade prize between distant
parts of the tour, and the square keeps it from drifting far.
"""

from typing import Any, NamedTuple

import numpy as np

from teamsim.kit import Array, Solution, cost, inline, inner, kernel
from teamsim.problems.pctsp.model import Model, is_required

from .cycle import detour

_SLACK_IN_MEAN_PRIZES = 10
_RATE_FACTOR = 1.03
"""By which one adaptation raises or lowers the rate."""
_LEAST_RATE_IN_MEAN_EDGES = 0.02
"""For a mean prize."""


class Price(NamedTuple):
    rate: Array
    """One number: the cost of a unit of shortfall."""
    target: Array
    """One number: the prize below which a tour falls short. It is the minimum prize, except in a repair."""
    slack: float
    """The shortfall at which each unit of it costs double."""
    least_rate: float


def is_selective(instance: Any) -> bool:
    """Whether a tour may leave any vertex out."""
    return not instance.plain


@inline
def shortfall_cost(price: Price, prize: int) -> float:
    shortfall = float(price.target[0] - prize)
    if shortfall <= 0:
        return 0.0
    return price.rate[0] * shortfall * (1 + shortfall / price.slack)


@inline
def shortfall_change(price: Price, prize: int, change: int) -> float:
    return shortfall_cost(price, prize + change) - shortfall_cost(price, prize)


@inline
def adapt(price: Price, was_feasible: bool) -> None:
    """Lower the rate if the search has lately met a feasible tour, and raise it if not."""
    rate = price.rate[0] / _RATE_FACTOR if was_feasible else price.rate[0] * _RATE_FACTOR
    price.rate[0] = max(price.least_rate, rate)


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
    """The first rate is the most that the tour pays for a unit of prize, at any two optional vertices in
    a row."""
    mean_prize = max(1.0, prize_of(model, tour) / max(1, len(tour)))
    least_rate = _LEAST_RATE_IN_MEAN_EDGES * max(1.0, mean_edge(model, tour)) / mean_prize
    rate = least_rate
    if len(tour) > 3:
        for index in range(len(tour)):
            a, b, c, d = tour[index - 3], tour[index - 2], tour[index - 1], tour[index]
            if is_required(model, b) or is_required(model, c):
                continue
            saving = detour(model, a, b, c) + detour(model, a, c, d) - model.penalties[b] - model.penalties[c]
            rate = max(rate, saving / max(mean_prize, model.prizes[b] + model.prizes[c]))
    slack = _SLACK_IN_MEAN_PRIZES * mean_prize
    return Price(np.full(1, rate), np.full(1, model.min_prize), slack, least_rate)
