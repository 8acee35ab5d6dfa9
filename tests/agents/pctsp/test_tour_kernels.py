"""The shared kernels, against slow and obvious versions."""

import numpy as np
import pytest
from tours import additions, edges, feasible_tour, random_instance, value

import teamsim
from teamsim.core.heuristic import Budget
from teamsim.core.problem import as_solution
from teamsim.jit.toolkit import random_stream
from teamsim_agents.pctsp.kernels.cycle import new_cycle, tour_of
from teamsim_agents.pctsp.kernels.descent import new_descent, place_for
from teamsim_agents.pctsp.kernels.insertion import insert_cheaply
from teamsim_agents.pctsp.kernels.matching import matching_of, new_subtours, plug, reconnect, tour_through
from teamsim_agents.pctsp.kernels.price import adapt, new_price
from teamsim_agents.pctsp.kernels.repair import repaired
from teamsim_agents.pctsp.kernels.strings import best_strings

AMPLE = 10**12


def travel(instance, tour):
    return instance.matrix[tour, np.roll(tour, -1)].sum()


@pytest.mark.parametrize("steps", [0, AMPLE], ids=["hurried", "thorough"])
def test_the_last_vertex_goes_to_its_cheapest_place(steps):
    """In a hurry the place is found too, because on a circle it is beside the nearest neighbour."""
    angles = np.sort(np.random.default_rng(0).random(40)) * 2 * np.pi
    instance = teamsim.pctsp(points=1000 * np.column_stack([np.cos(angles), np.sin(angles)]))
    for vertex in range(instance.size):
        cycle = new_cycle(instance.model, as_solution(np.delete(np.arange(instance.size), vertex)))
        insert_cheaply(instance.model, cycle, vertex, Budget.of(steps))
        assert edges(instance, tour_of(cycle)) == edges(instance, range(instance.size))


def test_a_descent_looks_on_both_sides_of_each_neighbour():
    # The four nearest of the six vertices in the tour are tried.
    for seed in range(30):
        instance = random_instance(seed, size=7, plain=True, decimal=False)
        tour = list(range(6))
        nearest = set(instance.model.graph.neighbours[6, :4].tolist())
        allowed = [
            longer
            for longer in additions(tour, instance)
            if any(6 in edge and nearest & set(edge) for edge in edges(instance, longer))
        ]
        descent = new_descent(instance.model, as_solution(tour), depth=1)
        _, extra = place_for(instance.model, descent, 6, False, Budget.of(AMPLE))
        assert extra == min(travel(instance, longer) for longer in allowed) - travel(instance, tour)


def test_the_rate_rises_while_tours_are_infeasible_and_falls_back_to_its_least():
    instance = random_instance(0, size=9, plain=True)
    price = new_price(instance.model, as_solution(np.arange(9)))
    feasible, infeasible = True, False
    adapt(price, infeasible)
    assert price.rate[0] > price.least_rate
    for _ in range(2):
        adapt(price, feasible)
    assert price.rate[0] == price.least_rate


def test_a_string_saves_what_it_claims_and_leaves_the_tour_feasible():
    found = 0
    for seed in range(60):
        instance = random_instance(seed, size=10, decimal=False)
        tour = feasible_tour(instance, seed)
        spare = int(instance.model.prizes[tour].sum()) - instance.model.min_prize
        lengths, ratios = best_strings(instance.model, tour, spare)
        for anchor in np.flatnonzero(lengths):
            string, rest = np.split(np.roll(tour, -anchor - 1), [lengths[anchor]])
            saving = value(instance, tour) - value(instance, rest)
            assert ratios[anchor] == pytest.approx(saving / max(1, instance.prizes[string].sum()))
            found += 1
    assert found > 50


def test_a_repair_cuts_out_a_far_cluster_whose_prize_is_spare():
    points = [[0, 0], [1, 0], [100, 0], [101, 0], [101, 1], [100, 1], [1, 1], [0, 1]]
    instance = teamsim.pctsp(points=points, prizes=np.ones(8), min_prize=4, root=0)
    descent = new_descent(instance.model, as_solution(np.arange(8)), depth=3)
    stream = random_stream(np.random.default_rng(0))
    tour, _ = repaired(instance.model, descent, stream, Budget.of(AMPLE))
    assert sorted(tour) == [0, 1, 6, 7]


@pytest.mark.parametrize("symmetric", [True, False])
def test_two_subtours_are_joined_by_the_cheapest_exchange_of_two_edges(symmetric):
    first, second = [0, 1, 2], [3, 4, 5, 6]
    for seed in range(20):
        instance = random_instance(seed, size=7, symmetric=symmetric, plain=True, decimal=False)
        mates = matching_of(instance.size, as_solution(first))
        for tail, head in zip(second, np.roll(second, -1), strict=True):
            plug(mates, 2 * tail, 2 * head + 1)
        change, _ = reconnect(instance.model, mates, new_subtours(instance.size), 0.0, Budget.of(AMPLE))

        directions = [second, second[::-1]] if symmetric else [second]
        least = min(
            travel(instance, [*np.roll(first, a), *np.roll(other, b)])
            for a in range(len(first))
            for other in directions
            for b in range(len(second))
        )
        assert travel(instance, tour_through(mates, 0)) == least
        assert change == least - travel(instance, first) - travel(instance, second)
