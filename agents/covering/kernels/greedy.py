"""A first cover, and the removal of sets that a cover does not need. Neither keeps scores, so both stay
fast where balls are large."""

import numpy as np

from teamsim.kit import Array, Budget, below, kernel, spend

from .cover import NONE, Cover, count_in, counts_of, element_count, elements_of, sets_of


def greedy(cover: Cover, rng: np.random.Generator, stream: Array, budget: Budget, tries: int = 12) -> Array:
    order = rng.permutation(element_count(cover))
    budget.spend(20_000 + 15 * len(order))
    return trimmed(cover, _complete(cover, order, tries, stream, budget), budget)


def trimmed(cover: Cover, members: Array, budget: Budget) -> Array:
    """The dearest sets are the first to go."""
    members = members[np.argsort(-cover.costs[members], kind="stable")].astype(np.int32)
    return members[_needed(cover, members, counts_of(cover, members, budget), budget)]


@kernel
def _complete(cover: Cover, order: Array, tries: int, stream: Array, budget: Budget) -> Array:
    """Cover each element that is still bare with the best of a few of its sets."""
    counts, members, size = np.zeros(len(order), np.int32), np.empty(len(cover.costs), np.int32), 0
    for element in order:
        if counts[element]:
            continue
        first, end = sets_of(cover, element, budget)
        best, best_yield = NONE, 0.0
        for attempt in range(min(tries, end - first)):
            candidate = cover.sets[first + (attempt if end - first <= tries else below(stream, end - first))]
            start, stop = elements_of(cover, candidate, budget)
            gain = 0
            for each in cover.elements[start:stop]:
                gain += counts[each] == 0
            if gain / cover.costs[candidate] > best_yield:
                best, best_yield = candidate, gain / cover.costs[candidate]
            spend(budget, 20 + stop - start)
        members[size] = best
        count_in(cover, members[size : size + 1], counts, 1, budget)
        size += 1
    return members[:size]


@kernel
def _needed(cover: Cover, members: Array, counts: Array, budget: Budget) -> Array:
    is_needed = np.zeros(len(members), np.bool_)
    for place in range(len(members)):
        first, end = elements_of(cover, members[place], budget)
        for element in cover.elements[first:end]:
            is_needed[place] |= counts[element] == 1
        if not is_needed[place]:
            count_in(cover, members[place : place + 1], counts, -1, budget)
        spend(budget, 40 + end - first)
    return is_needed
