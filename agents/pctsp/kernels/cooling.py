"""Spreads one annealing over as many jobs as it needs, by keeping its place in the agent's state."""

from collections.abc import Callable
from typing import Any

from teamsim.engine.compiler import kernel
from teamsim.engine.heuristic import Budget
from teamsim.engine.job import as_solution
from teamsim.engine.problem import Solution
from teamsim.problems.pctsp.model import Model, tour_value

from .price import Price, mean_edge, new_price

Slice = Callable[[Solution, Price, tuple[float, float]], tuple[Solution, Solution, int]]
"""From a tour, a price and two temperatures to the tour it ends on, its best feasible one and that value."""

_COOLING = 20
"""The first temperature over the last."""
_ROUNDS_PER_DOUBLING = 12
_MOST_JOBS = 2000


@kernel
def _measure(model: Model, tour: Solution) -> tuple[int, float]:
    return tour_value(model, tour), mean_edge(model, tour)


def anneal_in_slices(
    model: Model,
    start: Solution,
    budget: Budget,
    state: dict[str, Any],
    heat: float,
    effort: float,
    run: Slice,
) -> Solution | None:
    """Begin or go on annealing `start`, and return a tour whenever it beats those returned before.

    The first temperature is `heat` times the mean edge. The first round takes `effort` seconds of work
    for each thousand vertices of the tour, and later rounds get longer, so that a run needs no time
    limit to be good both early and late.
    """
    if not state.get("continues"):
        state["round"] = state.get("round", -1) + 1
        steps = effort * 1e6 * len(start) * (1 + state["round"] / _ROUNDS_PER_DOUBLING)
        value, edge = _measure(model, start)
        state.update(
            tour=start,
            value=value,
            heat=heat * edge,
            job=0,
            jobs=min(_MOST_JOBS, 1 + int(steps / budget.steps)),
        )
    tour = as_solution(state["tour"])
    price = new_price(model, tour)
    if state["job"]:
        price.rate[0] = state["rate"]
    first, last = (state["heat"] * _COOLING ** -((state["job"] + end) / state["jobs"]) for end in (0, 1))
    tour, best, value = run(tour, price, (first, last))
    state.update(
        tour=tour, rate=price.rate[0], job=state["job"] + 1, continues=state["job"] + 1 < state["jobs"]
    )
    if value >= state["value"]:
        return None
    state["value"] = value
    return best
