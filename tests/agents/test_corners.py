"""The corners where solvers hang or err."""

import numpy as np
import pytest
import rings
import tours

import teamsim
import teamsim_agents.pctsp as agents
from teamsim.loading import plugins
from teamsim.loading.instances import read_instance

pytestmark = pytest.mark.compiled

SEARCHING = ["default", "classic"]
CONSTRUCTING = sorted(set(plugins.teams("pctsp")) - set(SEARCHING))
IMPROVERS = [
    agents.add_vertices,
    agents.drop_vertices,
    agents.swap_vertices,
    agents.or_opt,
    agents.lin_kernighan,
    agents.kick_search,
    agents.string_annealing,
    agents.exchange_clusters,
    agents.region_search,
]


def corner_costs(size, rng):
    """All zero; small; huge and nearly equal; and huge with fractions."""
    random = rng.integers(1, 50, (size, size))
    small = random + random.T
    return [np.zeros((size, size)), small, small + 10**10, small * 1e8 + 0.5]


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
    """The result of a run that stops at the optimum, in which no agent failed and no bound was wrong."""
    result = teamsim.solve(instance, team=team, iterations=400, target=best, workers=0)
    assert [agent.benched for agent in result.agents if agent.benched] == []
    assert (result.lower_bound or 0) <= best * (1 + 1e-12)
    return result


def found_tour_value(instance, team, best):
    """The value of the team's tour, worked out afresh."""
    result = solved(instance, team, best)
    assert result.objective == tours.value(instance, result.solution["tour"])
    return result.objective


def found_ring_value(instance, team, best):
    result = solved(instance, team, best)
    assert result.objective == rings.value(instance, instance.solution_from(result.solution))
    return result.objective


@pytest.mark.parametrize("team", SEARCHING)
def test_a_search_finds_the_optimum_of_tiny_flat_and_huge_tours(team):
    for instance in corner_tours():
        best = tours.optimum(instance)
        assert found_tour_value(instance, team, best) == best


@pytest.mark.parametrize("team", CONSTRUCTING)
def test_a_construction_is_near_the_optimum_of_tiny_flat_and_huge_tours(team):
    """The factor is the weakest that any of them is proved to keep, on metric costs. It holds here too."""
    for instance in corner_tours():
        best = tours.optimum(instance)
        assert best <= found_tour_value(instance, team, best) <= 2.5 * best


@pytest.mark.parametrize("improver", IMPROVERS, ids=lambda each: each.name)
def test_an_improver_gains_on_the_worst_of_tiny_flat_and_huge_tours(improver):
    """In a team, the first constructions solve most of these before any improver has run."""
    gains = 0
    for instance in corner_tours():
        values = {tour: tours.value(instance, tour) for tour in tours.all_tours(instance.size)}
        worst = max((tour for tour in values if values[tour] < np.inf), key=values.get)
        state = {"state": {}} if improver.has_state else {}
        answer = tours.call(improver, instance, list(worst), steps=300_000, **state)
        outputs = answer if isinstance(answer, list) else [answer]
        for output in outputs:
            if isinstance(output, np.ndarray):
                assert tours.value(instance, output) < values[worst]
                gains += 1
    assert gains >= 3


@pytest.mark.parametrize("team", SEARCHING + CONSTRUCTING)
def test_points_that_are_all_the_same_cost_nothing(team):
    sizes = [50, 1500] if team in SEARCHING else [20]
    for size in sizes:
        instance = teamsim.pctsp(
            points=np.ones((size, 2)), prizes=np.ones(size), penalties=np.ones(size), min_prize="50%", root=0
        )
        # No travel costs anything, so only the tour of all vertices pays nothing.
        assert sorted(solved(instance, team, best=0).solution["tour"]) == list(range(size))


@pytest.mark.parametrize("team", plugins.teams("ring-star"))
def test_tiny_flat_and_huge_rings(team):
    rng = np.random.default_rng(0)
    for size in (3, 4, 5):
        for costs in corner_costs(size, rng):
            for weights, capacity in ((np.zeros(size), 0), (np.ones(size), 1), (np.ones(size), None)):
                instance = teamsim.ring_star(costs=costs, weights=weights, capacity=capacity, gamma=2)
                best = rings.optimum(instance)
                found = found_ring_value(instance, team, best)
                if team == "default" or size == 3:  # Three vertices have only one ring.
                    assert found == best
                assert best <= found < np.inf


def with_forbidden_edges(seed, size, symmetric):
    """One cycle through all vertices is left."""
    rng = np.random.default_rng(seed)
    is_forbidden = rng.random((size, size)) < 0.6
    unit = 0.5 if seed % 2 else 1
    costs = np.where(is_forbidden, np.inf, rng.integers(0, 99, (size, size)) * unit)
    cycle = rng.permutation(size)
    costs[cycle, np.roll(cycle, 1)] = costs[np.roll(cycle, 1), cycle] = 120
    return np.maximum(costs, costs.T) if symmetric else costs


