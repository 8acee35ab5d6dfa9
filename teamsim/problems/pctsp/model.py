"""A PCTSP instance as heuristics see it, all in integers, and the compiled evaluator."""

from typing import NamedTuple

import numpy as np

from teamsim.core.problem import Array, Solution
from teamsim.jit.decorators import inline, inner, kernel
from teamsim.jit.toolkit import HUGE
from teamsim.problems.geometry.graph import Graph, cost

NO_ROOT = -1
INVALID = HUGE
"""The value of what is no solution. It compares as worse than any that is."""


class Model(NamedTuple):
    """Vertices are numbered from 0. A plain TSP has a prize of 1 on each vertex and a minimum of n."""

    graph: Graph
    prizes: Array
    penalties: Array
    min_prize: int
    root: int
    total_penalty: int
    total_prize: int
    required_penalty: int
    """The penalty that marks a required vertex: above all others, and above the cost of any two edges."""


@inline
def is_required(model: Model, vertex: int) -> bool:
    """Whether every optimal tour visits it: as the root, for its penalty, or for its prize."""
    if vertex == model.root or model.penalties[vertex] == model.required_penalty:
        return True
    return model.prizes[vertex] > model.total_prize - model.min_prize


def required_vertices(model: Model) -> Array:
    """`is_required` for each vertex."""
    is_root = np.arange(model.graph.size) == model.root
    has_needed_prize = model.prizes > model.total_prize - model.min_prize
    return is_root | (model.penalties == model.required_penalty) | has_needed_prize


@inline
def has_optional_vertices(model: Model) -> bool:
    """False where the minimum prize takes every prize that there is, as in a plain TSP."""
    return model.min_prize < model.total_prize or model.total_prize == 0


@inner
def tour_value(model: Model, tour: Solution) -> int:
    value = model.total_penalty
    for place in range(len(tour)):
        value += cost(model.graph, tour[place - 1], tour[place]) - model.penalties[tour[place]]
    return value


@kernel
def evaluate_tour(model: Model, tour: Solution) -> tuple[Solution, int]:
    """The tour from its root or lowest vertex, towards the lower neighbour if direction does not
    matter, and its value, which is INVALID if it breaks a rule."""
    size = len(tour)
    canonical = np.empty(size, np.int32)
    visited = np.zeros(model.graph.size, np.bool_)
    prize, first = 0, 0
    for place in range(size):
        vertex = tour[place]
        if not 0 <= vertex < model.graph.size or visited[vertex]:
            return canonical, INVALID
        visited[vertex] = True
        prize += model.prizes[vertex]
        if vertex == model.root or (model.root == NO_ROOT and vertex < tour[first]):
            first = place
    if prize < model.min_prize or (model.root != NO_ROOT and not visited[model.root]):
        return canonical, INVALID
    backwards = size > 2 and model.graph.symmetric and tour[first - 1] < tour[first + 1 - size]
    for step in range(size):
        # Negative indices wrap round.
        canonical[step] = tour[first - step if backwards else first + step - size]
    return canonical, tour_value(model, tour)


@kernel
def with_required(model: Model, tour: Solution) -> Solution:
    """The tour with each required vertex that it lacks, put in where that costs least."""
    graph = model.graph
    result = np.empty(graph.size, np.int32)
    visited = np.zeros(graph.size, np.bool_)
    size = len(tour)
    for place in range(size):
        result[place] = tour[place]
        visited[tour[place]] = True
    for vertex in range(graph.size):
        if visited[vertex] or not is_required(model, vertex):
            continue
        best_place, least = 0, 0
        for place in range(size):
            before, after = result[(place + size - 1) % size], result[place]
            extra = cost(graph, before, vertex) + cost(graph, vertex, after) - cost(graph, before, after)
            if place == 0 or extra < least:
                best_place, least = place, extra
        for place in range(size, best_place, -1):
            result[place] = result[place - 1]
        result[best_place] = vertex
        size += 1
    return result[:size]
