"""A weighted set cover, which is what every search here works on: a graph, what is left of it after
reductions, a neighbourhood, or the orbits of a group."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, inline, inner, kernel, spend

NONE = -1


class Balls(NamedTuple):
    """Hamming balls, listed on demand, among classes of words. One class is near another if a word of
    each is."""

    alphabets: Array
    recipe: Array
    """A ball lists its centre, then the words at distance 1. Each later word has the changes of the two
    earlier ones that its row here names."""
    word_of: Array
    """A word of each class."""
    class_of: Array
    seen: Array
    """Empty if each word is the class of its own number, which saves looking classes up."""


class Cover(NamedTuple):
    """Reach the lists through `elements_of` and `sets_of`. With `balls`, each holds only the latest list."""

    costs: Array
    set_starts: Array
    elements: Array
    element_starts: Array
    sets: Array
    balls: Balls


def _integers(count: int) -> Array:
    return np.zeros(count, np.int32)


NO_BALLS = Balls(_integers(0), _integers(0).reshape(0, 2), _integers(0), _integers(0), np.zeros(0, np.bool_))


@lru_cache(maxsize=64)
def _recipe(alphabets: tuple[int, ...], radius: int) -> Array:
    if radius == 0:
        return np.zeros((1, 2), np.int32)
    places = np.repeat(np.arange(len(alphabets)), np.array(alphabets) - 1)
    singles = 1 + np.arange(len(places))
    rows, sphere, last = [np.zeros((1 + len(places), 2))], singles, places
    for _ in range(radius - 1):
        earlier, single = np.nonzero(last[:, None] < places)
        rows.append(np.column_stack([sphere[earlier], singles[single]]))
        sphere, last = sphere[-1] + 1 + np.arange(len(single)), places[single]
    return np.concatenate(rows).astype(np.int32)


def listed_cover(costs: Array, starts: Array, elements: Array, element_count: int) -> Cover:
    """From each set's elements."""
    starts, elements = starts.astype(np.int64), elements.astype(np.int32)
    inverse = _transposed(starts, elements, element_count)
    return Cover(costs.astype(np.int64), starts, elements, *inverse, NO_BALLS)


def ball_cover(
    alphabets: Sequence[int], radius: int, word_of: Array, class_of: Array, costs: Array, needed: int
) -> Cover:
    """Each class is a set, and the first `needed` classes are the elements."""
    recipe, count = _recipe(tuple(alphabets), radius), len(word_of)
    word_of, class_of = np.asarray(word_of, np.int32), np.asarray(class_of, np.int32)
    is_plain = needed == len(class_of) and bool((word_of == np.arange(count)).all())
    seen = np.zeros(0 if is_plain else count, np.bool_)
    balls = Balls(np.array(alphabets, np.int32), recipe, word_of, class_of, seen)
    starts = np.zeros(count + 1, np.int64)
    lists = _integers(len(recipe)), _integers(len(recipe))
    return Cover(costs.astype(np.int64), starts, lists[0], starts[: needed + 1], lists[1], balls)


def tabulated(cover: Cover, budget: Budget) -> Cover:
    return restricted(cover, np.arange(len(cover.costs)), np.arange(element_count(cover)), budget)


def restricted(cover: Cover, sets: Array, elements: Array, budget: Budget) -> Cover:
    """The cover of these elements by these sets, each numbered by its place."""
    numbers = np.full(element_count(cover), NONE, np.int32)
    numbers[elements] = np.arange(len(elements))
    starts, listed = _lists(cover, sets.astype(np.int32), numbers, budget)
    budget.spend(40_000 + len(numbers) // 4 + 4 * len(listed))
    return listed_cover(cover.costs[sets], starts, listed, len(elements))


@inline
def lists_on_demand(cover: Cover) -> bool:
    return len(cover.balls.word_of) > 0


@inline
def element_count(cover: Cover) -> int:
    return len(cover.element_starts) - 1


@inline
def elements_of(cover: Cover, chosen: int, budget: Budget) -> tuple[int, int]:
    """A range of `cover.elements`."""
    if lists_on_demand(cover):
        return 0, _list_ball(cover.balls, chosen, element_count(cover), cover.elements, budget)
    return cover.set_starts[chosen], cover.set_starts[chosen + 1]


@inline
def sets_of(cover: Cover, element: int, budget: Budget) -> tuple[int, int]:
    """A range of `cover.sets`."""
    if lists_on_demand(cover):
        return 0, _list_ball(cover.balls, element, len(cover.costs), cover.sets, budget)
    return cover.element_starts[element], cover.element_starts[element + 1]


@inner
def _list_ball(balls: Balls, centre: int, limit: int, out: Array, budget: Budget) -> int:
    """Write the classes below `limit` that are near this one, and return their number."""
    word = out[0] = balls.word_of[centre]
    count, stride = 1, len(balls.class_of)
    for symbols in balls.alphabets[: len(balls.recipe) - 1]:
        stride //= symbols
        own = word // stride % symbols
        for symbol in range(symbols):
            if symbol != own:
                out[count] = word + (symbol - own) * stride
                count += 1
    for index in range(count, len(balls.recipe)):
        out[index] = out[balls.recipe[index, 0]] + out[balls.recipe[index, 1]] - word
    spend(budget, 2 * len(out) + 8 * len(balls.alphabets))
    if not len(balls.seen):
        return len(out)
    count = 0
    for near in out:
        number = balls.class_of[near]
        if number < limit and not balls.seen[number]:
            balls.seen[number], out[count] = True, number
            count += 1
    for number in out[:count]:
        balls.seen[number] = False
    spend(budget, 3 * len(out))
    return count


@kernel
def _lists(cover: Cover, sets: Array, numbers: Array, budget: Budget) -> tuple[Array, Array]:
    room = (
        len(sets) * min(len(cover.elements), len(numbers)) if lists_on_demand(cover) else len(cover.elements)
    )
    starts, listed, count = np.zeros(len(sets) + 1, np.int64), np.empty(room, np.int32), 0
    for place in range(len(sets)):
        first, end = elements_of(cover, sets[place], budget)
        for element in cover.elements[first:end]:
            if numbers[element] != NONE:
                listed[count] = numbers[element]
                count += 1
        starts[place + 1] = count
        spend(budget, 10 + 2 * (end - first))
    return starts, listed[:count]


@kernel
def _transposed(starts: Array, items: Array, count: int) -> tuple[Array, Array]:
    ends, owners = np.zeros(count + 2, np.int64), np.empty(len(items), np.int32)
    for item in items:
        ends[item + 2] += 1
    for item in range(count):
        ends[item + 2] += ends[item + 1]
    for owner in range(len(starts) - 1):
        for item in items[starts[owner] : starts[owner + 1]]:
            owners[ends[item + 1]] = owner
            ends[item + 1] += 1
    return ends[:-1], owners


@kernel
def count_in(cover: Cover, sets: Array, counts: Array, change: int, budget: Budget) -> None:
    """Add `change` to an element's count for each of these sets that holds it."""
    for chosen in sets:
        first, end = elements_of(cover, chosen, budget)
        for element in cover.elements[first:end]:
            counts[element] += change
        spend(budget, 10 + 2 * (end - first))


def counts_of(cover: Cover, sets: Array, budget: Budget) -> Array:
    counts = _integers(element_count(cover))
    count_in(cover, sets.astype(np.int32), counts, 1, budget)
    return counts


def cost_of(cover: Cover, sets: Array) -> int:
    return int(cover.costs[sets].sum())
