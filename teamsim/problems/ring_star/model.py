"""A ring-star instance as heuristics see it, all in integers, and the compiled evaluator.

A solution is each vertex's hub (a hub's is itself), followed by the hubs in the order of the ring.
"""

from typing import NamedTuple

import numpy as np

from teamsim.core.problem import Array, Solution
from teamsim.jit.decorators import kernel
from teamsim.problems.geometry.graph import cost
from teamsim.problems.pctsp.model import INVALID, Model, evaluate_tour

LEAST_HUBS = 3


class RingModel(NamedTuple):
    tours: Model
    """The graph and the root as a PCTSP with no prizes to collect, so that its kernels serve the ring."""
    ring_factor: int
    star_factor: int
    weights: Array
    alike: Array
    """For each vertex, a few of nearly its weight."""
    capacity: int
    is_capacitated: bool


def joined(hub_of: Array, ring: Array) -> Solution:
    return np.concatenate([hub_of, ring]).astype(np.int32)


@kernel
def evaluate_design(model: RingModel, solution: Solution) -> tuple[Solution, int]:
    """The solution with its ring in canonical form, and its value, which is INVALID if it breaks a rule."""
    count, canonical = len(model.weights), solution.copy()
    if len(solution) < count + LEAST_HUBS:
        return canonical, INVALID
    ring, length = evaluate_tour(model.tours, solution[count:])
    if length == INVALID:
        return canonical, INVALID
    value, load, is_hub = model.ring_factor * length, np.zeros(count, np.int64), np.zeros(count, np.bool_)
    for place in range(len(ring)):
        canonical[count + place], is_hub[ring[place]] = ring[place], True
    for vertex in range(count):
        hub = solution[vertex]
        if not 0 <= hub < count or not is_hub[hub] or (is_hub[vertex] and hub != vertex):
            return canonical, INVALID
        load[hub] += model.weights[vertex]
        value += model.star_factor * cost(model.tours.graph, vertex, hub)
        if load[hub] > model.capacity:
            return canonical, INVALID
    return canonical, value
