"""The classical reductions of a set cover, none of which loses the optimum.

An element with one set forces it. A set gives way to one that holds all its elements and costs no more.
An element needs no attention if every set of some other element holds it too.
"""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, exhausted, inner, kernel, spend

from .cover import NONE, Cover, element_count


class Reduction(NamedTuple):
    sets: Array
    elements: Array
    """Those that are left."""
    forced: Array
    heirs: Array
    """For each set, the one left that takes its place, by its index in `sets`; or NONE."""


class _Side(NamedTuple):
    """The sets or the elements, each with its list of the other kind."""

    starts: Array
    lists: Array
    is_left: Array
    degrees: Array
    """How many of each list are left."""
    is_due: Array
    """Whether the list has shrunk since it was last compared."""
    marks: Array


def _side(starts: Array, lists: Array) -> _Side:
    everyone = np.ones(len(starts) - 1, np.bool_)
    return _Side(starts, lists, everyone, np.diff(starts), everyone.copy(), np.full(len(everyone), NONE))


def reduction(cover: Cover, budget: Budget) -> Reduction:
    """The cover must have its lists. What the budget does not reach is left as it is."""
    sets, elements = _side(cover.set_starts, cover.elements), _side(cover.element_starts, cover.sets)
    heirs, is_forced = np.arange(len(cover.costs)), np.zeros(len(cover.costs), np.bool_)
    while _sweep(cover.costs, sets, elements, heirs, is_forced, budget):
        budget.spend(10_000 + len(heirs) + element_count(cover))
    while (heirs[heirs] != heirs).any():
        heirs = heirs[heirs]
    numbers = np.where(sets.is_left, sets.is_left.cumsum() - 1, NONE)
    return Reduction(
        np.flatnonzero(sets.is_left),
        np.flatnonzero(elements.is_left),
        np.flatnonzero(is_forced),
        numbers[heirs],
    )


@inner
def _remove(side: _Side, other: _Side, item: int) -> None:
    if side.is_left[item]:
        side.is_left[item] = False
        for each in side.lists[side.starts[item] : side.starts[item + 1]]:
            other.degrees[each] -= 1
            other.is_due[each] = True


@inner
def _mark_list(side: _Side, other: _Side, item: int, budget: Budget) -> int:
    """Mark what is left of the item's list, and return the one of those whose own list is shortest."""
    side.is_due[item], rarest = False, NONE
    for each in side.lists[side.starts[item] : side.starts[item + 1]]:
        if other.is_left[each]:
            other.marks[each] = item
            if rarest == NONE or other.degrees[each] < other.degrees[rarest]:
                rarest = each
    spend(budget, 30 + 4 * (side.starts[item + 1] - side.starts[item]))
    return rarest


@inner
def _includes(side: _Side, other: _Side, larger: int, marked: int, budget: Budget) -> bool:
    if larger == marked or not side.is_left[larger] or side.degrees[larger] < side.degrees[marked]:
        return False
    spare = side.degrees[larger] - side.degrees[marked]
    for each in side.lists[side.starts[larger] : side.starts[larger + 1]]:
        spend(budget, 4)
        spare -= other.is_left[each] and other.marks[each] != marked
        if spare < 0:
            return False
    return True


@kernel
def _sweep(
    costs: Array, sets: _Side, elements: _Side, heirs: Array, is_forced: Array, budget: Budget
) -> bool:
    """Returns whether anything was due."""
    was_due = False
    for element in range(len(elements.is_left)):
        if elements.is_left[element] and elements.is_due[element] and not exhausted(budget):
            was_due, rarest = True, _mark_list(elements, sets, element, budget)
            is_forced[rarest] |= elements.degrees[element] == 1
            for each in sets.lists[sets.starts[rarest] : sets.starts[rarest + 1]]:
                if is_forced[rarest] or _includes(elements, sets, each, element, budget):
                    _remove(elements, sets, each)
            if is_forced[rarest]:
                _remove(sets, elements, rarest)
    for chosen in range(len(costs)):
        if sets.is_left[chosen] and sets.is_due[chosen] and not exhausted(budget):
            was_due, rarest = True, _mark_list(sets, elements, chosen, budget)
            if rarest == NONE:
                _remove(sets, elements, chosen)
                continue
            for each in elements.lists[elements.starts[rarest] : elements.starts[rarest + 1]]:
                if costs[each] <= costs[chosen] and _includes(sets, elements, each, chosen, budget):
                    heirs[chosen] = each
                    _remove(sets, elements, chosen)
                    break
    return was_due
