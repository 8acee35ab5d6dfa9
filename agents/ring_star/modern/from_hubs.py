"""Solutions built round a choice of hubs: a random choice, or the one that two solutions agree on."""

import math

import numpy as np

from teamsim.kit import Array, Budget, Graph, Solution, cost, heuristic, inner, kernel, random_stream, spend
from teamsim.problems.pctsp.model import NO_ROOT
from teamsim.problems.ring_star.model import LEAST_HUBS, RingModel, joined

from ...pctsp.kernels.cycle import NOWHERE, size
from ..kernels.design import (
    CHANGES,
    NOBODY,
    Design,
    assign,
    best_hub,
    best_place,
    new_design,
    put_on_ring,
    solution_of,
)
from .shorten_ring import shortened


@heuristic(inputs=0)
def random_hubs(
    model: RingModel, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """Random hubs, about as many as the capacity needs, and the nearer the middle the dearer the ring is."""
    count = len(model.weights)
    needed = model.weights.sum() / max(1, model.capacity) * rng.uniform(1, 1.15)
    hubs = math.ceil(needed) if model.is_capacitated else int(count ** rng.uniform(0.3, 1))
    return _built(model, _central_first(model, rng)[:hubs], rng, budget)


@heuristic(inputs=2, gives="hubs")
def common_hubs(
    model: RingModel, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """The hubs that two solutions share, and a random half of those that only one has."""
    first, second = (each[len(model.weights) :] for each in inputs)
    budget.spend(40_000 + 50 * len(first))
    disputed = rng.permutation(np.setxor1d(first, second))
    return np.concatenate([first[np.isin(first, second)], disputed[: len(disputed) // 2]])


@heuristic(takes="hubs")
def rebuild_from_hubs(
    model: RingModel, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """A ring through given hubs. The other vertices, heaviest first, join the nearest hub with room."""
    return _built(model, inputs[0], rng, budget)


def _central_first(model: RingModel, rng: np.random.Generator) -> Array:
    count = len(model.weights)
    remoteness = _remoteness(model.tours.graph, rng.integers(count, size=12))
    pull = (
        rng.random() * min(10.0, model.ring_factor / max(1, model.star_factor) - 1)
        if model.is_capacitated
        else 0
    )
    return np.argsort(
        max(0.0, pull) * remoteness / max(1.0, remoteness.mean()) + rng.random(count), kind="stable"
    )


@kernel
def _remoteness(graph: Graph, sample: Array) -> Array:
    totals = np.zeros(graph.size)
    for vertex in range(graph.size):
        for other in sample:
            totals[vertex] += cost(graph, vertex, other)
    return totals


def _built(model: RingModel, hubs: Array, rng: np.random.Generator, budget: Budget) -> Solution:
    count, root = len(model.weights), model.tours.root
    by_weight = np.argsort(-model.weights * rng.uniform(0.9, 1.1, count), kind="stable")
    first = np.concatenate([[root] if root != NO_ROOT else [], hubs]).astype(np.int64)
    design = new_design(model, np.full(count, NOBODY), np.zeros(0, np.int32))
    design.price[0] = 1e30
    _fill(model, design, first, by_weight, _central_first(model, rng), random_stream(rng), budget)
    hub_of, ring = np.split(solution_of(design), [count])
    shorter = shortened(model, ring, 0, rng, budget)
    return joined(hub_of, ring if shorter is None else shorter)


@kernel
def _fill(
    model: RingModel, design: Design, hubs: Array, leaves: Array, spares: Array, stream: Array, budget: Budget
) -> None:
    """A leaf that fits nowhere gets a new hub: the first spare that can carry it, or else itself."""
    for vertex in hubs:
        _open_if_free(model, design, vertex, budget)
    for vertex in spares:
        if size(design.ring) < LEAST_HUBS:
            _open_if_free(model, design, vertex, budget)
    for leaf in leaves:
        if design.hub_of[leaf] != NOBODY:
            continue
        hub = best_hub(model, design, leaf, stream, budget)
        if design.load[hub] + model.weights[leaf] > model.capacity:
            for hub in spares:
                if hub == leaf or (
                    design.hub_of[hub] == NOBODY
                    and model.weights[hub] + model.weights[leaf] <= model.capacity
                ):
                    break
            _open_if_free(model, design, hub, budget)
            spend(budget, len(spares))
        design.totals[CHANGES] = 0
        assign(model, design, leaf, hub)


@inner
def _open_if_free(model: RingModel, design: Design, vertex: int, budget: Budget) -> None:
    design.totals[CHANGES] = 0
    if design.hub_of[vertex] == NOBODY:
        put_on_ring(model, design, vertex, best_place(model, design, vertex, NOWHERE, budget)[0])
