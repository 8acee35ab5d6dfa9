"""The reactive tabu search of the HMGC chapter, alone and inside both forms of HMGC."""

from typing import Any

import numpy as np

from teamsim.kit import Array, Budget, Solution, heuristic, random_stream
from teamsim.problems.covering.model import Covering

from ...common.hmgc.columns import Columns
from ...common.hmgc.duals import Discounts
from ...common.hmgc.method import Found, Management, Population, Rules, Selection, transform_successively
from ..kernels import tabu
from ..kernels.core import core_of, has_small_balls
from ..kernels.cover import Cover, cost_of
from ..kernels.greedy import greedy, trimmed
from ..kernels.selection import CLOCK, members_in, new_selection


@heuristic(applies=has_small_balls)
def reactive_tabu(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
) -> Solution | None:
    """One long reactive tabu search, which moves to its input whenever that is better than its own best."""
    core = core_of(instance, reduce=False)
    cover, offered = core.cover, core.members(inputs[0])
    if "least" not in state or cost_of(cover, offered) < state["least"]:
        state.update(members=offered, least=cost_of(cover, offered), reaction=tabu.Reaction.fresh(cover))
    selection = new_selection(cover, rng.permutation(state["members"]), budget)
    selection.flipped[:] = state.get("flipped", selection.flipped)
    selection.totals[CLOCK] = state.get("clock", 0)
    reaction, unused = tabu.Reaction(*state["reaction"]), Columns.empty(len(cover.costs), 0, most=0)
    costs, stream = 1.0 * cover.costs, random_stream(rng)
    _, best = tabu.search(cover, costs, selection, reaction, unused, stream, budget.next(budget.steps))
    state.update(members=members_in(selection), flipped=selection.flipped, clock=selection.totals[CLOCK])
    if not len(best) or cost_of(cover, best) >= state["least"]:
        return None
    state["least"] = cost_of(cover, best)
    return core.solution(best)


class CoverSpace:
    """A cover as HMGC sees it: its sets are HMGC's elements."""

    def __init__(self, cover: Cover, rng: np.random.Generator, budget: Budget) -> None:
        self.cover, self.rng, self.budget, self.element_count = cover, rng, budget, len(cover.costs)

    def elements(self, solution: Solution) -> Array:
        return solution

    def costs(self, elements: Array) -> Array:
        return self.cover.costs[elements]

    def construct(self) -> Solution:
        return greedy(self.cover, self.rng, random_stream(self.rng), self.budget)

    def search(self, start: Solution, discounts: Discounts, columns: Columns) -> Found:
        cover, budget, costs = self.cover, self.budget, 1.0 * self.cover.costs
        costs[discounts.elements] -= discounts.amounts
        # A set that pays to be chosen belongs in every best cover under these costs.
        selection = new_selection(
            cover, self.rng.permutation(np.union1d(start, np.flatnonzero(costs < 0))), budget
        )
        reaction, stream = tabu.Reaction.fresh(cover), random_stream(self.rng)
        priced, best = tabu.search(
            cover, costs, selection, reaction, columns, stream, budget.next(budget.steps)
        )
        return Found(
            priced,
            min(
                (trimmed(cover, each, budget) for each in (priced, best)),
                key=lambda each: cost_of(cover, each),
            ),
        )


@heuristic(applies=has_small_balls)
def hmgc(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    similarity: float = 0.6,
    depth: int = 1,
) -> Solution:
    """HMGC by successive transformations: tabu searches under costs changed by duals that need no solver."""
    core = core_of(instance, reduce=False)
    space = CoverSpace(core.cover, rng, budget)
    return core.solution(
        transform_successively(space, core.members(inputs[0]), rng, budget, state, similarity, depth)
    )


@heuristic(applies=has_small_balls)
def hmgc_population(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    size: int = 8,
    selection: Selection = "best",
    count: int = 4,
    percent: float = 50.0,
    management: Management = "basis",
    age: int = 3,
) -> Solution:
    """HMGC on a population: tabu searches from its members, under costs changed by the master program's
    duals."""
    core, rules = core_of(instance, reduce=False), Rules(size, selection, count, percent, management, age)
    population = Population(CoverSpace(core.cover, rng, budget), rules, rng, budget, state)
    return core.solution(population.advance(core.members(inputs[0])))
