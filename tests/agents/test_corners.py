"""The corners where solvers hang or err."""

import numpy as np
import pytest
import rings
import tours

import teamsim
from teamsim.loading import plugins
from teamsim.loading.instances import read_instance

pytestmark = pytest.mark.compiled

SEARCHING = ["default", "classic"]
CONSTRUCTING = sorted(set(plugins.teams("pctsp")) - set(SEARCHING))


def corner_costs(size, rng):
    random = rng.integers(1, 50, (size, size))
    return [
        np.zeros((size, size)),
        random + random.T,
        random + random.T + 10**10,
        (random + random.T) * 1e8 + 0.5,
    ]


def corner_tours():
    rng = np.random.default_rng(0)
    for size in (1, 2, 3, 4, 6):
        for costs in corner_costs(size, rng):
            some, nothing = rng.integers(1, 9, size), np.zeros(size)
            yield teamsim.pctsp(costs=costs)
            yield teamsim.pctsp(costs=costs, prizes=nothing, penalties=nothing)
            yield teamsim.pctsp(costs=costs, prizes=some, min_prize="60%", root=size - 1)
            yield teamsim.pctsp(costs=costs, prizes=nothing, penalties=some * costs.max() // 5)


def solved(instance, team, best):
    result = teamsim.solve(instance, team=team, iterations=400, target=best, workers=0)
    assert [each.benched for each in result.agents if each.benched] == []
    assert (result.lower_bound or 0) <= best * (1 + 1e-12)
    return result.objective


@pytest.mark.parametrize("team", SEARCHING + CONSTRUCTING)
def test_tiny_flat_and_huge_tours(team):
    for instance in corner_tours():
        best = tours.optimum(instance)
        found = solved(instance, team, best)
        assert found == best if team in SEARCHING else found >= best


@pytest.mark.parametrize("team", SEARCHING + CONSTRUCTING)
def test_points_that_are_all_the_same_cost_nothing(team):
    for size in (50, 1500) if team in SEARCHING else (20,):
        instance = teamsim.pctsp(
            points=np.ones((size, 2)), prizes=np.ones(size), penalties=np.ones(size), min_prize="50%", root=0
        )
        assert solved(instance, team, 0) == 0


@pytest.mark.parametrize("team", plugins.teams("ring-star"))
def test_tiny_flat_and_huge_rings(team):
    rng = np.random.default_rng(0)
    for size in (3, 4, 5):
        for costs in corner_costs(size, rng):
            for weights, capacity in ((np.zeros(size), 0), (np.ones(size), 1), (np.ones(size), None)):
                instance = teamsim.ring_star(costs=costs, weights=weights, capacity=capacity, gamma=2)
                best = rings.optimum(instance)
                found = solved(instance, team, best)
                assert found == best if team == "default" else found >= best


def with_forbidden_edges(seed, size, symmetric):
    """One cycle through all vertices is left."""
    rng = np.random.default_rng(seed)
    costs = np.where(
        rng.random((size, size)) < 0.6, np.inf, rng.integers(0, 99, (size, size)) / (1 + seed % 2)
    )
    cycle = rng.permutation(size)
    costs[cycle, np.roll(cycle, 1)] = costs[np.roll(cycle, 1), cycle] = 120
    return np.maximum(costs, costs.T) if symmetric else costs


@pytest.mark.parametrize("team", SEARCHING)
def test_tours_keep_off_forbidden_edges(team):
    for seed in range(30):
        costs, rng = with_forbidden_edges(seed, 7, seed % 3), np.random.default_rng(seed)
        values = {
            "prizes": rng.integers(9, size=7),
            "penalties": rng.integers(90, size=7),
            "min_prize": "70%",
        }
        instance = teamsim.pctsp(costs=costs, **values if seed % 4 else {})
        best = tours.optimum(instance)
        assert solved(instance, team, best) == best


@pytest.mark.parametrize("team", CONSTRUCTING)
def test_a_construction_gives_an_allowed_tour_or_names_the_edge(team):
    for seed in range(6):
        instance = teamsim.pctsp(
            costs=with_forbidden_edges(seed, 7, True), prizes=np.ones(7), min_prize=3, root=0
        )
        try:
            outcome = (
                tours.value(instance, teamsim.solve(instance, team=team, workers=0).solution["tour"]) < np.inf
            )
        except teamsim.RunError as error:
            outcome = "is forbidden" in str(error)
        assert outcome


def test_rings_keep_off_forbidden_edges():
    for seed in range(12):
        instance = teamsim.ring_star(
            costs=with_forbidden_edges(seed, 6, True), capacity=2 + seed % 3, gamma=1.5
        )
        best = rings.optimum(instance)
        assert solved(instance, "default", best) == best


@pytest.mark.parametrize("team", SEARCHING)
def test_a_sparse_network_gets_a_valid_tour_however_short_the_limit(team):
    instance = teamsim.pctsp(costs=with_forbidden_edges(0, 60, True))
    assert (
        tours.value(instance, teamsim.solve(instance, team=team, time=0, workers=0).solution["tour"]) < np.inf
    )


def test_a_network_with_no_tour_is_told_so(monkeypatch):
    star = np.full((6, 6), np.inf)
    star[0] = star[:, 0] = 1
    with pytest.raises(teamsim.InputError, match="no valid solution: the lower bound proves it"):
        teamsim.solve(teamsim.pctsp(costs=star), workers=0)
    monkeypatch.setattr("teamsim.core.search.FIRST_SOLUTION_WORK", 0.05)
    with pytest.raises(teamsim.RunError, match=r"no valid solution.*is forbidden"):
        teamsim.solve(teamsim.pctsp(costs=star), team="classic", time=0, workers=0)


@pytest.mark.parametrize("penalty", [3, 0.7])
@pytest.mark.parametrize("size", [60, 1200])
def test_a_far_cluster_is_taken_or_dropped_whole(size, penalty):
    """No one vertex of it pays for the way there, and none saves it by leaving. The start has the wrong
    choice."""
    rng, far = np.random.default_rng(0), size // 3
    points = rng.random((size, 2)) / size
    points[-far:] += [far / 2, 0]
    penalties = np.where(np.arange(size) < size - far, 100, penalty)
    instance = teamsim.pctsp(points=points, prizes=np.zeros(size), penalties=penalties, root=0)
    start = {"tour": list(range(size - far if penalty > 1 else size))}
    result = teamsim.solve(instance, start=start, work=5, target=min(penalty, 1) * far + 0.4, workers=0)
    assert len(result.solution["tour"]) == (size if penalty > 1 else size - far)


def test_a_tour_that_goes_nowhere_is_explained():
    instance = teamsim.pctsp(points=[[0, 0], [5, 5], [9, 0]], prizes=[100, 200, 300])
    result = teamsim.solve(instance, workers=0)
    assert len(result.solution["tour"]) <= 1
    assert "the minimum prize is 0, and there are no penalties" in result.notes[-1]


@pytest.mark.parametrize(("scale", "warns"), [(1, True), (1000, False)])
def test_rounding_that_flattens_the_distances_is_warned_of(tmp_path, scale, warns):
    rows = "".join(
        f"{at} {x} {y}\n" for at, (x, y) in enumerate(np.random.default_rng(0).random((30, 2)) * scale, 1)
    )
    (tmp_path / "file").write_text(f"DIMENSION: 30\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}")
    assert any("rounds most distances" in note for note in read_instance("file").notes) == warns
