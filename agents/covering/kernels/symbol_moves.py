"""A search among codes of one size, whose move changes one symbol of one word.

Such a move uncovers only the words at distance R that agreed in that place. So it is far cheaper than
exchanging two words, where balls are large. It is Östergård's neighbourhood (1997), focused on one uncovered
word at a time, and with the weights of row weighting.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, below, exhausted, inline, inner, kernel, spend
from teamsim.problems.covering.model import ball_size, symbols_of

from .balls import ball_recipe

_NONE = -1
_TENURE = 3
"""A symbol stays for so many moves, and up to as many more."""

_STEPS_PER_LISTED_WORD = 2
_STEPS_PER_CHANGED_WORD = 5
_STEPS_PER_SYMBOL = 1
_STEPS_PER_MOVE = 200


class Space(NamedTuple):
    """Of words over one alphabet."""

    symbols: Array
    """A row for each word."""
    strides: Array
    alphabet: int
    radius: int
    recipe: Array
    """As in `Balls`, for all places but one."""
    inner_size: int
    """So many of the words that it lists are nearer than the radius."""


class Code(NamedTuple):
    members: Array
    counts: Array
    """How many members cover each word."""
    owners: Array
    """The exclusive or of their indices."""
    weights: Array
    losses: Array
    """For each member and place, the weight that would be uncovered if that symbol changed."""
    frozen_until: Array
    """For each member and place, the move from which that symbol may change again."""
    uncovered: Array
    """The first `uncovered_count[0]` entries count."""
    uncovered_indices: Array
    uncovered_count: Array
    offsets: Array
    """Room for what the recipe lists."""


@lru_cache(maxsize=1)
def space_of(alphabets: tuple[int, ...], radius: int) -> Space:
    symbols = symbols_of(np.arange(math.prod(alphabets)), alphabets).astype(np.uint8)
    strides = alphabets[0] ** np.arange(len(alphabets))[::-1]
    others: Sequence[int] = alphabets[1:]
    recipe = ball_recipe(tuple(others), radius)
    return Space(symbols, strides, alphabets[0], radius, recipe, ball_size(others, radius - 1))


def new_code(space: Space, members: Array, counts: Array, owners: Array, weights: Array) -> Code:
    per_symbol = len(members), len(space.strides)
    return Code(
        members=members.astype(np.int64),
        counts=counts,
        owners=owners,
        weights=weights,
        losses=np.zeros(per_symbol, np.int64),
        frozen_until=np.zeros(per_symbol, np.int64),
        uncovered=np.empty(len(counts), np.int32),
        uncovered_indices=np.empty(len(counts), np.int32),
        uncovered_count=np.zeros(1, np.int64),
        offsets=np.zeros(len(space.recipe), np.int32),
    )


@kernel
def search_for_cover(space: Space, code: Code, stream: Array, budget: Budget) -> bool:
    """Whether the code covers everything when it stops."""
    for word in range(len(code.counts)):
        if code.counts[word] == 0:
            _mark_uncovered(code, word)
        elif code.counts[word] == 1:
            _change_losses(space, code, word, code.weights[word], budget)
    gains = np.zeros(len(space.strides), np.int64)
    clock = 0
    while code.uncovered_count[0] > 0 and not exhausted(budget):
        clock += 1
        target = code.uncovered[below(stream, code.uncovered_count[0])]
        member, place = _best_move(space, code, target, gains, clock, budget)
        if member == _NONE:
            member, place = _any_move(space, code, target, stream)
        move(space, code, member, place, space.symbols[target, place], budget)
        code.frozen_until[member, place] = clock + _TENURE + below(stream, _TENURE)
        for word in code.uncovered[: code.uncovered_count[0]]:
            code.weights[word] += 1
    return code.uncovered_count[0] == 0


@inline
def _distance(space: Space, first: int, second: int) -> int:
    distance = 0
    for place in range(len(space.strides)):
        distance += space.symbols[first, place] != space.symbols[second, place]
    return distance


@inner
def _best_move(
    space: Space, code: Code, target: int, gains: Array, clock: int, budget: Budget
) -> tuple[int, int]:
    """Of those that cover the target: the member and the place. They are _NONE if there is none."""
    length = len(space.strides)
    best_member, best_place, best_score = _NONE, _NONE, 0
    for member, centre in enumerate(code.members):
        if _distance(space, centre, target) != space.radius + 1:
            continue
        _count_gains(space, code, centre, target, gains)
        spend(budget, 2 * _STEPS_PER_SYMBOL * length * code.uncovered_count[0])
        for place in range(length):
            is_move = space.symbols[centre, place] != space.symbols[target, place]
            score = gains[place] - code.losses[member, place]
            if (
                is_move
                and code.frozen_until[member, place] <= clock
                and (best_member == _NONE or score > best_score)
            ):
                best_member, best_place, best_score = member, place, score
    spend(budget, _STEPS_PER_MOVE + _STEPS_PER_SYMBOL * length * len(code.members))
    return best_member, best_place


@inline
def _count_gains(space: Space, code: Code, centre: int, target: int, gains: Array) -> None:
    """For each place where the two differ, the weight that the target's symbol would let the centre cover."""
    for place in range(len(gains)):
        gains[place] = 0
    for word in code.uncovered[: code.uncovered_count[0]]:
        if _distance(space, centre, word) == space.radius + 1:
            for place in range(len(gains)):
                gains[place] += code.weights[word] * (
                    space.symbols[word, place] == space.symbols[target, place]
                )


