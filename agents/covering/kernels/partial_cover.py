"""The state of a local search: chosen sets, with what adding or dropping each set would gain or lose."""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, below, inline, inner, kernel, spend

from .set_system import NONE, SetSystem, counts_of, element_count, elements_of, sets_of, spend_on_list

SIZE, UNCOVERED, COST, CLOCK = range(4)
"""The entries of `totals`: how many members and uncovered elements there are, the members' cost, and how many
iterations the search has made."""

_MEMBER_SAMPLE = 192
_LONG_AGO = -(2**40)

_SETUP_STEPS = 30_000
_SETUP_STEPS_PER_ITEM = 4
_STEPS_PER_FLIP = 20
_STEPS_PER_FLIPPED_ELEMENT = 5
_STEPS_PER_RESCORING = 12
_STEPS_PER_THREE_SCORES = 2
_COPIES_PER_STEP = 4


class PartialCover(NamedTuple):
    """`add` and `drop` keep all of this true."""

    members: Array
    """The first `totals[SIZE]` entries count, in no order."""
    member_indices: Array
    """Each set's index in `members`, or NONE."""
    scores: Array
    """The weight that a member alone covers, or that another set would newly cover."""
    flipped: Array
    """The clock when each set was last added or dropped."""
    uncovered: Array
    """The first `totals[UNCOVERED]` entries count, in no order."""
    uncovered_indices: Array
    """Each uncovered element's index in `uncovered`."""
    counts: Array
    """How many members cover each element."""
    owners: Array
    """The exclusive or of the members that cover each element: the member itself, if there is just one."""
    weights: Array
    """Of the elements."""
    totals: Array


def new_partial_cover(
    system: SetSystem, members: Array, budget: Budget, weights: Array | None = None
) -> PartialCover:
    sets = len(system.costs)
    elements = element_count(system)
    members = members.astype(np.int32)
    cover = PartialCover(
        members=np.empty(sets, np.int32),
        member_indices=np.full(sets, NONE, np.int32),
        scores=np.zeros(sets, np.int64),
        flipped=np.full(sets, _LONG_AGO, np.int64),
        uncovered=np.empty(elements, np.int32),
        uncovered_indices=np.empty(elements, np.int32),
        counts=counts_of(system, members, budget),
        owners=np.zeros(elements, np.int32),
        weights=np.ones(elements, np.int64) if weights is None else weights,
        totals=np.zeros(CLOCK + 1, np.int64),
    )
    _load(system, cover, members, budget)
    budget.spend(_SETUP_STEPS + _SETUP_STEPS_PER_ITEM * (sets + elements))
    return cover


def members_in(cover: PartialCover) -> Array:
    return cover.members[: cover.totals[SIZE]].copy()


@kernel
def _load(system: SetSystem, cover: PartialCover, members: Array, budget: Budget) -> None:
    """Fill in a cover that has only its counts and weights so far."""
    for chosen in members:
        _append_member(system, cover, chosen)
        first, end = elements_of(system, chosen, budget)
        for element in system.elements[first:end]:
            cover.owners[element] ^= chosen
        spend_on_list(budget, end - first)
    for element in range(element_count(system)):
        if cover.counts[element] == 0:
            _mark_uncovered(system, cover, element, budget)
        elif cover.counts[element] == 1:
            cover.scores[cover.owners[element]] += cover.weights[element]


@inline
def add(system: SetSystem, cover: PartialCover, chosen: int, budget: Budget) -> None:
    gain = cover.scores[chosen]
    first, end = elements_of(system, chosen, budget)
    for element in system.elements[first:end]:
        if cover.counts[element] == 0:
            _mark_covered(system, cover, element, budget)
        elif cover.counts[element] == 1:
            cover.scores[cover.owners[element]] -= cover.weights[element]
        cover.counts[element] += 1
        cover.owners[element] ^= chosen
    _append_member(system, cover, chosen)
    cover.scores[chosen] = gain  # What it newly covered is what it alone covers.
    cover.flipped[chosen] = cover.totals[CLOCK]
    spend(budget, _STEPS_PER_FLIP + _STEPS_PER_FLIPPED_ELEMENT * (end - first))


