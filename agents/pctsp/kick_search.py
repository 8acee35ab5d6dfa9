"""Chained Lin-Kernighan with kicks that also add and drop vertices. The parts are in `kernels`."""

from typing import Any

import numpy as np

from teamsim.engine.heuristic import Budget, heuristic
from teamsim.engine.problem import Solution
from teamsim.engine.toolkit import random_stream
from teamsim.problems.pctsp.model import Model

from .kernels.cooling import anneal_in_slices
from .kernels.descent import new_descent
from .kernels.kicks import kick_repeatedly
from .kernels.price import Price
from .kernels.route import tour_in


@heuristic()
def kick_search(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    depth: int = 3,
    heat: float = 0.0,
    effort: float = 0.0,
) -> Solution | None:
    """Kick the tour, mend it by edge exchanges, adds, drops and swaps, and keep what gains."""

    def run(tour: Solution, price: Price, heats: tuple[float, float]) -> tuple[Solution, Solution, int]:
        descent = new_descent(model, tour, depth)._replace(price=price)
        best, value = kick_repeatedly(model, descent, heats, random_stream(rng), budget)
        return tour_in(descent.route), best, value

    return anneal_in_slices(model, inputs[0], budget, state, heat, effort, run) if len(inputs[0]) else None
