"""A first solution."""

import numpy as np

from teamsim.kit import Budget, Solution, heuristic, random_stream
from teamsim.problems.covering.model import Covering

from ..kernels.core import core_of
from ..kernels.greedy import greedy


@heuristic(inputs=0)
def greedy_cover(
    instance: Covering, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Solution:
    """Take the vertices in random order, and cover each bare one with the best of a few neighbours."""
    core = core_of(instance, reduce=False)
    return core.solution(greedy(core.cover, rng, random_stream(rng), budget))