@inner
def _any_move(space: Space, code: Code, target: int, stream: Array) -> tuple[int, int]:
    """A random one that takes a nearest member towards the target."""
    nearest, least = 0, len(space.strides) + 1
    first = below(stream, len(code.members))
    for index in range(first - len(code.members), first):
        if _distance(space, code.members[index], target) < least:
            nearest, least = index % len(code.members), _distance(space, code.members[index], target)
    while True:
        place = below(stream, len(space.strides))
        if space.symbols[code.members[nearest], place] != space.symbols[target, place]:
            return nearest, place


@inner
def move(space: Space, code: Code, member: int, place: int, symbol: int, budget: Budget) -> None:
    old = code.members[member]
    new = old + (np.int64(symbol) - np.int64(space.symbols[old, place])) * space.strides[place]
    _list_offsets(space, code, old, place)
    rim = code.offsets[space.inner_size :]
    for offset in rim:
        _uncover(space, code, old + offset, member, budget)
    code.members[member] = new
    for offset in rim:
        _cover(space, code, new + offset, member, budget)
    _count_losses(space, code, member, place, budget)
    spend(budget, _STEPS_PER_LISTED_WORD * len(code.offsets) + 2 * _STEPS_PER_CHANGED_WORD * len(rim))


@inline
def _list_offsets(space: Space, code: Code, centre: int, kept_place: int) -> None:
    """From the centre to each word of its ball that has the same symbol in this place."""
    offsets = code.offsets
    count = 1
    for place in range(len(space.strides)):
        own = np.int64(space.symbols[centre, place])
        for symbol in range(space.alphabet):
            if place != kept_place and symbol != own:
                offsets[count] = (symbol - own) * space.strides[place]
                count += 1
    for index in range(count, len(offsets)):
        offsets[index] = offsets[space.recipe[index, 0]] + offsets[space.recipe[index, 1]]


@inline
def _uncover(space: Space, code: Code, word: int, member: int, budget: Budget) -> None:
    code.counts[word] -= 1
    code.owners[word] ^= member
    if code.counts[word] == 0:
        _mark_uncovered(code, word)
    elif code.counts[word] == 1:
        _change_losses(space, code, word, code.weights[word], budget)


@inline
def _cover(space: Space, code: Code, word: int, member: int, budget: Budget) -> None:
    if code.counts[word] == 0:
        code.uncovered_count[0] -= 1
        last = code.uncovered[code.uncovered_count[0]]
        code.uncovered[code.uncovered_indices[word]] = last
        code.uncovered_indices[last] = code.uncovered_indices[word]
    elif code.counts[word] == 1:
        _change_losses(space, code, word, -code.weights[word], budget)
    code.counts[word] += 1
    code.owners[word] ^= member


@inline
def _mark_uncovered(code: Code, word: int) -> None:
    code.uncovered[code.uncovered_count[0]] = word
    code.uncovered_indices[word] = code.uncovered_count[0]
    code.uncovered_count[0] += 1


@inline
def _change_losses(space: Space, code: Code, word: int, amount: int, budget: Budget) -> None:
    """The word has one owner, which loses it by any change that takes it beyond the radius."""
    owner = code.owners[word]
    centre = code.members[owner]
    spend(budget, 2 * _STEPS_PER_SYMBOL * len(space.strides))
    if _distance(space, centre, word) == space.radius:
        for place in range(len(space.strides)):
            code.losses[owner, place] += amount * (space.symbols[word, place] == space.symbols[centre, place])


@inline
def _count_losses(space: Space, code: Code, member: int, place: int, budget: Budget) -> None:
    """Afresh, after a move in this place. The words at distance R are the rim of the offsets, and the sphere
    before it with any other symbol in that place."""
    centre = code.members[member]
    for each in range(len(space.strides)):
        code.losses[member, each] = 0
    for symbol in range(space.alphabet):
        change = (symbol - np.int64(space.symbols[centre, place])) * space.strides[place]
        offsets = code.offsets[space.inner_size :] if change == 0 else code.offsets[: space.inner_size]
        spend(budget, _STEPS_PER_LISTED_WORD * len(offsets))
        for offset in offsets:
            word = centre + change + offset
            if code.counts[word] == 1:
                _change_losses(space, code, word, code.weights[word], budget)
