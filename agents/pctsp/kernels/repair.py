"""Brings a tour's prize to the minimum: up by adding vertices, down by cutting out strings."""

import numpy as np

from teamsim.kit import Array, Budget, Solution, as_solution, below, kernel, spend
from teamsim.problems.pctsp.model import Model

from .chains import wake
from .descent import PRIZE, VALUE, Descent, add_if_it_gains, descend, restart
from .route import holds, tour_in
from .strings import NO_STRING, best_strings, choose_strings

_MOST_TRIMS = 40
_PART_TRIMMED = 0.4
"""Of the spare prize, in one round."""
_RATE_FACTOR = 1.15
"""By which a round of filling raises the rate, and once more for each round in a row that added nothing."""
_MOST_FRUITLESS_ROUNDS = 8
"""After more of them, a vertex may also go far from its neighbours."""

_STEPS_PER_TRIM = 50_000
_TRIM_STEPS_PER_VERTEX = 550
_STEPS_PER_FILL = 20_000


def repaired(model: Model, descent: Descent, stream: Array, budget: Budget) -> tuple[Solution, int]:
    """A feasible tour with no prize to spare, and its value. The descent's rate is left as it was."""
    rate = descent.price.rate[0]
    _trim(model, descent, budget)
    _set_price(descent, rate, target=model.min_prize)
    _fill_up(model, descent, stream, budget)
    _set_price(descent, rate, target=model.min_prize)
    return as_solution(tour_in(descent.route)), int(descent.totals[VALUE])


def descend_keeping_prize(model: Model, descent: Descent, firmness: float, budget: Budget) -> None:
    """Mend a tour that has prize to spare without yet giving that up, at `firmness` times the rate."""
    rate = descent.price.rate[0]
    _set_price(descent, firmness * rate, target=descent.totals[PRIZE])
    descend(model, descent, budget)
    _set_price(descent, rate, target=model.min_prize)


def _set_price(descent: Descent, rate: float, target: int) -> None:
    descent.price.rate[0] = rate
    descent.price.target[0] = target


def _trim(model: Model, descent: Descent, budget: Budget) -> None:
    """Cut out the strings that cost most for their prize, a part of the spare prize at a time, and let
    local search mend the tour in between."""
    for _ in range(_MOST_TRIMS):
        spare = int(descent.totals[PRIZE]) - model.min_prize
        if spare < 0 or model.min_prize == model.total_prize or budget.exhausted:
            return
        tour = as_solution(tour_in(descent.route))
        lengths, ratios = best_strings(model, tour, spare)
        anchors = np.argsort(-ratios, kind="stable")
        is_cut, last_anchor = choose_strings(
            tour, lengths, anchors, model.prizes, spare, _PART_TRIMMED * spare
        )
        budget.spend(_STEPS_PER_TRIM + _TRIM_STEPS_PER_VERTEX * len(tour))
        if last_anchor == NO_STRING:
            return
        restart(model, descent, as_solution(tour[~is_cut]))
        _wake_beside_cuts(descent, tour, is_cut)
        # Local search may give up more prize only on better terms than the last string did.
        _set_price(descent, ratios[last_anchor], target=descent.totals[PRIZE])
        descend(model, descent, budget)


@kernel
def _wake_beside_cuts(descent: Descent, tour: Solution, is_cut: Array) -> None:
    for index in range(len(tour)):
        if is_cut[index] and not is_cut[index - 1]:
            wake(descent.chains, tour[index - 1])
        elif is_cut[index - 1] and not is_cut[index]:
            wake(descent.chains, tour[index])


def _fill_up(model: Model, descent: Descent, stream: Array, budget: Budget) -> None:
    """Raise the rate until vertices come in. This ends feasible whatever the budget."""
    fruitless_rounds = 0
    while descent.totals[PRIZE] < model.min_prize:
        anywhere = fruitless_rounds > _MOST_FRUITLESS_ROUNDS
        if _add_what_gains(model, descent, anywhere, stream, budget):
            fruitless_rounds = 0
        else:
            fruitless_rounds += 1
        descent.price.rate[0] *= _RATE_FACTOR ** (1 + fruitless_rounds)
        descend(model, descent, budget)


@kernel
def _add_what_gains(model: Model, descent: Descent, anywhere: bool, stream: Array, budget: Budget) -> bool:
    """Try each outside vertex, from a random one on, while the prize is short. Returns whether it rose."""
    prize_before = descent.totals[PRIZE]
    count = model.graph.size
    offset = below(stream, count)
    for index in range(count):
        vertex = (index + offset) % count
        if not holds(descent.route, vertex) and descent.totals[PRIZE] < model.min_prize:
            add_if_it_gains(model, descent, vertex, anywhere, budget)
    spend(budget, _STEPS_PER_FILL)
    return descent.totals[PRIZE] > prize_before
