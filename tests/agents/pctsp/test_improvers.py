import dataclasses
import itertools

import numpy as np
import pytest
from tours import call, feasible_tour, random_instance, value

import teamsim_agents.pctsp as agents


def additions(tour, instance):
    for vertex in set(range(instance.size)) - set(tour):
        yield from ([*tour[:place], vertex, *tour[place:]] for place in range(len(tour) + 1))


def removals(tour, instance):
    return (tour[:place] + tour[place + 1 :] for place in range(len(tour)))


def replacements(tour, instance):
    for vertex, place in itertools.product(set(range(instance.size)) - set(tour), range(len(tour))):
        yield [*tour[:place], vertex, *tour[place + 1 :]]


def single_relocations(tour, instance):
    for shorter, vertex in zip(removals(tour, instance), tour, strict=True):
        yield from ([*shorter[:place], vertex, *shorter[place:]] for place in range(len(tour)))


def three_edge_exchanges(tour, instance):
    for i, j, k in itertools.combinations(range(len(tour) + 1), 3):
        for first, second in itertools.permutations([tour[i:j], tour[j:k]]):
            for a, b in itertools.product([1, -1] if instance.symmetric else [1], repeat=2):
                yield tour[:i] + first[::a] + second[::b] + tour[k:]


@pytest.mark.parametrize(
    ("improver", "neighbours", "parameters"),
    [
        (agents.add_vertices, additions, {}),
        (agents.drop_vertices, removals, {}),
        (agents.swap_vertices, replacements, {}),
        (agents.or_opt, single_relocations, {}),
        (agents.lin_kernighan, three_edge_exchanges, {"breadth": 24}),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_an_improver_gains_or_declines_and_ends_at_a_local_optimum(improver, neighbours, parameters):
    gains = 0
    for seed in range(120):
        instance = random_instance(seed, size=1 + seed % 12)
        start = feasible_tour(instance, seed)
        result = call(improver, instance, start, seed=seed, **parameters)
        if result is not None:
            gains += 1
            assert value(instance, result) < value(instance, start)
        end = (start if result is None else result).tolist()
        assert all(value(instance, other) >= value(instance, end) for other in neighbours(end, instance))
    assert gains > 10


@pytest.mark.parametrize("symmetric", [True, False])
def test_deep_chains_find_what_three_edges_cannot(symmetric):
    deeper = 0
    for seed in range(8):
        instance = random_instance(seed, size=40, symmetric=symmetric, plain=True)
        shallow = call(agents.lin_kernighan, instance, feasible_tour(instance, seed), depth=1)
        deep = call(agents.lin_kernighan, instance, shallow)
        deeper += deep is not None and value(instance, deep) < value(instance, shallow)
    assert deeper >= 3


def test_a_chain_drops_a_pair_of_which_neither_alone_gains():
    instance = random_instance(0, size=4, symmetric=True, decimal=False)
    matrix = np.array([[0, 1, 50, 50], [1, 0, 50, 50], [50, 50, 0, 0], [50, 50, 0, 0]])
    changed = {"matrix": matrix, "penalties": np.array([99, 99, 0, 0]), "min_prize": 0, "root": None}
    instance = dataclasses.replace(instance, **changed)
    assert sorted(call(agents.drop_vertices, instance, [0, 1, 2, 3])) == [0, 1]


@pytest.mark.parametrize("improver", [agents.or_opt, agents.lin_kernighan], ids=lambda each: each.name)
def test_a_small_budget_cuts_the_search_short_with_a_valid_tour(improver):
    instance = random_instance(1, size=60, plain=True)
    start = feasible_tour(instance, 0)
    hurried, thorough = (call(improver, instance, start, steps=steps) for steps in (20_000, 10**9))
    assert value(instance, thorough) < value(instance, hurried) < value(instance, start)
