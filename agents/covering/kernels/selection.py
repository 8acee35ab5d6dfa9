"""Chosen sets, with what adding or dropping each set would cover or lay bare."""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, below, inline, inner, kernel, spend

from .cover import NONE, Cover, counts_of, element_count, elements_of, sets_of

SIZE, BARE, COST, CLOCK = range(4)
_SAMPLE = 192
_LONG_AGO = -(2**40)


class Selection(NamedTuple):
    members: Array
    places: Array
    """Each set's index in `members`, or NONE."""
    scores: Array
    """The weight that a member alone covers, or that another set would newly cover."""
    flipped: Array
    """When each set last came or went."""
    bare: Array
    bare_places: Array
    counts: Array
    owners: Array
    """The exclusive or of the members that cover each element: the member itself, if there is just one."""
    weights: Array
    totals: Array


def new_selection(cover: Cover, members: Array, budget: Budget, weights: Array | None = None) -> Selection:
    sets, elements, members = len(cover.costs), element_count(cover), members.astype(np.int32)
    selection = Selection(
        members=np.empty(sets, np.int32),
        places=np.full(sets, NONE, np.int32),
        scores=np.zeros(sets, np.int64),
        flipped=np.full(sets, _LONG_AGO, np.int64),
        bare=np.empty(elements, np.int32),
        bare_places=np.empty(elements, np.int32),
        counts=counts_of(cover, members, budget),
        owners=np.zeros(elements, np.int32),
        weights=np.ones(elements, np.int64) if weights is None else weights,
        totals=np.zeros(4, np.int64),
    )
    _load(cover, selection, members, budget)
    budget.spend(30_000 + 4 * (sets + elements))
    return selection


def members_in(selection: Selection) -> Array:
    return selection.members[: selection.totals[SIZE]].copy()


@kernel
def _load(cover: Cover, selection: Selection, members: Array, budget: Budget) -> None:
    for chosen in members:
        _enrol(cover, selection, chosen)
        first, end = elements_of(cover, chosen, budget)
        for element in cover.elements[first:end]:
            selection.owners[element] ^= chosen
        spend(budget, 10 + 2 * (end - first))
    for element in range(element_count(cover)):
        if selection.counts[element] == 0:
            _lay_bare(cover, selection, element, budget)
        elif selection.counts[element] == 1:
            selection.scores[selection.owners[element]] += selection.weights[element]


@inline
def _enrol(cover: Cover, selection: Selection, chosen: int) -> None:
    size = selection.totals[SIZE]
    selection.members[size], selection.places[chosen] = chosen, size
    selection.totals[SIZE] += 1
    selection.totals[COST] += cover.costs[chosen]


@inline
def reward_sets(cover: Cover, selection: Selection, element: int, amount: int, budget: Budget) -> None:
    first, end = sets_of(cover, element, budget)
    for each in cover.sets[first:end]:
        selection.scores[np.uint32(each)] += amount  # Unsigned, so that numba does not test for wrapping.
    spend(budget, 12 + (end - first) * 2 // 3)


@inline
def _lay_bare(cover: Cover, selection: Selection, element: int, budget: Budget) -> None:
    count = selection.totals[BARE]
    selection.bare[count], selection.bare_places[element] = element, count
    selection.totals[BARE] += 1
    reward_sets(cover, selection, element, selection.weights[element], budget)


@inline
def add(cover: Cover, selection: Selection, chosen: int, budget: Budget) -> None:
    score = selection.scores[chosen]
    first, end = elements_of(cover, chosen, budget)
    for element in cover.elements[first:end]:
        if selection.counts[element] == 0:
            selection.totals[BARE] -= 1
            last, place = selection.bare[selection.totals[BARE]], selection.bare_places[element]
            selection.bare[place], selection.bare_places[last] = last, place
            reward_sets(cover, selection, element, -selection.weights[element], budget)
        elif selection.counts[element] == 1:
            selection.scores[selection.owners[element]] -= selection.weights[element]
        selection.counts[element] += 1
        selection.owners[element] ^= chosen
    _enrol(cover, selection, chosen)
    selection.scores[chosen], selection.flipped[chosen] = score, selection.totals[CLOCK]
    spend(budget, 20 + 5 * (end - first))


@inline
def drop(cover: Cover, selection: Selection, chosen: int, budget: Budget) -> None:
    selection.scores[chosen], selection.flipped[chosen] = 0, selection.totals[CLOCK]
    first, end = elements_of(cover, chosen, budget)
    for element in cover.elements[first:end]:
        selection.counts[element] -= 1
        selection.owners[element] ^= chosen
        if selection.counts[element] == 0:
            _lay_bare(cover, selection, element, budget)
        elif selection.counts[element] == 1:
            selection.scores[selection.owners[element]] += selection.weights[element]
    selection.totals[SIZE] -= 1
    selection.totals[COST] -= cover.costs[chosen]
    last, place = selection.members[selection.totals[SIZE]], selection.places[chosen]
    selection.members[place], selection.places[last] = last, place
    selection.places[chosen] = NONE
    spend(budget, 20 + 5 * (end - first))


@inline
def some_members(selection: Selection, stream: Array) -> tuple[int, int]:
    """A range of `members`: all of them if they are few. Swaps keep their order mixed."""
    size = selection.totals[SIZE]
    if size <= 2 * _SAMPLE:
        return 0, size
    first = below(stream, size + _SAMPLE) - _SAMPLE
    return max(0, min(first, size - _SAMPLE)), min(size, max(first, 0) + _SAMPLE)


@inline
def is_preferred(selection: Selection, candidate: int, best: int, is_better: bool, recent: int) -> bool:
    """A set flipped at `recent` or later is tabu. Of two that are equally good, the longer unchanged wins."""
    flipped = selection.flipped[candidate]
    return flipped < recent and (is_better or flipped < selection.flipped[best])


@inner
def store(selection: Selection, out: Array, budget: Budget) -> int:
    """Copy the members, and return their number."""
    for place in range(selection.totals[SIZE]):
        out[place] = selection.members[place]
    spend(budget, selection.totals[SIZE] // 4)
    return selection.totals[SIZE]
