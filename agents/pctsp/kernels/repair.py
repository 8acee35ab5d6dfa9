"""Brings a tour's prize to the minimum: up by adding vertices, down by cutting out strings."""

import numpy as np

from teamsim.kit import Array, Budget, Solution, as_solution, below, cost, kernel, spend
from teamsim.problems.pctsp.model import Model, is_required

from .chains import wake
from .descent import PRIZE, VALUE, Descent, descend, restart, try_adding
from .price import mean_edge
from .route import holds, tour_in

_RAISE = 1.15
_SHORT_STRING, _CLUSTERS = 8, 6


def fill_up(model: Model, descent: Descent, stream: Array, budget: Budget) -> None:
    """Raise the rate until vertices come in. This ends feasible whatever the budget."""
    rate, fruitless = descent.price.rate[0], 0
    descent.price.target[0] = model.min_prize
    while descent.totals[PRIZE] < model.min_prize:
        fruitless = 0 if _add_what_pays(model, descent, fruitless > 8, stream, budget) else fruitless + 1
        descent.price.rate[0] *= _RAISE ** (1 + fruitless)
        descend(model, descent, budget)
    descent.price.rate[0] = rate


@kernel
def _add_what_pays(model: Model, descent: Descent, anywhere: bool, stream: Array, budget: Budget) -> bool:
    before, count = descent.totals[PRIZE], model.graph.size
    offset = below(stream, count)
    for index in range(count):
        vertex = (index + offset) % count
        if not holds(descent.route, vertex) and descent.totals[PRIZE] < model.min_prize:
            try_adding(model, descent, vertex, anywhere, budget)
    spend(budget, 20_000)
    return descent.totals[PRIZE] > before


@kernel
def _after_next_long_edge(model: Model, tour: Solution) -> Array:
    """For each place in two rounds of the tour, the next that a long edge leads to."""
    size, long = len(tour), 2 * mean_edge(model, tour)
    ends = np.full(2 * size + 1, 2 * size)
    for index in range(2 * size - 1, -1, -1):
        is_long = cost(model.graph, tour[index % size], tour[(index + 1) % size]) > long
        ends[index] = index + 1 if is_long else ends[index + 1]
    return ends


@kernel
def _best_strings(model: Model, descent: Descent, tour: Solution, spare: int) -> tuple[Array, Array]:
    """For each place in the tour, the string after it that saves most per unit of prize, within the
    spare prize: its length and that ratio. Strings are short, or end beside where they began, or end
    with one of the next long edges, as a cluster does."""
    size = len(tour)
    outlay, prizes, required = (
        np.zeros(2 * size + 1, np.int64),
        np.zeros(2 * size + 1, np.int64),
        np.zeros(2 * size + 1, np.int64),
    )
    place_of = np.full(model.graph.size, -1, np.int32)
    for index in range(2 * size):
        vertex = tour[index - size]
        place_of[vertex] = index % size
        outlay[index + 1] = (
            outlay[index] + cost(model.graph, vertex, tour[(index + 1) % size]) - model.penalties[vertex]
        )
        prizes[index + 1] = prizes[index] + model.prizes[vertex]
        required[index + 1] = required[index] + is_required(model, vertex)
    long_ends = _after_next_long_edge(model, tour)
    lengths, ratios = np.zeros(size, np.int64), np.zeros(size)
    for first in range(size):
        tail, end = tour[first], first + 1
        for option in range(_SHORT_STRING + _CLUSTERS + model.graph.neighbours.shape[1]):
            if option < _SHORT_STRING:
                end += 1
            elif option < _SHORT_STRING + _CLUSTERS:
                end = long_ends[min(end, 2 * size)]
            else:
                end = place_of[model.graph.neighbours[tail, option - _SHORT_STRING - _CLUSTERS]]
                end += size if 0 <= end <= first else 0
            if not first + 1 < end <= first + size or required[end] > required[first + 1]:
                continue
            prize = prizes[end] - prizes[first + 1]
            saved = (
                outlay[end]
                - outlay[first]
                + model.penalties[tail]
                - cost(model.graph, tail, tour[end % size])
            )
            if prize <= spare and saved / max(1, prize) > ratios[first]:
                lengths[first], ratios[first] = end - first - 1, saved / max(1, prize)
    return lengths, ratios


@kernel
def _cut(
    tour: Solution, lengths: Array, order: Array, prizes: Array, spare: int, enough: float
) -> tuple[Array, int]:
    """Which places go when strings that do not touch are cut in this order, and the last one cut."""
    size = len(tour)
    is_cut, is_end = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    taken, last = 0, -1
    for first in order:
        if lengths[first] == 0 or taken > enough:
            break
        prize, is_free = 0, not is_cut[first] and not is_cut[(first + lengths[first] + 1) % size]
        for index in range(first + 1, first + 1 + lengths[first]):
            prize += prizes[tour[index % size]]
            is_free = is_free and not is_end[index % size] and not is_cut[index % size]
        if is_free and taken + prize <= spare:
            taken, last = taken + prize, first
            is_end[first] = is_end[(first + lengths[first] + 1) % size] = True
            for index in range(first + 1, first + 1 + lengths[first]):
                is_cut[index % size] = True
    return is_cut, last


@kernel
def _wake_beside_cuts(descent: Descent, tour: Solution, is_cut: Array) -> None:
    for index in range(len(tour)):
        if is_cut[index] != is_cut[index - 1]:
            wake(descent.chains, tour[index - 1] if is_cut[index] else tour[index])


def trim(model: Model, descent: Descent, budget: Budget, pace: float = 0.4) -> None:
    """Cut out the strings that cost most for their prize, a part of the surplus at a time, and let
    local search mend the tour in between."""
    rate = descent.price.rate[0]
    for _ in range(40):
        spare = int(descent.totals[PRIZE]) - model.min_prize
        if spare < 0 or model.min_prize == model.total_prize or budget.exhausted:
            break
        tour = as_solution(tour_in(descent.route))
        lengths, ratios = _best_strings(model, descent, tour, spare)
        is_cut, last = _cut(
            tour, lengths, np.argsort(-ratios, kind="stable"), model.prizes, spare, pace * spare
        )
        budget.spend(50_000 + 550 * len(tour))
        if last < 0:
            break
        restart(model, descent, as_solution(tour[~is_cut]))
        _wake_beside_cuts(descent, tour, is_cut)
        descent.price.rate[0], descent.price.target[0] = ratios[last], descent.totals[PRIZE]
        descend(model, descent, budget)
    descent.price.rate[0], descent.price.target[0] = rate, model.min_prize


def descend_keeping_prize(model: Model, descent: Descent, firmness: float, budget: Budget) -> None:
    """Mend a tour that has prize to spare without yet giving that up, at `firmness` times the rate."""
    rate = descent.price.rate[0]
    descent.price.rate[0], descent.price.target[0] = firmness * rate, descent.totals[PRIZE]
    descend(model, descent, budget)
    descent.price.rate[0], descent.price.target[0] = rate, model.min_prize


def repaired(model: Model, descent: Descent, stream: Array, budget: Budget) -> tuple[Solution, int]:
    """A feasible tour with no prize to spare, and its value."""
    trim(model, descent, budget)
    fill_up(model, descent, stream, budget)
    return as_solution(tour_in(descent.route)), int(descent.totals[VALUE])
