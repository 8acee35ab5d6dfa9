"""Row-weighting local search (Gao, Yao, Weise and Li, 2015), for sets with costs."""

import numpy as np

from teamsim.kit import Array, Budget, below, exhausted, inline, kernel, spend

from .cover import NONE, Cover, cost_of, sets_of
from .selection import (
    BARE,
    CLOCK,
    COST,
    SIZE,
    Selection,
    add,
    drop,
    is_preferred,
    new_selection,
    reward_sets,
    some_members,
    store,
)


def improved(cover: Cover, members: Array, steps: int, stream: Array, budget: Budget) -> Array:
    """The best cover that a search of so many steps finds, starting from this one."""
    selection = new_selection(cover, members, budget)
    found = search_below(cover, selection, cost_of(cover, members), stream, budget.next(steps))
    return found if len(found) else members


@kernel
def search_below(cover: Cover, selection: Selection, limit: int, stream: Array, budget: Budget) -> Array:
    """The best cover found that costs less than `limit`, or no sets at all.

    Each step covers a random bare element, and drops members until the cost is below the limit again.
    Elements that stay bare gain weight, which drives the search away from where it has been.
    """
    totals, best, best_size = selection.totals, np.empty(len(cover.costs), np.int32), 0
    while True:
        if totals[BARE] == 0 and totals[COST] < limit:
            best_size, limit = store(selection, best, budget), totals[COST]
        if exhausted(budget) or limit == 0:
            return best[:best_size]
        totals[CLOCK] += 1
        if totals[BARE]:
            add(cover, selection, _best_for(cover, selection, stream, budget), budget)
        while totals[COST] >= limit:
            drop(cover, selection, _least_missed(cover, selection, stream, budget), budget)
        for element in selection.bare[: totals[BARE]]:
            selection.weights[element] += 1
            reward_sets(cover, selection, element, 1, budget)


@inline
def _best_for(cover: Cover, selection: Selection, stream: Array, budget: Budget) -> int:
    """Of a random bare element's sets, other than those just dropped, the one that gains most for its cost.
    On a tie, the one that has been out the longest."""
    first, end = sets_of(cover, selection.bare[below(stream, selection.totals[BARE])], budget)
    recent = selection.totals[CLOCK] - 1
    best, best_score, best_cost = NONE, -1, 1
    for each in cover.sets[first:end]:
        lead = selection.scores[each] * best_cost - best_score * cover.costs[each]
        if lead >= 0 and is_preferred(selection, each, best, lead > 0, recent):
            best, best_score, best_cost = each, selection.scores[each], cover.costs[each]
    spend(budget, 40 + 2 * (end - first))
    return cover.sets[first + below(stream, end - first)] if best == NONE else best


@inline
def _least_missed(cover: Cover, selection: Selection, stream: Array, budget: Budget) -> int:
    """The member that loses least for its cost, other than the one just added."""
    first, end = some_members(selection, stream)
    best, best_score, best_cost = NONE, 1, 0
    for each in selection.members[first:end]:
        lead = best_score * cover.costs[each] - selection.scores[each] * best_cost
        if lead >= 0 and is_preferred(selection, each, best, lead > 0, selection.totals[CLOCK]):
            best, best_score, best_cost = each, selection.scores[each], cover.costs[each]
    spend(budget, 40 + 2 * (end - first))
    return selection.members[selection.totals[SIZE] - 1] if best == NONE else best
