"""Starts that differ in which region they visit."""

import numpy as np

from teamsim.kit import Array, Budget, Solution, cost, heuristic, kernel, random_stream
from teamsim.problems.pctsp.model import NO_ROOT, Model, is_required

from ..kernels.descent import new_descent, wake_all
from ..kernels.greedy import greedy_tour
from ..kernels.repair import descend_keeping_prize, repaired

_LONGEST_DESCENT = 20_000
"""Longer tours are left to the agents that work on one region at a time."""


@heuristic(inputs=0)
def regional_start(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget, noise: float = 0.3
) -> Solution:
    """A greedy tour through a random region with prize to spare, cut down to the part that pays best."""
    tour = greedy_tour(model, _region(model, rng), rng, noise, budget)
    # A start is of use only when finished, so it may take several budgets.
    ample = Budget(max(budget.steps, 40_000 * len(tour)), budget.spent)
    descent = new_descent(model, tour, 3)
    if len(tour) <= _LONGEST_DESCENT:
        wake_all(descent)
        descend_keeping_prize(model, descent, 1e9, ample)
    return repaired(model, descent, random_stream(rng), ample)[0]


def _region(model: Model, rng: np.random.Generator) -> Array:
    """The vertices nearest to a few random ones, or to the ways from the root to those."""
    centres, pull = rng.integers(model.graph.size, size=rng.integers(1, 4)).tolist(), rng.random()
    nearness = np.min([_nearness(model, centre, pull) * (1 + rng.random()) for centre in centres], axis=0)
    order = np.argsort(nearness, kind="stable")
    wanted = model.min_prize + (model.total_prize - model.min_prize) * min(
        1.0, 0.02 + 1.3 * rng.random() ** 1.5
    )
    count = 1 + np.searchsorted(np.cumsum(model.prizes[order]), wanted, "right")
    return np.sort(order[: max(count, np.count_nonzero(nearness < 0))])


@kernel
def _nearness(model: Model, centre: int, pull: float) -> Array:
    nearness = np.empty(model.graph.size)
    for vertex in range(model.graph.size):
        from_root = 0 if model.root == NO_ROOT else cost(model.graph, model.root, vertex)
        nearness[vertex] = (
            -1 if is_required(model, vertex) else cost(model.graph, centre, vertex) + pull * from_root
        )
    return nearness
