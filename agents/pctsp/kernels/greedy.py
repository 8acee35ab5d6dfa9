"""A tour through given vertices by the greedy edge heuristic, in about linear time."""

import math

import numpy as np

from teamsim.kit import MATRIX, Array, Budget, Graph, Solution, as_solution, cost, kernel, nearest_points
from teamsim.problems.pctsp.model import Model

from .paths import Paths, concatenate, join_edges, new_paths, path_ends

_FIRST_CANDIDATES = 8
_MOST_ENDS_COMPARED = 400


@kernel
def _edge_costs(graph: Graph, edges: Array) -> Array:
    costs = np.empty(len(edges))
    for index in range(len(edges)):
        costs[index] = cost(graph, edges[index, 0], edges[index, 1])
    return costs


def _join_cheapest(
    model: Model,
    paths: Paths,
    tails: Array,
    heads: Array,
    rng: np.random.Generator,
    noise: float,
    budget: Budget,
) -> None:
    edges = np.stack(np.broadcast_arrays(tails[:, None], heads), axis=-1, dtype=np.int32).reshape(-1, 2)
    edges = edges[paths.used[edges[:, 1]]]
    costs = _edge_costs(model.graph, edges) * (1 + noise * rng.random(len(edges))) + rng.random(len(edges))
    join_edges(model, paths, as_solution(edges[np.argsort(costs, kind="stable")]), budget)
    budget.spend(30_000 + 70 * len(edges))


def _nearest_ends(graph: Graph, ends: Array) -> Array:
    if graph.formula == MATRIX:
        count = min(_FIRST_CANDIDATES, len(ends) - 1)
        return ends[np.argsort(graph.matrix[np.ix_(ends, ends)], axis=1, kind="stable")[:, : count + 1]]
    return ends[nearest_points(graph.points[ends], _FIRST_CANDIDATES)]


def greedy_tour(
    model: Model, vertices: Array, rng: np.random.Generator, noise: float, budget: Budget
) -> Solution:
    """Each edge's cost is raised by a random part of itself, up to `noise`."""
    paths = new_paths(model)
    paths.used[vertices] = True
    _join_cheapest(
        model, paths, vertices, model.graph.neighbours[vertices, :_FIRST_CANDIDATES], rng, noise, budget
    )
    ends, before = path_ends(paths), math.inf
    while _MOST_ENDS_COMPARED < len(ends) < 0.95 * before:
        _join_cheapest(model, paths, ends, _nearest_ends(model.graph, ends), rng, noise, budget)
        ends, before = path_ends(paths), len(ends)
    if len(ends) <= _MOST_ENDS_COMPARED:
        _join_cheapest(model, paths, ends, ends, rng, noise, budget)
    return as_solution(concatenate(model, paths))
