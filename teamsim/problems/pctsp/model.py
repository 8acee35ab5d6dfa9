"""A PCTSP instance as heuristics see it, all in integers, and the compiled evaluator."""

from typing import NamedTuple

import numpy as np

from teamsim.engine.compiler import inner, kernel
from teamsim.engine.problem import Array, Solution
from teamsim.problems.graph import Graph, cost

NO_ROOT = -1
INVALID = -1


class Model(NamedTuple):
    """Vertices are numbered from 0. A plain TSP has a prize of 1 on each vertex and a minimum of n."""

    graph: Graph
    prizes: Array
    penalties: Array
    min_prize: int
    root: int
    total_penalty: int
    total_prize: int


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
