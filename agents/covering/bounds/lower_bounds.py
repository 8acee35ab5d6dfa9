"""Lower bounds that need no solver: counting, and the linear program by subgradients."""

from typing import Any

import numpy as np

from teamsim.kit import Array, Bound, Budget, Solution, exhausted, heuristic, kernel, spend
from teamsim.problems.covering.model import Covering, ball_size

from ...common.exact.linear_program import whole_bound
from ..kernels.core import core_of, is_graph
from ..kernels.cover import Cover, cost_of, element_count

_STEP, _BEST, _STALE = range(3)
_PATIENCE, _SMALLEST_STEP = 20, 1e-3


@heuristic()
def sphere_bound(
    instance: Covering, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget
) -> Bound:
    """The vertices to be covered, divided by the most that one can cover."""
    budget.spend(50_000)
    alphabets = instance.alphabets
    if alphabets is None:
        cheapest = 1 if instance.costs is None else int(instance.costs.min())
        return Bound(-(-instance.size // instance.ball_size) * cheapest)
    ball = ball_size(alphabets, instance.radius)
    if instance.short:
        # The ball round zero comes free, and a word brings q - 1 others.
        return Bound(max(1, -(-(instance.size - ball) // (ball * (alphabets[0] - 1)))))
    # Fewer words than an alphabet has symbols leave one of them unused. R + 1 such places hide a word.
    unused = sorted(alphabets, reverse=True)[instance.radius] if instance.radius < len(alphabets) else 1
    return Bound(max(-(-instance.size // ball), unused))


@heuristic(applies=is_graph)
def lagrangian_bound(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
) -> Bound:
    """Approach the linear program's bound by subgradients (Beasley, 1990), at any size. It retires when
    it stalls."""
    core = core_of(instance, reduce=True)
    cover = core.cover
    multipliers = state.setdefault("multipliers", np.zeros(element_count(cover)))
    progress = state.setdefault("progress", np.array([1.0, 0, 0]))
    _ascend(cover, multipliers, progress, float(cost_of(cover, core.members(inputs[0]))), budget)
    state["pace"] = bool(progress[_STEP] >= _SMALLEST_STEP)
    rounding = 1e-9 * float(cover.costs.sum())
    return Bound(core.forced_cost + whole_bound(progress[_BEST] - rounding))


@kernel
def _ascend(cover: Cover, multipliers: Array, progress: Array, known: float, budget: Budget) -> None:
    slack, direction = np.empty(len(multipliers)), np.zeros(len(multipliers))
    while progress[_STEP] >= _SMALLEST_STEP and not exhausted(budget):
        bound, norm = _relaxed(cover, multipliers, slack), 0.0
        progress[_STALE] = 0 if bound > progress[_BEST] * (1 + 1e-5) else progress[_STALE] + 1
        progress[_BEST] = max(progress[_BEST], bound)
        if progress[_STALE] >= _PATIENCE:
            progress[_STEP], progress[_STALE] = progress[_STEP] / 2, 0
        for element in range(len(slack)):
            # Part of the last direction is kept, which damps the zigzag.
            direction[element] = 0.7 * direction[element] + slack[element]
            if multipliers[element] > 0 or direction[element] > 0:
                norm += direction[element] ** 2
        length = progress[_STEP] * (known - bound) / max(1.0, norm)
        for element in range(len(slack)):
            multipliers[element] = max(0.0, multipliers[element] + length * direction[element])
        spend(budget, 200 + 3 * len(cover.elements) + 20 * len(slack))


@kernel
def _relaxed(cover: Cover, multipliers: Array, slack: Array) -> float:
    """The Lagrangian bound. `slack` gets how far short of being covered once each element is."""
    bound = 0.0
    for element in range(len(slack)):
        bound, slack[element] = bound + multipliers[element], 1
    for chosen in range(len(cover.costs)):
        elements, reduced = (
            cover.elements[cover.set_starts[chosen] : cover.set_starts[chosen + 1]],
            1.0 * cover.costs[chosen],
        )
        for element in elements:
            reduced -= multipliers[element]
        if reduced < 0:
            bound += reduced
            for element in elements:
                slack[element] -= 1
    return bound