@pytest.mark.parametrize("team", SEARCHING)
def test_tours_keep_off_forbidden_edges(team):
    for seed in range(30):
        costs = with_forbidden_edges(seed, size=7, symmetric=seed % 3 > 0)
        rng = np.random.default_rng(seed)
        values = {
            "prizes": rng.integers(9, size=7),
            "penalties": rng.integers(90, size=7),
            "min_prize": "70%",
        }
        is_plain = seed % 4 == 0
        instance = teamsim.pctsp(costs=costs) if is_plain else teamsim.pctsp(costs=costs, **values)
        best = tours.optimum(instance)
        assert found_tour_value(instance, team, best) == best


@pytest.mark.parametrize("team", CONSTRUCTING)
def test_a_construction_gives_an_allowed_tour_or_names_the_edge(team, monkeypatch):
    monkeypatch.setattr("teamsim.core.search.FIRST_SOLUTION_WORK", 0.1)
    allowed = 0
    for seed in range(6):
        costs = with_forbidden_edges(seed, size=7, symmetric=True)
        instance = teamsim.pctsp(costs=costs, prizes=np.ones(7), min_prize=3, root=0)
        try:
            result = teamsim.solve(instance, team=team, iterations=20, workers=0)
        except teamsim.RunError as error:
            assert "is forbidden" in str(error)
        else:
            assert result.objective == tours.value(instance, result.solution["tour"]) < np.inf
            allowed += 1
    assert allowed > 0


def test_rings_keep_off_forbidden_edges():
    for seed in range(12):
        instance = teamsim.ring_star(
            costs=with_forbidden_edges(seed, size=6, symmetric=True), capacity=2 + seed % 3, gamma=1.5
        )
        best = rings.optimum(instance)
        assert found_ring_value(instance, "default", best) == best


@pytest.mark.parametrize("team", SEARCHING)
def test_a_sparse_network_gets_a_valid_tour_however_short_the_limit(team):
    instance = teamsim.pctsp(costs=with_forbidden_edges(seed=0, size=60, symmetric=True))
    result = teamsim.solve(instance, team=team, time=0, workers=0)
    assert result.objective == tours.value(instance, result.solution["tour"]) < np.inf


def test_a_network_with_no_tour_is_told_so(monkeypatch):
    star = np.full((6, 6), np.inf)
    star[0] = star[:, 0] = 1
    with pytest.raises(teamsim.InputError, match="no valid solution: the bound proves it"):
        teamsim.solve(teamsim.pctsp(costs=star), workers=0)
    monkeypatch.setattr("teamsim.core.search.FIRST_SOLUTION_WORK", 0.05)
    with pytest.raises(teamsim.RunError, match=r"no valid solution.*is forbidden"):
        teamsim.solve(teamsim.pctsp(costs=star), team="classic", time=0, workers=0)


@pytest.mark.parametrize("penalty", [3, 0.7])
@pytest.mark.parametrize("size", [60, 1200])
def test_a_far_cluster_is_taken_or_dropped_whole(size, penalty):
    """No one vertex of it pays for the way there, and none saves it by leaving. The start has the wrong
    choice."""
    far_count = size // 3
    near_count = size - far_count
    points = np.random.default_rng(0).random((size, 2)) / size
    points[near_count:] += [far_count / 2, 0]  # The way there and back costs 1 for each far vertex.
    penalties = np.where(np.arange(size) < near_count, 100, penalty)
    instance = teamsim.pctsp(points=points, prizes=np.zeros(size), penalties=penalties, root=0)

    near, everyone = list(range(near_count)), list(range(size))
    right, wrong = (everyone, near) if penalty > 1 else (near, everyone)
    target = min(penalty, 1) * far_count + 0.4
    result = teamsim.solve(instance, start={"tour": wrong}, work=5, target=target, workers=0)
    assert sorted(result.solution["tour"]) == right
    assert result.objective <= target


def test_a_tour_that_goes_nowhere_is_explained():
    instance = teamsim.pctsp(points=[[0, 0], [5, 5], [9, 0]], prizes=[100, 200, 300])
    result = teamsim.solve(instance, workers=0)
    assert len(result.solution["tour"]) <= 1
    assert "the minimum prize is 0, and there are no penalties" in result.notes[-1]


@pytest.mark.parametrize(("scale", "warns"), [(1, True), (1000, False)])
def test_rounding_that_flattens_the_distances_is_warned_of(tmp_path, scale, warns):
    points = np.random.default_rng(0).random((30, 2)) * scale
    rows = "".join(f"{number} {x} {y}\n" for number, (x, y) in enumerate(points, start=1))
    (tmp_path / "file").write_text(f"DIMENSION: 30\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}")
    assert any("rounds most distances" in note for note in read_instance("file").notes) == warns
