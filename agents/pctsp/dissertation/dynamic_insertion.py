"""Insere-Vértice Dinâmico (dissertation, section 3.3.1), and its randomised form (section 5.1.2)."""

import numpy as np

from teamsim.kit import Array, Budget, Solution, cost, heuristic, kernel, random_stream, spend
from teamsim.problems.pctsp.model import NO_ROOT, Model

from ..kernels.cycle import Cycle, empty_cycle, tour_of
from ..kernels.insertion import (
    BY_PENALTY_RATIO,
    insert_cheaply,
    insert_greedily,
    open_at_random,
    outsiders,
    ratio,
)


@heuristic(inputs=0)
def dynamic_insertion(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    random_start: bool = True,
) -> Solution:
    """Always the vertex with the most penalty per insertion cost, from a random edge or the best one."""
    cycle = empty_cycle(model)
    if random_start:
        _open_at_random(model, cycle, random_stream(rng), budget)
    else:
        _open_with_best_edge(model, cycle, budget)
    insert_greedily(model, cycle, outsiders(cycle), BY_PENALTY_RATIO, False, budget)
    return tour_of(cycle)


@kernel
def _open_at_random(model: Model, cycle: Cycle, stream: Array, budget: Budget) -> None:
    open_at_random(model, cycle, stream, budget)


@kernel
def _open_with_best_edge(model: Model, cycle: Cycle, budget: Budget) -> None:
    """The edge with the greatest (p_i + p_j) / c_ij, among the root's if there is a root."""
    best_tail, best_head, most = max(0, model.root), NO_ROOT, -np.inf
    for tail in range(model.graph.size):
        if model.root != NO_ROOT and tail != model.root:
            continue
        for head in range(model.graph.size):
            merit = ratio(model.penalties[tail] + model.penalties[head], cost(model.graph, tail, head))
            if head != tail and merit > most:
                best_tail, best_head, most = tail, head, merit
        spend(budget, 2 * model.graph.size)
        if 2 * budget.spent[0] > budget.steps:
            break
    insert_cheaply(model, cycle, best_tail, budget)
    insert_cheaply(model, cycle, best_head, budget)
