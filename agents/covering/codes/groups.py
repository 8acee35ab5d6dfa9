"""Codes with a prescribed group of symmetries (Östergård and Weakley, 1999): such a code is a union of
orbits, so the search is for a cheap cover of orbits by orbits."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, Solution, random_stream
from teamsim.problems.covering.model import Covering, ball_size, members_of

from ..kernels.greedy import greedy, without_redundant
from ..kernels.orbits import joined_orbits, merge_orbits, points_of
from ..kernels.set_system import MOST_TABULATED_WORDS, SetSystem, cost_of, restricted, system_of_balls
from ..kernels.symmetry import random_extension, random_product
from ..kernels.weighting import improved

_FEWEST_ORBITS = 8
_MOST_OVERSHOOT = 4
"""A generator is refused if it leaves fewer orbits than the aim divided by this."""
_EXTENSION_TRIES = 30
_MOST_DRAWS_PER_EXTENSION = 6
_MOST_DROPPED_GENERATORS = 2
_USUAL_BALL = 100
"""Efforts and numbers of orbits are given for balls of this size. With larger ones a code has fewer orbits,
which need less search."""
_LEAST_GROWTH = 0.5
_MOST_GROWTH = 0.8
_MOST_ORBITS = 40_000
_GREEDY_TRIES = 4
_FINALISTS = (6, 2)
"""How many groups go into each of a race's later rounds, which get a quarter of the budget each."""

_STEPS_PER_PROPOSAL = 20_000
_STEPS_PER_FIRST_CODE = 100_000
_STEPS_PER_ORBIT = 30
_STEPS_PER_MERGED_WORD = 1
_STEPS_PER_MERGED_ORBIT = 3


class Group(NamedTuple):
    generators: Array
    leaders: Array
    """The least word of each orbit, in rising order."""
    sizes: Array
    orbit_of: Array
    """For each word."""

    @property
    def orbits(self) -> int:
        return len(self.leaders)


class OrbitCode(NamedTuple):
    """A code that is a union of a group's orbits."""

    group: Group
    system: SetSystem
    """Its elements are the orbits, and its sets some of them. A set costs its number of words."""
    orbit_of_set: Array
    members: Array

    @property
    def size(self) -> int:
        return cost_of(self.system, self.members)

    @property
    def solution(self) -> Solution:
        is_chosen = np.zeros(self.group.orbits, np.bool_)
        is_chosen[self.orbit_of_set[self.members]] = True
        return with_generators(np.flatnonzero(is_chosen[self.group.orbit_of]), self.group.generators)


def with_generators(words: Array, generators: Array) -> Solution:
    """An entry for a memory of groups: the code's words, then the generators as negative numbers."""
    return np.concatenate([words, ~generators.ravel()]).astype(np.int32)


