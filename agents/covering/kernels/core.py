"""An instance as a set cover, and the way between the solutions of the two."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, Solution, kernel
from teamsim.problems.covering.model import Covering, centres_within, members_of, multiples

from .cover import NO_BALLS, NONE, Cover, ball_cover, lists_on_demand, restricted, tabulated
from .reductions import reduction

MOST_LISTED = 4_000_000
"""Balls are listed once if all of them hold at most so many words, and otherwise at each use."""
LARGEST_SCORED_BALL = 20_000
"""A move of a search that keeps scores takes up to the square of this."""
_REDUCTION_STEPS = 10**9


class Core(NamedTuple):
    cover: Cover
    vertex_of: Array
    set_of: Array
    """For each vertex, a set that is at least as good, or NONE if the forced vertices do all it could."""
    forced: Array
    forced_cost: int

    def members(self, solution: Solution) -> Array:
        """A cover that, with the forced vertices, costs no more than the solution."""
        sets = self.set_of[members_of(solution)]
        return np.flatnonzero(np.bincount(sets[sets != NONE])).astype(np.int32)

    def solution(self, members: Array) -> Solution:
        return np.concatenate([self.forced, self.vertex_of[members]]).astype(np.int32)


def is_graph(instance: Covering) -> bool:
    return instance.alphabets is None


def has_small_balls(instance: Covering) -> bool:
    return is_graph(instance) or instance.ball_size <= LARGEST_SCORED_BALL


def core_of(instance: Covering, reduce: bool) -> Core:
    """Each process keeps its cores. They are charged to no job, or work would depend on which worker did
    it."""
    core = _core(instance, reduce and (is_graph(instance) or instance.short))
    cover = core.cover
    if not lists_on_demand(cover):
        return core
    # Lists made on demand are written in place, so each job has its own.
    balls = cover.balls._replace(seen=cover.balls.seen.copy())
    return core._replace(
        cover=cover._replace(elements=cover.elements.copy(), sets=cover.sets.copy(), balls=balls)
    )


@lru_cache(maxsize=2)
def _core(instance: Covering, reduce: bool) -> Core:
    if not reduce:
        return (
            _graph_core(instance) if instance.alphabets is None else _code_core(instance, instance.alphabets)
        )
    core = _core(instance, False)
    return core if lists_on_demand(core.cover) else reduced(core, Budget.of(_REDUCTION_STEPS))


def reduced(core: Core, budget: Budget) -> Core:
    left = reduction(core.cover, budget)
    return Core(
        restricted(core.cover, left.sets, left.elements, budget),
        core.vertex_of[left.sets],
        np.append(left.heirs, NONE)[core.set_of],
        np.concatenate([core.forced, core.vertex_of[left.forced]]),
        core.forced_cost + int(core.cover.costs[left.forced].sum()),
    )


def _graph_core(instance: Covering) -> Core:
    assert instance.edges is not None
    costs = np.ones(instance.size, np.int64) if instance.costs is None else instance.costs.astype(np.int64)
    lists = _closed_neighbourhoods(instance.edges.astype(np.int32), instance.size)
    cover, everyone = Cover(costs, *lists, *lists, NO_BALLS), np.arange(instance.size)
    return Core(cover, everyone, everyone, everyone[:0], 0)


@kernel
def _closed_neighbourhoods(edges: Array, size: int) -> tuple[Array, Array]:
    starts, lists = np.ones(size + 1, np.int64), np.empty(size + 2 * len(edges), np.int32)
    for tail, head in edges:
        starts[tail] += 1
        starts[head] += 1
    for vertex in range(size):
        lists[starts[vertex] - 1] = vertex
        starts[vertex + 1] += starts[vertex]
        starts[vertex] -= 1
    for tail, head in edges:
        starts[tail] -= 1
        starts[head] -= 1
        lists[starts[tail]], lists[starts[head]] = head, tail
    starts[size] = len(lists)
    return starts, lists


def _code_core(instance: Covering, alphabets: list[int]) -> Core:
    word_of = class_of = np.arange(instance.size)
    needed = instance.size
    if instance.short:
        word_of, class_of, needed = _lines(alphabets, instance.radius)
    cover = ball_cover(alphabets, instance.radius, word_of, class_of, np.ones(len(word_of)), needed)
    if len(word_of) * len(cover.elements) <= MOST_LISTED:
        cover = tabulated(cover, Budget.of(0))
    # Where zero alone reaches every word, a word must still be chosen for zero to be a multiple of.
    forced = np.zeros(int(needed == 0), int)
    return Core(cover, word_of, class_of if needed else np.full(instance.size, NONE), forced, len(forced))


def _lines(alphabets: list[int], radius: int) -> tuple[Array, Array, int]:
    """In a short covering, a word and its non-zero multiples are one class. The classes near zero come last,
    because every choice covers them."""
    is_near_zero = centres_within(np.zeros(1, int), alphabets, radius)
    symbols = alphabets[0]
    leaders = np.concatenate(
        [[0], *(symbols**place + np.arange(symbols**place) for place in range(len(alphabets)))]
    )
    word_of = leaders[np.argsort(is_near_zero[leaders], kind="stable")]
    class_of = np.empty(len(is_near_zero), int)
    for scalar in range(1, symbols):
        class_of[multiples(word_of, alphabets, scalar)] = np.arange(len(word_of))
    return word_of, class_of, int((is_near_zero[leaders] == 0).sum())
