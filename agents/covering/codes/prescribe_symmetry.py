"""Agents that work on a memory of groups. An entry is a group with the best code known under it."""

import numpy as np

from teamsim.kit import Budget, Solution, heuristic, random_stream
from teamsim.problems.covering.model import Covering, members_of

from ..kernels.core import core_of, has_small_balls
from ..kernels.weighting import improved
from .groups import Trial, Workshop

Inputs = tuple[Solution, ...]


def is_code(instance: Covering) -> bool:
    return instance.alphabets is not None and not instance.short


def workshop(instance: Covering, rng: np.random.Generator, budget: Budget) -> Workshop:
    assert instance.alphabets is not None
    return Workshop(instance.alphabets, instance.radius, rng, budget)


@heuristic(inputs=0, applies=is_code)
def draw_groups(
    instance: Covering,
    inputs: Inputs,
    rng: np.random.Generator,
    budget: Budget,
    least: int = 40,
    most: int = 600,
    effort: float = 100.0,
) -> Solution | None:
    """Try random groups of about LEAST to MOST orbits, and keep the one with the smallest code."""
    shop = workshop(instance, rng, budget)
    return shop.race(
        lambda: shop.trial(shop.extended(shop.group([]), shop.some_orbit_count(least, most))), effort
    )


@heuristic(applies=is_code)
def mutate_group(
    instance: Covering, inputs: Inputs, rng: np.random.Generator, budget: Budget, effort: float = 100.0
) -> Solution | None:
    """Go down to a subgroup, and up again by other symmetries."""
    shop = workshop(instance, rng, budget)
    generators = shop.generators_of(inputs[0])
    orbits = shop.group(generators).orbits

    def propose() -> Trial | None:
        return shop.trial(shop.extended(shop.subgroup(generators), shop.some_orbit_count(orbits, 2 * orbits)))

    return shop.race(propose, effort)


@heuristic(applies=is_code)
def extend_group(
    instance: Covering, inputs: Inputs, rng: np.random.Generator, budget: Budget, effort: float = 100.0
) -> Solution | None:
    """Add a symmetry to the group, which leaves fewer orbits to choose among."""
    shop = workshop(instance, rng, budget)
    group = shop.group(shop.generators_of(inputs[0]))
    return shop.race(lambda: shop.trial(shop.extended(group, group.orbits - 1)), effort)


@heuristic(applies=is_code)
def relax_group(
    instance: Covering, inputs: Inputs, rng: np.random.Generator, budget: Budget, effort: float = 300.0
) -> Solution | None:
    """Go on from the code under subgroups, which leave it more freedom."""
    shop = workshop(instance, rng, budget)
    generators, words = shop.generators_of(inputs[0]), members_of(inputs[0])
    return shop.race(lambda: shop.trial(shop.subgroup(generators), words), effort)


@heuristic(applies=is_code)
def search_orbits(
    instance: Covering, inputs: Inputs, rng: np.random.Generator, budget: Budget
) -> Solution | None:
    """Search at length for a smaller code under the same group."""
    shop = workshop(instance, rng, budget)
    trial = shop.trial(shop.group(shop.generators_of(inputs[0])), members_of(inputs[0]))
    return trial and shop.searched(trial, budget.steps).solution


@heuristic(repeats=False, applies=is_code)
def drop_symmetry(instance: Covering, inputs: Inputs, rng: np.random.Generator, budget: Budget) -> Solution:
    """Search briefly from the code with no group at all, and hand it on."""
    budget.spend(50_000)
    if not has_small_balls(instance):
        return members_of(inputs[0])
    core = core_of(instance, reduce=False)
    return core.solution(
        improved(core.cover, core.members(inputs[0]), budget.steps // 2, random_stream(rng), budget)
    )
