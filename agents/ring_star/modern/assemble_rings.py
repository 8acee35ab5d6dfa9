"""The PCTSP's edge assembly crossover, applied to rings."""

from typing import Any

import numpy as np

from teamsim.kit import (
    HUGE,
    Array,
    Budget,
    Solution,
    as_solution,
    cost,
    exhausted,
    frozen,
    heuristic,
    inner,
    kernel,
    random_stream,
    spend,
)
from teamsim.problems.pctsp.model import Model
from teamsim.problems.ring_star.model import LEAST_HUBS, RingModel, evaluate_design, joined

from ...pctsp.kernels.matching import (
    alternating_cycles,
    is_visited,
    link_cost,
    matching_of,
    new_subtours,
    plug,
    reconnect,
    tour_through,
)


def has_no_capacities(instance: Any) -> bool:
    """Only then does the ring decide the stars."""
    return not instance.model.is_capacitated


@heuristic(inputs=2, applies=has_no_capacities)
def assemble_rings(
    model: RingModel, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """Take into one ring those cycles of another's edges and hubs that lower the whole cost."""
    count = len(model.weights)
    budget.spend(60_000 + 100 * count)
    ours, theirs = (matching_of(count, each[count:]) for each in inputs)
    sockets, starts = alternating_cycles(ours, theirs, True, random_stream(rng))
    # With every vertex required, subtours are always joined and never left out.
    whole = model.tours._replace(prizes=frozen(np.ones(count), np.int64), min_prize=count, total_prize=count)
    child, value, hub_of = ours, evaluate_design(model, inputs[0])[1], None
    for number in rng.permutation(len(starts) - 1):
        cycle = sockets[starts[number] : starts[number + 1]]
        trial, hubs, new_value = _with_cycle(model, whole, child, (ours, theirs), cycle, budget)
        if new_value < value:
            child, hub_of, value = trial, hubs, new_value
    return None if hub_of is None else as_solution(joined(hub_of, tour_through(child, int(hub_of[0]))))


@kernel
def _with_cycle(
    model: RingModel, whole: Model, child: Array, parents: tuple[Array, Array], cycle: Array, budget: Budget
) -> tuple[Array, Array, int]:
    """The child with their links for ours in this cycle, its hubs, and its value or HUGE."""
    ours, theirs = parents
    trial, hub_of = child.copy(), np.empty(len(model.weights), np.int32)
    spend(budget, 8000)
    for socket in cycle:
        if child[socket] != ours[socket] or exhausted(budget):
            return trial, hub_of, HUGE
        plug(trial, ours[socket], theirs[ours[socket]])
    reconnect(whole, trial, new_subtours(len(hub_of)), 0.0, budget)
    hubs, doubled_length = 0, 0
    for socket in range(len(trial)):
        hubs += socket & 1 and is_visited(trial, socket >> 1)
        doubled_length += link_cost(whole, socket, trial[socket])
    if hubs < LEAST_HUBS:
        return trial, hub_of, HUGE
    value = model.ring_factor * (doubled_length // 2)
    for vertex in range(len(hub_of)):
        hub_of[vertex] = _nearest_hub(whole, trial, vertex, budget)
        value += model.star_factor * cost(whole.graph, vertex, hub_of[vertex])
    return trial, hub_of, value


@inner
def _nearest_hub(tours: Model, mates: Array, vertex: int, budget: Budget) -> int:
    spend(budget, 30)
    if is_visited(mates, vertex):
        return vertex
    for near in tours.graph.neighbours[vertex]:
        if is_visited(mates, near):
            return near
    nearest, least = vertex, HUGE
    for hub in range(tours.graph.size):
        if is_visited(mates, hub) and cost(tours.graph, vertex, hub) < least:
            nearest, least = hub, cost(tours.graph, vertex, hub)
    spend(budget, 2 * tours.graph.size)
    return nearest
