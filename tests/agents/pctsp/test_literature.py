import dataclasses
import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall
from tours import additions, call, optimum, random_instance, removals, value

import teamsim
import teamsim_agents.pctsp as agents
from teamsim.core.heuristic import RETIRE, Budget, Continue
from teamsim_agents.pctsp.literature.goemans_williamson import _grow
from teamsim_agents.pctsp.literature.mlp import christofides


def metric_instance(seed, **changes):
    instance = random_instance(seed, symmetric=True, decimal=False)
    matrix = floyd_warshall(instance.matrix + 1 - np.eye(instance.size)).astype(np.int64)
    return dataclasses.replace(instance, matrix=matrix, **changes)


def best_over_roots(algorithm, instance):
    """It must ask to go on after each root but the last, and then retire."""
    root_count = instance.size if instance.root is None else 1
    state = {}
    answers = [call(algorithm, instance, state=state) for _ in range(root_count)]
    assert [signal for _, signal in answers] == [Continue()] * (root_count - 1) + [RETIRE]
    return min(value(instance, tour) for tour, _ in answers)


@pytest.mark.parametrize(
    ("algorithm", "ratio"), [(agents.mlp, 2.5), (agents.goemans_williamson, 2)], ids=["mlp", "gw"]
)
def test_the_proven_ratios_hold_on_metric_instances_with_no_minimum(algorithm, ratio):
    exact = 0
    for seed in range(120):
        instance = metric_instance(seed, min_prize=0)
        found, best = best_over_roots(algorithm, instance), optimum(instance)
        assert best <= found <= ratio * best, seed
        exact += found == best
    assert exact > 60


def test_christofides_is_within_half_again_of_the_optimum():
    for seed in range(60):
        instance = metric_instance(seed)
        everyone = np.arange(instance.size)

        def length(tour, instance=instance):
            return instance.matrix[tour, np.roll(tour, 1)].sum()

        tour = christofides(instance.matrix, everyone, Budget.of(10**12))
        assert sorted(tour) == everyone.tolist()
        assert length(tour) <= 1.5 * min(length([0, *rest]) for rest in itertools.permutations(everyone[1:]))


def test_the_forest_grows_as_worked_out_on_a_line():
    # At 0, 4, 6 and 20: 1 and 2 meet at time 1 and reach the root at 4; 3 runs out at 5, far from them.
    places = np.array([0.0, 4, 6, 20])
    edges, deactivated = _grow(np.abs(places[:, None] - places), np.array([0.0, 3, 3, 5]), 0)
    assert [sorted(edge) for edge in edges.tolist()] == [[1, 2], [0, 1]]
    assert deactivated.tolist() == [[False, False, False, True]]


def test_a_vertex_that_runs_out_of_penalty_is_pruned_though_the_tree_reaches_it():
    # 1 stops growing at time 1, and 2 reaches it at time 3, long before the root. It hangs by that one edge.
    places = np.array([0, 24, 20])
    costs = np.abs(places[:, None] - places)
    instance = teamsim.pctsp(costs=costs, penalties=[0, 2, 50], root=0)
    tour, _ = call(agents.goemans_williamson, instance, state={})
    assert sorted(tour) == [0, 2]


def test_aabv_collects_the_minimum_prize_from_the_nearer_cluster():
    instance = metric_instance(0)
    places = np.array([0, 10, 11, 12, -500, -501, -502])
    changes = {
        "prizes": np.array([0, 1, 1, 1, 1, 1, 1]),
        "penalties": np.zeros(7, int),
        "min_prize": 3,
        "root": 0,
    }
    instance = dataclasses.replace(
        instance, ids=list(range(7)), matrix=np.abs(places[:, None] - places), **changes
    )
    assert best_over_roots(agents.aabv, instance) == 24
    assert all(best_over_roots(agents.aabv, metric_instance(seed)) < np.inf for seed in range(60))


def test_mittenthal_noon_ends_where_no_single_insertion_or_deletion_gains():
    for seed in range(80):
        instance = random_instance(seed)
        tour = call(agents.mittenthal_noon, instance, seed=seed).tolist()
        others = [tour, *additions(tour, instance), *removals(tour, instance)]
        assert value(instance, tour) <= min(value(instance, other) for other in others)


def test_without_penalties_mittenthal_noon_makes_the_moves_of_its_text():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        points, prizes = rng.random((12, 2)), rng.integers(0, 10, 12)
        instance = teamsim.pctsp(points=points, prizes=prizes, min_prize="60%", root=0)

        def length(tour, points=points):
            return np.linalg.norm(points[tour] - points[np.roll(tour, 1)], axis=1).sum()

        def violation(tour, instance=instance, prizes=prizes):
            return instance.min_prize - prizes[tour].sum()

        tour = [0]
        while True:
            changed = [each for each in (*additions(tour, instance), *removals(tour, instance)) if 0 in each]
            if violation(tour) > 0:
                allowed = [each for each in changed if violation(each) < violation(tour)]
            else:
                allowed = [each for each in changed if violation(each) <= 0 and length(each) < length(tour)]
            if not allowed:
                break
            tour = min(allowed, key=length)
        assert length(call(agents.mittenthal_noon, instance)) == pytest.approx(length(tour)), seed
