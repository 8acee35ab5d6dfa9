"""The integer program of a cover: for a proof of the whole, and for the repair of neighbourhoods."""

from typing import Any

import numpy as np

from teamsim.kit import Array, Bound, Budget, Solution, heuristic, random_stream, restored
from teamsim.problems.covering.model import Covering

from ...common.exact.linear_program import INFINITY, LinearProgram, Row
from ...common.exact.pace import earned_pace
from ...common.exact.tree import Tree
from ..kernels.core import Core, core_of, is_graph, reduced
from ..kernels.cover import Cover, cost_of, lists_on_demand
from ..kernels.regions import Patchwork

_MOST_ENTRIES = 300_000


class CoverProgram:
    """A column for each set and a row for each element. `members` becomes any cover found that costs less
    than `cutoff`, which then falls."""

    def __init__(self, cover: Cover, members: Array, cutoff: int, budget: Budget) -> None:
        self.cover, self.members, self.cutoff = cover, members, cutoff
        self.lower, self.upper = np.zeros(len(cover.costs)), np.ones(len(cover.costs))
        self.program = LinearProgram(cover.costs, self.lower, self.upper)
        rows = np.split(cover.sets, cover.element_starts[1:-1])
        self.program.add_rows([Row(each, np.ones(len(each)), 1, INFINITY) for each in rows], budget)

    def explore(self, tree: Tree, budget: Budget) -> None:
        tree.explore(self, self.lower, self.upper, self.cutoff, budget)

    def cut_off(self, values: Array, budget: Budget) -> bool:
        return False

    def accept(self, values: Array) -> int:
        members = np.flatnonzero(values)
        if (cost := cost_of(self.cover, members)) < self.cutoff:
            self.members, self.cutoff = members, cost
        return cost


def _may_fit(instance: Covering) -> bool:
    return is_graph(instance) or instance.size * instance.ball_size <= _MOST_ENTRIES * (
        1 + 30 * instance.short
    )


@heuristic(applies=_may_fit)
def branch_and_bound(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    most_sets: int = 300,
    patient: bool = False,
) -> list[Bound | Solution]:
    """The linear program's bound, then a proof, if the reductions leave at most MOST_SETS vertices to
    choose from."""
    core = core_of(instance, reduce=True)
    cover, members = core.cover, core.members(inputs[0])
    if not 0 < len(cover.costs) <= most_sets or len(cover.elements) > _MOST_ENTRIES or lists_on_demand(cover):
        state["pace"] = 0
        budget.spend(10_000)
        return [core.solution(members), Bound(core.forced_cost)]
    formulation = CoverProgram(
        cover, members, min(cost_of(cover, members), state.get("best", INFINITY)), budget
    )
    if not is_graph(instance) and not instance.short:
        formulation.lower[0] = 1  # Any code can be shifted to hold the zero word.
    tree = restored(state["tree"], Tree) if "tree" in state else Tree.of(len(cover.costs), 0)
    if "basis" in state:
        formulation.program.set_basis(*state["basis"])
    formulation.explore(tree, budget.next(budget.steps))
    best = formulation.cutoff
    bound, steps = core.forced_cost + min(best, tree.bound), state.get("steps", 0) + int(budget.spent[0])
    pace = earned_pace(bound, core.forced_cost + best, steps, patient) if tree.nodes else 0
    state.update(tree=tree, basis=formulation.program.basis(), best=best, steps=steps, pace=pace)
    # The input goes back too, because the reductions may have made it cheaper.
    return [core.solution(formulation.members), Bound(bound)]


@heuristic(applies=is_graph)
def repair_exactly(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    reduce: bool = True,
) -> Solution | None:
    """Drop the members of a neighbourhood and cover it again optimally. Neighbourhoods grow while that
    succeeds."""
    core, stream = core_of(instance, reduce), random_stream(rng)
    offered = core.members(inputs[0])
    if not len(offered):
        return None
    patchwork = Patchwork(core.cover, offered, budget)
    while not budget.exhausted:
        region = patchwork.lift(round(size := state.get("size", 40.0)), stream)
        members, is_proven = _optimised(region.cover, region.members, budget.next(budget.steps // 2))
        patchwork.put(region, members)
        state["size"] = min(len(offered), max(4.0, size * (1.1 if is_proven else 0.7)))
    members = patchwork.members
    return core.solution(members) if cost_of(core.cover, members) < cost_of(core.cover, offered) else None


def _optimised(cover: Cover, members: Array, budget: Budget) -> tuple[Array, bool]:
    """The best cover found, and whether it is proven to be the best."""
    sets = np.arange(len(cover.costs))
    core = reduced(Core(cover, sets, sets, sets[:0], 0), budget)
    budget.spend(300_000 + 20 * len(cover.elements))
    best = core.members(members)
    if not len(best) or len(core.cover.elements) > _MOST_ENTRIES // 10:
        return core.solution(best), not len(best)
    formulation = CoverProgram(core.cover, best, cost_of(core.cover, best), budget)
    tree = Tree.of(len(core.cover.costs), 0)
    formulation.explore(tree, budget)
    return core.solution(formulation.members), not tree.nodes
