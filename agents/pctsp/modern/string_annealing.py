"""String removal and re-insertion under annealing, after Christiaens and Vanden Berghe's SISR (2020)."""

import math
from typing import Any, NamedTuple

import numpy as np

from teamsim.kit import (
    HUGE,
    Array,
    Budget,
    Solution,
    as_solution,
    below,
    exhausted,
    heuristic,
    inline,
    inner,
    kernel,
    random_stream,
    shuffle,
    spend,
    uniform,
)
from teamsim.problems.pctsp.model import Model, is_required, tour_value

from ..kernels.cycle import (
    NOWHERE,
    Cycle,
    insert,
    insertion_cost,
    new_cycle,
    prize,
    removal_saving,
    remove,
    size,
    tour_of,
    visits,
)
from ..kernels.price import Price, adapt, mean_edge, new_price, shortfall_change, shortfall_cost

_MOST_STRINGS, _LONGEST_STRING, _MOST_OUTSIDERS = 3, 10, 8
_PLACES = 5
_COOLING = 20
"""The first temperature over the last."""
_BLINK = 0.02
_ROUNDS_PER_PRICE_STEP = 60
_MOST_CANDIDATES = _MOST_STRINGS * _LONGEST_STRING + _MOST_OUTSIDERS + 1
_REMOVED = -2


class _Move(NamedTuple):
    """One ruin and recreation."""

    candidates: Array
    gaps: Array
    """The places where strings were."""
    log: Array
    """Each change as (vertex, the place it was removed from or _REMOVED to undo an insertion)."""
    counts: Array


_CANDIDATES, _GAPS, _CHANGES, _VALUE = range(4)


@heuristic()
def string_annealing(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    heat: float = 0.5,
    effort: float = 0.2,
) -> Solution | None:
    """Remove a few nearby strings and insert what pays, accepting worse tours less and less often.

    One annealing takes `effort` seconds of work for each thousand vertices of the tour, over as many jobs
    as that needs. It starts at a temperature of `heat` times the mean edge.
    """
    if not len(inputs[0]):
        return None
    if not state.get("continues"):
        value, edge = _measure(model, inputs[0])
        jobs = 1 + int(effort * 1e6 * len(inputs[0]) / budget.steps)
        state.update(tour=inputs[0], value=value, heat=heat * edge, job=0, jobs=jobs)
    tour, job = as_solution(state["tour"]), state["job"]
    cycle, price = new_cycle(model, tour), new_price(model, tour)
    if job:
        price.rate[0] = state["rate"]
    first, last = (state["heat"] * _COOLING ** -((job + end) / state["jobs"]) for end in (0, 1))
    best, value = _anneal(model, cycle, tour, price, (first, last), random_stream(rng), budget)
    state.update(tour=tour_of(cycle), rate=price.rate[0], job=job + 1, continues=job + 1 < state["jobs"])
    if value >= state["value"]:
        return None
    state["value"] = value
    return best


@kernel
def _measure(model: Model, tour: Solution) -> tuple[int, float]:
    return tour_value(model, tour), mean_edge(model, tour)


@kernel
def _anneal(
    model: Model,
    cycle: Cycle,
    tour: Solution,
    price: Price,
    heats: tuple[float, float],
    stream: Array,
    budget: Budget,
) -> tuple[Solution, int]:
    log = np.empty((3 * _MOST_CANDIDATES, 2), np.int32)
    move = _Move(
        np.empty(_MOST_CANDIDATES, np.int32), np.empty(_MOST_STRINGS, np.int32), log, np.zeros(4, np.int64)
    )
    value, best, best_value = tour_value(model, tour), tour.copy(), HUGE
    rounds, was_feasible = 0, False
    while not exhausted(budget):
        heat = heats[0] + (heats[1] - heats[0]) * budget.spent[0] / budget.steps
        allowance = shortfall_cost(price, prize(cycle)) - heat * math.log(1 - uniform(stream))
        _ruin(model, cycle, move, stream)
        _recreate(model, cycle, move, price, stream)
        spend(budget, 400 + 200 * move.counts[_CANDIDATES])
        if move.counts[_VALUE] + shortfall_cost(price, prize(cycle)) <= allowance:
            value += move.counts[_VALUE]
        else:
            _undo(model, cycle, move)
        if prize(cycle) >= model.min_prize:
            was_feasible = True
            if value < best_value:
                best, best_value = tour_of(cycle), value
                spend(budget, 3 * size(cycle))
        rounds += 1
        if rounds % _ROUNDS_PER_PRICE_STEP == 0:
            adapt(price, was_feasible)
            was_feasible = False
    return best, best_value


