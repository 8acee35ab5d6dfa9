"""Insere-Aresta (dissertation, section 3.3.1)."""

import numpy as np

from teamsim.kit import Budget, Solution, as_solution, heuristic
from teamsim.problems.pctsp.model import Model

from ..kernels.cycle import new_cycle, tour_of
from ..kernels.insertion import BY_NET_COST, insert_greedily, outsiders
from ..kernels.paths import close_paths, join_greedily, new_paths


@heuristic(inputs=0, repeats=False)
def edge_insertion(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """Edges by decreasing (p_i + p_j) / c_ij until the minimum prize is collected, then joined up."""
    paths = new_paths(model)
    join_greedily(model, paths, np.arange(model.graph.size), True, budget)
    cycle = new_cycle(model, as_solution(close_paths(model, paths, budget)))
    # The prize is still short only if the budget ran out, or there is a single vertex.
    insert_greedily(model, cycle, outsiders(cycle), BY_NET_COST, False, budget)
    budget.spend(1000)
    return tour_of(cycle)
