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
    best, least = as_solution([]), HUGE
    for first in range(len(table)) if model.root == NO_ROOT else [model.root]:
        is_other = np.arange(len(table)) != first
        values = table[first] + table[:, first] - model.penalties * is_other
        values[model.prizes * is_other < model.min_prize - model.prizes[first]] = HUGE
        second = first if values[first] == values.min() else int(values.argmin())
        value = model.total_penalty - int(model.penalties[first]) + int(values[second])
        if values[second] < HUGE and value < least:
            best, least = as_solution(list(dict.fromkeys([first, second]))), value
    return best, least
