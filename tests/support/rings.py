"""Small random ring-star instances, and slow, obvious ways to evaluate and solve them."""

import itertools

import numpy as np
from tours import cost

from teamsim.problems.geometry.network import matrix_fields
from teamsim.problems.ring_star.reader import assemble


def random_instance(seed, size=None):
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(3, 8))
    unit = rng.choice([1, 1, 0.25])
    costs = np.triu(rng.integers(0, rng.choice([4, 100]), (size, size)), 1) * unit
    fields = {"ids": list(range(size)), "metric": "EXPLICIT", **matrix_fields(costs + costs.T)}
    options = {
        "gamma": str(rng.choice([0, 0.5, 1, 3, 10])),
        "capacity": str(rng.choice([8 * unit, 14 * unit, "none"])),
        "root": str(rng.choice(["none", 1])),
    }
    return assemble(fields | {"weights": rng.integers(0, 9, size) * unit}, options)


def value(instance, solution):
    """The objective, or infinity for an infeasible solution."""
    hub_of, ring = list(solution[: instance.size]), list(solution[instance.size :])
    if len(ring) < 3 or len(set(ring)) < len(ring) or instance.root not in (None, *ring):
        return np.inf
    if any(hub not in ring for hub in hub_of) or any(hub_of[hub] != hub for hub in ring):
        return np.inf
    loads = [
        sum(weight for weight, at in zip(instance.weights, hub_of, strict=True) if at == hub) for hub in ring
    ]
    if instance.capacity is not None and max(loads) > instance.capacity:
        return np.inf
    length = sum(cost(instance, ring[place - 1], ring[place]) for place in range(len(ring)))
    return instance.ring_factor * length + sum(cost(instance, leaf, hub) for leaf, hub in enumerate(hub_of))


def optimum(instance):
    best, size = np.inf, instance.size
    for hubs in (each for count in range(3, size + 1) for each in itertools.combinations(range(size), count)):
        rings = ([hubs[0], *rest] for rest in itertools.permutations(hubs[1:]))
        ring = min(
            rings, key=lambda each: sum(cost(instance, each[at - 1], each[at]) for at in range(len(each)))
        )
        for hub_of in itertools.product(*([vertex] if vertex in hubs else hubs for vertex in range(size))):
            best = min(best, value(instance, [*hub_of, *ring]))
    return best
