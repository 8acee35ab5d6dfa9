"""Edge assembly crossover (Nagata and Kobayashi, 2013), for tours over different vertex sets."""

import numpy as np

from teamsim.kit import (
    HUGE,
    Array,
    Budget,
    Solution,
    as_solution,
    exhausted,
    heuristic,
    inline,
    inner,
    kernel,
    random_stream,
    shuffle,
    spend,
)
from teamsim.problems.pctsp.model import Model, tour_value

from ..kernels.chains import wake
from ..kernels.descent import Descent, descend, new_descent
from ..kernels.matching import (
    alternating_cycles,
    is_visited,
    link_cost,
    matching_of,
    new_subtours,
    plug,
    reconnect,
    tour_through,
)
from ..kernels.price import Price, new_price, prize_of
from ..kernels.repair import repaired

_TOLERANCE = 0.3


@heuristic(inputs=2)
def edge_assembly(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    tries: int = 30,
    takes: int = 10,
) -> Solution | None:
    """Take into one tour those cycles of another's edges and vertices that improve it."""
    return _crossover(model, inputs[0], inputs[1], tries, takes, random_stream(rng), budget)


@heuristic(inputs=2, repeats=False)
def combine_gains(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """Give a tour all that another has gained elsewhere. This merges the work done on separate regions."""
    return _crossover(
        model, inputs[1], inputs[0], model.graph.size, model.graph.size, random_stream(rng), budget
    )


def _crossover(
    model: Model, ours: Solution, theirs: Solution, tries: int, takes: int, stream: Array, budget: Budget
) -> Solution | None:
    budget.spend(20_000 + 40 * model.graph.size)
    if min(len(ours), len(theirs)) < 3:
        return None
    price = new_price(model, ours)
    child, value = _assemble(model, (ours, theirs), price, (tries, takes), stream, budget)
    if not len(child):
        return None
    descent = new_descent(model, as_solution(child), 3)._replace(price=price)
    _wake_new_edges(model, descent, ours, child)
    descend(model, descent, budget)
    budget.spend(40_000 + 40 * model.graph.size)
    tour, new_value = repaired(model, descent, stream, budget)
    return tour if new_value < value else None


@inline
def _imbalance_cost(price: Price, surplus: int) -> float:
    """What bringing the prize back to the minimum is expected to cost, or to save."""
    if surplus < 0:
        return -price.rate[0] * surplus * (1 + _TOLERANCE)
    return -price.rate[0] * surplus * (1 - _TOLERANCE) if price.rate[0] > price.least_rate else 0.0


@inner
def _exchange(
    model: Model, child: Array, parents: tuple[Array, Array], cycle: Array, do: bool
) -> tuple[int, int]:
    """The changes in value and prize from swapping our links in a cycle for theirs; HUGE if an earlier
    exchange has taken one of ours."""
    ours, theirs = parents
    value, prize = 0, 0
    for socket in cycle:
        mate = ours[socket]
        if not do and child[socket] != mate:
            return HUGE, 0
        value += link_cost(model, mate, theirs[mate]) - link_cost(model, socket, mate)
        prize += model.prizes[mate >> 1] * (int(mate == socket ^ 1) - int(theirs[mate] == mate ^ 1))
        if do:
            plug(child, mate, theirs[mate])
    return value, prize


@kernel
def _assemble(
    model: Model,
    tours: tuple[Solution, Solution],
    price: Price,
    limits: tuple[int, int],
    stream: Array,
    budget: Budget,
) -> tuple[Solution, int]:
    """The child, which is empty if no cycle gained, and the first parent's value."""
    count, (tries, takes) = model.graph.size, limits
    ours, theirs = matching_of(count, tours[0]), matching_of(count, tours[1])
    sockets, starts = alternating_cycles(ours, theirs, model.graph.symmetric, stream)
    order = np.arange(len(starts) - 1)
    shuffle(stream, order)
    child, trial, subtours = ours.copy(), ours.copy(), new_subtours(count)
    surplus, taken = prize_of(model, tours[0]) - model.min_prize, 0
    for number in order:
        if tries <= 0 or taken >= takes or exhausted(budget):
            break
        cycle = sockets[starts[number] : starts[number + 1]]
        spend(budget, 100 + 20 * len(cycle))
        value, prize = _exchange(model, child, (ours, theirs), cycle, False)
        limit = _imbalance_cost(price, surplus)
        # Joining subtours seldom gains, so a cycle that does not gain by itself is not tried.
        if value == HUGE or value + _imbalance_cost(price, surplus + prize) >= limit:
            continue
        tries -= 1
        for socket in range(len(child)):
            trial[socket] = child[socket]
        _exchange(model, trial, (ours, theirs), cycle, True)
        more_value, more_prize = reconnect(model, trial, subtours, price.rate[0], budget)
        if value + more_value + _imbalance_cost(price, surplus + prize + more_prize) < limit:
            child, trial = trial, child
            surplus, taken = surplus + prize + more_prize, taken + 1
    for vertex in range(count if taken else 0):
        if is_visited(child, vertex):
            return tour_through(child, vertex), tour_value(model, tours[0])
    return np.empty(0, np.int32), 0


@kernel
def _wake_new_edges(model: Model, descent: Descent, parent: Solution, child: Array) -> None:
    mates = matching_of(model.graph.size, parent)
    for index in range(len(child)):
        tail, head = child[index - 1], child[index]
        if mates[2 * tail] >> 1 != head and mates[2 * tail + 1] >> 1 != head:
            wake(descent.chains, tail)
            wake(descent.chains, head)
