"""What needs all pairs of vertices: the cost matrix, and the best tour of fewer than three vertices."""

import numpy as np

from teamsim.kit import HUGE, Array, Graph, Solution, as_solution, cost, kernel
from teamsim.problems.pctsp.model import NO_ROOT, Model


def cost_table(model: Model) -> Array:
    return model.graph.matrix if len(model.graph.matrix) else _tabulate(model.graph)


@kernel
def _tabulate(graph: Graph) -> Array:
    table = np.empty((graph.size, graph.size), np.int64)
    for tail in range(graph.size):
        for head in range(graph.size):
            table[tail, head] = cost(graph, tail, head)
    return table


def best_tiny_tour(model: Model, table: Array) -> tuple[Solution, int]:
    """The integer programs describe only tours of three or more vertices, so the others are enumerated.
    The value is HUGE if none is feasible. With no penalty negative, one vertex is as good as none."""
    best = as_solution([])
    least = HUGE
    firsts = range(len(table)) if model.root == NO_ROOT else [model.root]
    for first in firsts:
        tour, value = _best_tiny_tour_from(model, table, first)
        if value < least:
            best, least = as_solution(tour), value
    return best, least


def _best_tiny_tour_from(model: Model, table: Array, first: int) -> tuple[list[int], int]:
    """The vertex alone or, if that is strictly better, with one other."""
    is_other = np.arange(len(table)) != first
    changes = table[first] + table[:, first] - np.where(is_other, model.penalties, 0)
    prizes = model.prizes[first] + np.where(is_other, model.prizes, 0)
    changes[prizes < model.min_prize] = HUGE
    second = int(changes.argmin())
    if changes[second] == HUGE:
        return [], HUGE
    value = model.total_penalty - int(model.penalties[first]) + int(changes[second])
    if changes[first] == changes[second]:
        return [first], value
    return [first, second], value
