"""Search from the linear program's fractional tours, along its candidate edges."""

import numpy as np

from teamsim.kit import Budget, Solution, as_solution, frozen, heuristic, random_stream
from teamsim.problems.pctsp.model import Model, evaluate_tour

from ..bounds.guide import Guide, read_guide
from ..kernels.dense import cost_table
from ..kernels.descent import descend, new_descent, wake_all
from ..kernels.kicks import kick_repeatedly
from ..kernels.paths import close_paths, join_edges, new_paths
from ..kernels.repair import repaired


@heuristic(takes="guide")
def guided_search(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """Round a fractional tour, then search with neighbours chosen by reduced cost instead of by distance."""
    guide, stream = read_guide(inputs[0]), random_stream(rng)
    budget.spend(200_000 + 600 * model.graph.size)
    rounded = _rounded(model, guide, rng, budget)
    if not len(rounded):
        return None
    # The searches expect each list to be in order of cost.
    by_cost = np.argsort(np.take_along_axis(cost_table(model), guide.heads, 1), axis=1, kind="stable")
    neighbours = frozen(np.take_along_axis(guide.heads, by_cost, 1), np.int32)
    guided = model._replace(graph=model.graph._replace(neighbours=neighbours))
    descent = new_descent(guided, rounded, 6)
    wake_all(descent)
    descend(guided, descent, budget)
    tour, value = repaired(guided, descent, stream, budget)
    candidates = [
        (tour, value),
        kick_repeatedly(guided, descent, stream, budget),
        evaluate_tour(model, rounded),
    ]
    return min(candidates, key=lambda each: each[1])[0]


def _rounded(model: Model, guide: Guide, rng: np.random.Generator, budget: Budget) -> Solution:
    """The vertices visited more than a random threshold, joined by the most used edges first. A guide
    that is a tour gives that tour."""
    paths = new_paths(model)
    paths.used[guide.visits > rng.uniform(0.2, 0.6)] = True
    tails, slots = np.nonzero(guide.uses)
    edges = np.column_stack([tails, guide.heads[tails, slots]])
    edges = edges[np.argsort(-guide.uses[tails, slots] * rng.uniform(1, 1.5, len(edges)), kind="stable")]
    join_edges(model, paths, as_solution(edges[paths.used[edges].all(axis=1)]), budget)
    return as_solution(close_paths(model, paths, Budget(2 * budget.steps, budget.spent)))
