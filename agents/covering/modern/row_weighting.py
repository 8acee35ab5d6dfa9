"""Row-weighting local search, on the whole instance and on its neighbourhoods. The search is in `kernels`."""

from typing import Any

import numpy as np

from teamsim.kit import Budget, Solution, heuristic, random_stream
from teamsim.problems.covering.model import Covering

from ..kernels.core import core_of, has_small_balls, is_graph
from ..kernels.cover import cost_of
from ..kernels.regions import Patchwork, merged
from ..kernels.selection import members_in, new_selection
from ..kernels.weighting import search_below


@heuristic(applies=has_small_balls)
def row_weighting(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    reduce: bool = True,
) -> Solution | None:
    """One long search for a cheaper cover, which moves to its input whenever that is better than its own
    best."""
    core = core_of(instance, reduce)
    cover, offered = core.cover, core.members(inputs[0])
    if "limit" not in state or cost_of(cover, offered) < state["limit"]:
        state.update(members=offered, limit=cost_of(cover, offered))
    selection = new_selection(cover, rng.permutation(state["members"]), budget, state.get("weights"))
    found = search_below(cover, selection, state["limit"], random_stream(rng), budget.next(budget.steps))
    state.update(members=members_in(selection), weights=selection.weights)
    if not len(found):
        return None
    state["limit"] = cost_of(cover, found)
    return core.solution(found)


@heuristic(applies=is_graph)
def search_regions(
    instance: Covering,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    size: int = 60,
    effort: int = 20_000,
    reduce: bool = True,
) -> Solution | None:
    """Search neighbourhoods of about SIZE members afresh, each for EFFORT steps a member; equal covers
    count."""
    core, stream = core_of(instance, reduce), random_stream(rng)
    offered = core.members(inputs[0])
    if not len(offered):
        return None
    patchwork = Patchwork(
        core.cover, merged(core.cover, state.get("members", offered), offered, budget), budget
    )
    while not budget.exhausted:
        region = patchwork.lift(max(1, round(size * 2 ** rng.uniform(-1, 1))), stream)
        selection = new_selection(region.cover, region.members[:0], budget)
        limit, steps = cost_of(region.cover, region.members) + 1, effort * len(region.members)
        found = search_below(region.cover, selection, limit, stream, budget.next(steps))
        patchwork.put(region, found if len(found) else region.members)
    state["members"] = members = patchwork.members
    return core.solution(members) if cost_of(core.cover, members) < cost_of(core.cover, offered) else None