class GroupSearch:
    """Makes groups of one space and searches for codes under them, for one job."""

    def __init__(
        self, alphabets: Sequence[int], radius: int, rng: np.random.Generator, budget: Budget
    ) -> None:
        self.alphabets = alphabets
        self.radius = radius
        self.rng = rng
        self.budget = budget
        self.stream = random_stream(rng)
        self.points = points_of(tuple(alphabets))
        self.point_count = sum(alphabets)
        self.word_count = math.prod(alphabets)
        self.ball_size = ball_size(alphabets, radius)
        self._ball_ratio = max(1.0, self.ball_size / _USUAL_BALL)
        self.longest_orbit = self.word_count * (1 + math.log(self.ball_size)) / self.ball_size
        """A code with a longer one is of no use. A greedy code is no larger than this (Lovász, 1975)."""

    @classmethod
    def of(cls, instance: Covering, rng: np.random.Generator, budget: Budget) -> "GroupSearch":
        assert instance.alphabets is not None
        return cls(instance.alphabets, instance.radius, rng, budget)

    def random_orbit_count(self, least: float, most: float) -> int:
        """A number of orbits to aim at, each doubling as likely as the next."""
        most = max(_FEWEST_ORBITS, min(most, _MOST_ORBITS, self.word_count // 2))
        return round(most * min(1, least / most) ** self.rng.random())

    def orbit_count_for_balls(self, least: int, most: int) -> int:
        """The same from a range that grows with the balls."""
        ratio = self._ball_ratio
        return self.random_orbit_count(least * ratio**_LEAST_GROWTH, most * ratio**_MOST_GROWTH)

    def generators_of(self, solution: Solution) -> Array:
        """Those that `with_generators` recorded."""
        return (~solution[solution < 0]).astype(np.int64).reshape(-1, self.point_count)

    @cached_property
    def trivial_group(self) -> Group:
        words = np.arange(self.word_count, dtype=np.int32)
        return Group(np.zeros((0, self.point_count), np.int64), words, np.ones_like(words), words)

    def group(self, generators: Sequence[Array] | Array, start: Group | None = None) -> Group:
        """Generators that change no orbit are left out."""
        group = start or self.trivial_group
        for symmetry in generators:
            group = self._with_generator(group, symmetry, self.trivial_group.leaders)
        return group

    def commutative_group(self, generators: Sequence[Array]) -> Group:
        """The same for generators that commute, which is much quicker."""
        group = self.trivial_group
        for symmetry in generators:
            group = self._with_generator(group, symmetry, group.leaders)
        return group

    def _with_generator(self, group: Group, symmetry: Array, words: Array, fewest: float = 0) -> Group:
        """The orbits of these words are joined with those of their images. If the symmetry normalises the
        group it maps orbits to orbits, so a word of each is enough. It is left out if it would leave fewer
        than `fewest`."""
        numbers = joined_orbits(self.points, group.orbit_of, group.orbits, symmetry, words, self.budget)
        if not fewest <= numbers.max() + 1 < group.orbits:
            return group
        self.budget.spend(_STEPS_PER_MERGED_WORD * self.word_count + _STEPS_PER_MERGED_ORBIT * group.orbits)
        merged = merge_orbits(numbers, group.leaders, group.sizes, group.orbit_of)
        return Group(np.vstack([group.generators, symmetry]), *merged)

    def extended(self, group: Group, orbits: int) -> Group:
        """Add generators until there are at most so many orbits. Each normalises the group so far, which so
        grows by a small factor, where two unrelated symmetries would generate nearly everything."""
        fewest = max(min(_FEWEST_ORBITS, self.word_count // 4), orbits / _MOST_OVERSHOOT)
        for _ in range(_EXTENSION_TRIES):
            if group.orbits <= orbits:
                break
            draws = int(self.rng.integers(1, _MOST_DRAWS_PER_EXTENSION + 1))
            symmetry = random_extension(self.points, group.generators, draws, self.stream, self.budget)
            group = self._with_generator(group, symmetry, group.leaders, fewest)
        return group

    def subgroup(self, generators: Array) -> Group:
        """Generated by fewer elements: some of the generators, or random products of them."""
        fewest = max(0, len(generators) - _MOST_DROPPED_GENERATORS)
        count = int(self.rng.integers(fewest, max(1, len(generators))))
        if self.rng.random() < 0.5:
            kept = np.sort(self.rng.permutation(len(generators))[:count])
            return self.group(generators[kept])
        return self.group([random_product(generators, self.stream) for _ in range(count)])

    def first_code(self, group: Group, words: Array | None = None) -> OrbitCode | None:
        """A greedy code, or one from the orbits of these words. None if the orbits are too many, or the short
        ones do not cover them all."""
        if group.orbits > _MOST_ORBITS:
            return None
        self.budget.spend(_STEPS_PER_FIRST_CODE + _STEPS_PER_ORBIT * group.orbits)
        given = np.unique(group.orbit_of[[] if words is None else words])
        sets = np.union1d(given, self._short_orbits(group))
        on_demand = system_of_balls(
            self.alphabets, self.radius, group.leaders, group.orbit_of, group.sizes, needed=group.orbits
        )
        system = restricted(on_demand, sets, np.arange(group.orbits), self.budget)
        if not np.diff(system.element_starts).all():
            return None
        if words is None:
            members = greedy(system, self.rng, self.stream, self.budget, tries=_GREEDY_TRIES)
        else:
            members = without_redundant(system, np.searchsorted(sets, given), self.budget)
        return OrbitCode(group, system, sets, members)

    def _short_orbits(self, group: Group) -> Array:
        """As many as can have their balls tabulated, the shortest first."""
        orbits = self.rng.permutation(np.flatnonzero(group.sizes <= self.longest_orbit))
        shortest_first = orbits[np.argsort(group.sizes[orbits], kind="stable")]
        return shortest_first[: MOST_TABULATED_WORDS // self.ball_size]

    def searched(self, code: OrbitCode, steps: int) -> OrbitCode:
        return code._replace(members=improved(code.system, code.members, steps, self.stream, self.budget))

    def race(self, propose: Callable[[], OrbitCode | None], effort: float) -> Solution | None:
        """For half the budget, search from each proposed code for `effort` steps an entry of its lists. Then
        search at length from the best few."""
        budget = self.budget
        effort /= math.sqrt(self._ball_ratio)
        codes = []
        while 2 * budget.spent[0] < budget.steps:
            budget.spend(_STEPS_PER_PROPOSAL)
            code = propose()
            if code is not None:
                steps = min(budget.steps // 2, int(effort * len(code.system.elements)))
                codes.append(self.searched(code, steps))
                self.longest_orbit = min(self.longest_orbit, codes[-1].size)
                # Among equals, the smaller group has more still to give.
                codes = sorted(codes, key=lambda each: (each.size, -each.group.orbits))[: _FINALISTS[0]]
        if not codes:
            return None
        for count in _FINALISTS:
            finalists = sorted(codes, key=lambda each: (each.size, -each.group.orbits))[:count]
            codes = [self.searched(each, budget.steps // 4 // len(finalists)) for each in finalists]
        return min(codes, key=lambda each: each.size).solution

    def race_new_groups(
        self, draw: Callable[[], Group], effort: float, state: dict[str, Any]
    ) -> Solution | None:
        """A race of groups that start with no code. `state` keeps the size of the agent's best code."""
        self.longest_orbit = state.get("smallest", self.longest_orbit)
        found = self.race(lambda: self.first_code(draw()), effort)
        if found is not None:
            state["smallest"] = min(self.longest_orbit, len(members_of(found)))
        return found
