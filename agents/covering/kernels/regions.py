"""Neighbourhoods of a cover, and the merging of two covers part by part."""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, below, kernel, spend

from .cover import NONE, Cover, count_in, counts_of, element_count, elements_of, restricted, sets_of
from .union_find import root_of


class Region(NamedTuple):
    """What is left to cover if the members among some sets are dropped."""

    sets: Array
    cover: Cover
    members: Array
    """By their places in `sets`."""


class Patchwork:
    """A complete cover that is changed one region at a time."""

    def __init__(self, cover: Cover, members: Array, budget: Budget) -> None:
        self._cover, self._budget = cover, budget
        self._counts = counts_of(cover, members, budget)
        self._is_member = np.zeros(len(cover.costs), np.bool_)
        self._is_member[members] = True

    @property
    def members(self) -> Array:
        return np.flatnonzero(self._is_member).astype(np.int32)

    def lift(self, size: int, stream: Array) -> Region:
        """Drop about so many members that lie together. `put` must follow."""
        sets = _grown(self._cover, self._is_member, size, stream, self._budget)
        members = np.flatnonzero(self._is_member[sets])
        self._change(sets[members], -1)
        bare = np.flatnonzero(self._counts == 0)
        return Region(sets, restricted(self._cover, sets, bare, self._budget), members)

    def put(self, region: Region, members: Array) -> None:
        self._change(region.sets[members], 1)

    def _change(self, sets: Array, change: int) -> None:
        self._is_member[sets] = change > 0
        count_in(self._cover, sets, self._counts, change, self._budget)
        self._budget.spend(20_000 + len(self._counts) // 4)


@kernel
def _grown(cover: Cover, is_member: Array, size: int, stream: Array, budget: Budget) -> Array:
    """The sets that a breadth-first walk passes until it has met `size` members. It jumps when it is
    stuck."""
    count = len(cover.costs)
    sets, is_taken = np.empty(count, np.int32), np.zeros(count, np.bool_)
    is_expanded = np.zeros(element_count(cover), np.bool_)
    taken, members, seed = 0, 0, below(stream, count)
    for done in range(count):
        if done == taken:
            while is_taken[seed]:
                seed = (seed + 1) % count
            sets[taken], is_taken[seed] = seed, True
            taken += 1
        members += is_member[sets[done]]
        first, end = elements_of(cover, sets[done], budget)
        for element in cover.elements[first:end]:
            if is_expanded[element]:
                continue
            is_expanded[element] = True
            start, stop = sets_of(cover, element, budget)
            for each in cover.sets[start:stop]:
                if not is_taken[each]:
                    sets[taken], is_taken[each] = each, True
                    taken += 1
            spend(budget, 15 + 2 * (stop - start))
        spend(budget, end - first)
        if members >= size:
            return sets[: done + 1]
    return sets


def merged(cover: Cover, first: Array, second: Array, budget: Budget) -> Array:
    """Partition crossover (Whitley, Hains and Howe, 2009): where two covers differ, the sets fall into parts
    that share no element, and each part takes its cheaper side. A tie goes to the first."""
    sides = np.zeros(len(cover.costs), np.int8)
    sides[first] += 1
    sides[second] += 2
    common, differing = np.flatnonzero(sides == 3), np.flatnonzero((sides == 1) | (sides == 2))
    parts, is_second = (
        _parts(cover, differing, counts_of(cover, common, budget), budget),
        sides[differing] == 2,
    )
    savings = np.bincount(parts, np.where(is_second, -1, 1) * cover.costs[differing])
    budget.spend(50_000 + 5 * len(sides))
    return np.concatenate([common, differing[(savings[parts] > 0) == is_second]]).astype(np.int32)


@kernel
def _parts(cover: Cover, sets: Array, counts: Array, budget: Budget) -> Array:
    """A label for each set. Sets that share an element whose count is 0 get the same one."""
    parents, claimants = np.arange(len(sets)), np.full(len(counts), NONE, np.int32)
    for place in range(len(sets)):
        first, end = elements_of(cover, sets[place], budget)
        for element in cover.elements[first:end]:
            if counts[element] == 0:
                if claimants[element] != NONE:
                    parents[root_of(parents, claimants[element])] = root_of(parents, place)
                claimants[element] = place
        spend(budget, 20 + 6 * (end - first))
    for place in range(len(sets)):
        parents[place] = root_of(parents, place)
    return parents