@inline
def drop(system: SetSystem, cover: PartialCover, chosen: int, budget: Budget) -> None:
    cover.scores[chosen] = 0  # It gets back the weight of each element that it uncovers.
    cover.flipped[chosen] = cover.totals[CLOCK]
    first, end = elements_of(system, chosen, budget)
    for element in system.elements[first:end]:
        cover.counts[element] -= 1
        cover.owners[element] ^= chosen
        if cover.counts[element] == 0:
            _mark_uncovered(system, cover, element, budget)
        elif cover.counts[element] == 1:
            cover.scores[cover.owners[element]] += cover.weights[element]
    _remove_member(system, cover, chosen)
    spend(budget, _STEPS_PER_FLIP + _STEPS_PER_FLIPPED_ELEMENT * (end - first))


@inline
def change_scores(system: SetSystem, cover: PartialCover, element: int, amount: int, budget: Budget) -> None:
    """Add the amount to the score of every set that holds the element."""
    first, end = sets_of(system, element, budget)
    for each in system.sets[first:end]:
        cover.scores[np.uint32(each)] += amount  # Unsigned, so that numba does not test for wrapping.
    spend(budget, _STEPS_PER_RESCORING + (end - first) * _STEPS_PER_THREE_SCORES // 3)


@inline
def _append_member(system: SetSystem, cover: PartialCover, chosen: int) -> None:
    size = cover.totals[SIZE]
    cover.members[size] = chosen
    cover.member_indices[chosen] = size
    cover.totals[SIZE] += 1
    cover.totals[COST] += system.costs[chosen]


@inline
def _remove_member(system: SetSystem, cover: PartialCover, chosen: int) -> None:
    cover.totals[SIZE] -= 1
    cover.totals[COST] -= system.costs[chosen]
    last = cover.members[cover.totals[SIZE]]
    index = cover.member_indices[chosen]
    cover.members[index] = last
    cover.member_indices[last] = index
    cover.member_indices[chosen] = NONE


@inline
def _mark_uncovered(system: SetSystem, cover: PartialCover, element: int, budget: Budget) -> None:
    count = cover.totals[UNCOVERED]
    cover.uncovered[count] = element
    cover.uncovered_indices[element] = count
    cover.totals[UNCOVERED] += 1
    change_scores(system, cover, element, cover.weights[element], budget)


@inline
def _mark_covered(system: SetSystem, cover: PartialCover, element: int, budget: Budget) -> None:
    cover.totals[UNCOVERED] -= 1
    last = cover.uncovered[cover.totals[UNCOVERED]]
    index = cover.uncovered_indices[element]
    cover.uncovered[index] = last
    cover.uncovered_indices[last] = index
    change_scores(system, cover, element, -cover.weights[element], budget)


@inline
def sample_members(cover: PartialCover, stream: Array) -> tuple[int, int]:
    """A random range of `members`, or all of them if they are few. Removals keep their order mixed."""
    size = cover.totals[SIZE]
    if size <= 2 * _MEMBER_SAMPLE:
        return 0, size
    # The range is drawn past both ends and then moved inside, so that the members there are not neglected.
    drawn = below(stream, size + _MEMBER_SAMPLE) - _MEMBER_SAMPLE
    first = max(0, min(drawn, size - _MEMBER_SAMPLE))
    return first, first + _MEMBER_SAMPLE


@inline
def is_preferred(cover: PartialCover, candidate: int, best: int, is_better: bool, tabu_from: int) -> bool:
    """Whether a candidate that is at least as good as the best so far replaces it. A set flipped at
    `tabu_from` or later is tabu. Of two that are equally good, the longer unchanged wins."""
    flipped = cover.flipped[candidate]
    return flipped < tabu_from and (is_better or flipped < cover.flipped[best])


@inner
def copy_members(cover: PartialCover, out: Array, budget: Budget) -> int:
    """Returns their number."""
    for index in range(cover.totals[SIZE]):
        out[index] = cover.members[index]
    spend(budget, cover.totals[SIZE] // _COPIES_PER_STEP)
    return cover.totals[SIZE]
