"""Codes with a prescribed group of symmetries (Östergård and Weakley, 1999): such a code is a union of
orbits, so the search is for a cheap cover of orbits by orbits."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, Solution, random_stream
from teamsim.problems.covering.model import Covering, ball_size

from ..kernels.greedy import greedy, without_redundant
from ..kernels.orbits import join_orbits, points_of
from ..kernels.set_system import MOST_TABULATED_WORDS, SetSystem, cost_of, system_of_balls, tabulated
from ..kernels.symmetry import random_extension, random_product
from ..kernels.weighting import improved

_FEWEST_ORBITS = 8
_MOST_OVERSHOOT = 4
"""A generator is refused if it leaves fewer orbits than the aim divided by this."""
_EXTENSION_TRIES = 30
_MOST_DRAWS_PER_EXTENSION = 6
_MOST_DROPPED_GENERATORS = 2
_GREEDY_TRIES = 4
_FINALISTS = (6, 2)
"""How many groups go into each of a race's later rounds, which get a quarter of the budget each."""

_STEPS_PER_PROPOSAL = 20_000
_STEPS_PER_FIRST_CODE = 100_000
_STEPS_PER_WORD = 8


class Group(NamedTuple):
    generators: Array
    leaders: Array
    """The least word of each word's orbit."""
    orbits: int

    def distinct_leaders(self) -> Array:
        """In order. An orbit's number is its index here."""
        return np.flatnonzero(self.leaders == np.arange(len(self.leaders)))


class OrbitCode(NamedTuple):
    """A code that is a union of a group's orbits."""

    group: Group
    system: SetSystem
    """Its sets and its elements are both the orbits. A set costs its number of words."""
    members: Array

    @property
    def size(self) -> int:
        return cost_of(self.system, self.members)

    @property
    def solution(self) -> Solution:
        """The code's words, then the generators as negative numbers."""
        group = self.group
        is_chosen_leader = np.zeros(len(group.leaders), np.bool_)
        is_chosen_leader[group.distinct_leaders()[self.members]] = True
        words = np.flatnonzero(is_chosen_leader[group.leaders])
        return np.concatenate([words, ~group.generators.ravel()]).astype(np.int32)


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

    @classmethod
    def of(cls, instance: Covering, rng: np.random.Generator, budget: Budget) -> "GroupSearch":
        assert instance.alphabets is not None
        return cls(instance.alphabets, instance.radius, rng, budget)

    @cached_property
    def most_orbits(self) -> int:
        """The most whose balls can be tabulated."""
        return min(self.word_count, MOST_TABULATED_WORDS // ball_size(self.alphabets, self.radius))

    def random_orbit_count(self, least: int, most: int) -> int:
        """A number of orbits to aim at, each doubling as likely as the next."""
        most = max(_FEWEST_ORBITS, min(most, self.most_orbits, self.word_count // 2))
        return round(most * min(1, least / most) ** self.rng.random())

    def generators_of(self, solution: Solution) -> Array:
        """Those that `OrbitCode.solution` recorded."""
        return (~solution[solution < 0]).astype(np.int64).reshape(-1, self.point_count)

    def trivial_group(self) -> Group:
        no_generators = np.zeros((0, self.point_count), np.int64)
        return Group(no_generators, np.arange(self.word_count, dtype=np.int32), self.word_count)

    def group(self, generators: Sequence[Array] | Array) -> Group:
        """Generators that change no orbit are left out."""
        group = self.trivial_group()
        for symmetry in generators:
            group = self._with_generator(group, symmetry)
        return group

    def _with_generator(self, group: Group, symmetry: Array) -> Group:
        leaders = group.leaders.copy()
        orbits = join_orbits(self.points, leaders, symmetry, self.budget)
        if orbits == group.orbits:
            return group
        return Group(np.vstack([group.generators, symmetry]), leaders, orbits)

    def extended(self, group: Group, orbits: int) -> Group:
        """Add generators until there are at most so many orbits. Each normalises the group so far, which so
        grows by a small factor, where two unrelated symmetries would generate nearly everything."""
        fewest = min(_FEWEST_ORBITS, self.word_count // 4)
        for _ in range(_EXTENSION_TRIES):
            if group.orbits <= orbits:
                break
            draws = int(self.rng.integers(1, _MOST_DRAWS_PER_EXTENSION + 1))
            symmetry = random_extension(self.points, group.generators, draws, self.stream, self.budget)
            larger = self._with_generator(group, symmetry)
            if larger.orbits >= fewest and larger.orbits * _MOST_OVERSHOOT >= orbits:
                group = larger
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
        """A greedy code, or one from the orbits of these words. None if the orbits are too many."""
        if group.orbits > self.most_orbits:
            return None
        leaders = group.distinct_leaders()
        orbit_of_leader = np.empty(self.word_count, np.int32)
        orbit_of_leader[leaders] = np.arange(group.orbits)
        orbit_of = orbit_of_leader[group.leaders]
        on_demand = system_of_balls(
            self.alphabets, self.radius, leaders, orbit_of, costs=np.bincount(orbit_of), needed=group.orbits
        )
        system = tabulated(on_demand, self.budget)
        self.budget.spend(_STEPS_PER_FIRST_CODE + _STEPS_PER_WORD * self.word_count)
        if words is None:
            members = greedy(system, self.rng, self.stream, self.budget, tries=_GREEDY_TRIES)
        else:
            members = without_redundant(system, np.unique(orbit_of[words]), self.budget)
        return OrbitCode(group, system, members)

    def searched(self, code: OrbitCode, steps: int) -> OrbitCode:
        return code._replace(members=improved(code.system, code.members, steps, self.stream, self.budget))

    def race(self, propose: Callable[[], OrbitCode | None], effort: float) -> Solution | None:
        """For half the budget, search from each proposed code for `effort` steps an entry of its lists. Then
        search at length from the best few."""
        budget = self.budget
        codes = []
        while 2 * budget.spent[0] < budget.steps:
            budget.spend(_STEPS_PER_PROPOSAL)
            code = propose()
            if code is not None:
                steps = min(budget.steps // 2, int(effort * len(code.system.elements)))
                codes.append(self.searched(code, steps))
        if not codes:
            return None
        for count in _FINALISTS:
            # Among equals, the smaller group has more still to give.
            finalists = sorted(codes, key=lambda each: (each.size, -each.group.orbits))[:count]
            codes = [self.searched(each, budget.steps // 4 // len(finalists)) for each in finalists]
        return min(codes, key=lambda each: each.size).solution