@inline
def _note(move: _Move, vertex: int, place: int, change: int) -> None:
    move.log[move.counts[_CHANGES], 0], move.log[move.counts[_CHANGES], 1] = vertex, place
    move.counts[_CHANGES] += 1
    move.counts[_VALUE] += change


@inline
def _take(model: Model, cycle: Cycle, move: _Move, vertex: int) -> int:
    change = model.penalties[vertex] - removal_saving(model, cycle, vertex)
    place = remove(model, cycle, vertex)
    _note(move, vertex, place, change)
    return place


@inline
def _nominate(move: _Move, vertex: int) -> None:
    move.candidates[move.counts[_CANDIDATES]] = vertex
    move.counts[_CANDIDATES] += 1


@inner
def _ruin(model: Model, cycle: Cycle, move: _Move, stream: Array) -> None:
    """Nominate some outsiders near a random vertex, and take out strings near it."""
    for index in range(len(move.counts)):
        move.counts[index] = 0
    vertex = cycle.members[below(stream, size(cycle))]
    near = model.graph.neighbours[vertex]
    centre = near[below(stream, len(near))] if len(near) and uniform(stream) < 0.5 else vertex
    wanted = below(stream, _MOST_OUTSIDERS + 1)
    if not visits(cycle, centre):
        _nominate(move, centre)
    for neighbour in model.graph.neighbours[centre]:
        if move.counts[_CANDIDATES] < wanted and not visits(cycle, neighbour):
            _nominate(move, neighbour)
    strings = 1 + below(stream, _MOST_STRINGS)
    _take_string(model, cycle, move, vertex, stream)
    for neighbour in near:
        if move.counts[_GAPS] < strings and visits(cycle, neighbour):
            _take_string(model, cycle, move, neighbour, stream)


@inner
def _take_string(model: Model, cycle: Cycle, move: _Move, vertex: int, stream: Array) -> None:
    count = min(size(cycle) - 1, 1 + int(_LONGEST_STRING * uniform(stream) ** 2))
    for _ in range(below(stream, count)):
        vertex = cycle.before[vertex]
    move.gaps[move.counts[_GAPS]] = cycle.before[vertex]
    move.counts[_GAPS] += 1
    for _ in range(count):
        _nominate(move, vertex)
        vertex = cycle.after[_take(model, cycle, move, vertex)]


@inner
def _recreate(model: Model, cycle: Cycle, move: _Move, price: Price, stream: Array) -> None:
    """Insert the candidates in random order. Most rounds are generous and then prune, which lets in
    vertices that pay only together."""
    candidates = move.candidates[: move.counts[_CANDIDATES]]
    shuffle(stream, candidates)
    generosity = 1 / (1 - uniform(stream)) ** 2
    for vertex in candidates:
        place, extra = _cheapest_nearby(model, cycle, move, vertex, stream)
        worth = model.penalties[vertex] - shortfall_change(price, prize(cycle), model.prizes[vertex])
        if extra <= generosity * worth or is_required(model, vertex):
            insert(model, cycle, vertex, place)
            _note(move, vertex, _REMOVED, extra - model.penalties[vertex])
    for vertex in candidates:
        if visits(cycle, vertex) and size(cycle) > 1 and not is_required(model, vertex):
            worth = model.penalties[vertex] + shortfall_change(price, prize(cycle), -model.prizes[vertex])
            if removal_saving(model, cycle, vertex) > worth:
                _take(model, cycle, move, vertex)


@inline
def _cheapest_nearby(model: Model, cycle: Cycle, move: _Move, vertex: int, stream: Array) -> tuple[int, int]:
    best_place, best_cost, found = NOWHERE, HUGE, 0
    for neighbour in model.graph.neighbours[vertex]:
        if visits(cycle, neighbour) and uniform(stream) > _BLINK:
            for side in range(2):
                place = cycle.before[neighbour] if side else neighbour
                extra = insertion_cost(model, cycle, vertex, place)
                if extra < best_cost:
                    best_place, best_cost = place, extra
            found += 1
            if found == _PLACES:
                break
    for gap in move.gaps[: move.counts[_GAPS]]:
        place = gap if visits(cycle, gap) else cycle.members[0]
        extra = insertion_cost(model, cycle, vertex, place)
        if extra < best_cost:
            best_place, best_cost = place, extra
    return best_place, best_cost


@inner
def _undo(model: Model, cycle: Cycle, move: _Move) -> None:
    for index in range(move.counts[_CHANGES] - 1, -1, -1):
        vertex, place = move.log[index, 0], move.log[index, 1]
        if place == _REMOVED:
            remove(model, cycle, vertex)
        else:
            insert(model, cycle, vertex, place)
