import numpy as np
import pytest
from covers import optimum, random_graph, reach, small_instances, value
from scipy.optimize import LinearConstraint, milp

import teamsim
from teamsim.core.heuristic import Budget
from teamsim.jit.toolkit import random_stream
from teamsim.loading.instances import read_instance
from teamsim.problems.covering.words import symbols_of, words_of
from teamsim_agents.common.hmgc.columns import Columns
from teamsim_agents.covering.codes.groups import GroupSearch
from teamsim_agents.covering.codes.linear_cosets import linear_code
from teamsim_agents.covering.codes.twin_places import twin_places
from teamsim_agents.covering.codes.twisted_cosets import twisted_group
from teamsim_agents.covering.kernels import presolve as presolving
from teamsim_agents.covering.kernels import tabu
from teamsim_agents.covering.kernels.crossover import partition_crossover
from teamsim_agents.covering.kernels.greedy import greedy
from teamsim_agents.covering.kernels.partial_cover import UNCOVERED, members_in, new_partial_cover
from teamsim_agents.covering.kernels.presolve import presolve
from teamsim_agents.covering.kernels.regions import RegionalCover
from teamsim_agents.covering.kernels.set_system import cost_of, element_count, lists_on_demand, tabulated
from teamsim_agents.covering.kernels.submodules import random_submodule
from teamsim_agents.covering.kernels.symbol_moves import new_code, search_for_cover, space_of
from teamsim_agents.covering.kernels.weighting import search_below


def table_of(system):
    """How many times each set lists each element."""
    system = tabulated(system, Budget.of(0))
    table = np.zeros((len(system.costs), element_count(system)), int)
    for chosen, row in enumerate(table):
        np.add.at(row, system.elements[system.set_starts[chosen] : system.set_starts[chosen + 1]], 1)
    return table


def system_of(instance):
    return presolve(instance, reduce=False).system


def new_stream(seed=0):
    return random_stream(np.random.default_rng(seed))


def some_cover(system, seed):
    rng = np.random.default_rng(seed)
    return greedy(system, rng, random_stream(rng), Budget.of(0), tries=2)


@pytest.fixture(params=[False, True], ids=["tabulated", "on demand"])
def on_demand(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(presolving, "MOST_TABULATED_WORDS", 0)
    return request.param


def test_a_set_system_has_the_lists_of_its_instance(on_demand):
    assert lists_on_demand(system_of(read_instance("code:q=2,n=3,r=1"))) == on_demand
    for instance in small_instances():
        presolved = presolve(instance, reduce=False)
        sets = presolved.vertex_of
        elements = sets[: element_count(presolved.system)]
        assert (table_of(presolved.system) == reach(instance)[sets][:, elements]).all()


def test_scores_stay_true_through_a_search(on_demand):
    for seed, instance in enumerate(small_instances()):
        system = system_of(instance)
        members = some_cover(system, seed)
        cover = new_partial_cover(system, members, Budget.of(0))
        search_below(system, cover, cost_of(system, members), new_stream(seed), Budget.of(20_000))

        table = table_of(system)
        is_member = np.isin(np.arange(len(system.costs)), members_in(cover))
        counts = table[is_member].sum(axis=0)
        losses = table @ np.where(counts == 1, cover.weights, 0)
        gains = table @ np.where(counts == 0, cover.weights, 0)
        assert (cover.scores == np.where(is_member, losses, gains)).all()
        assert sorted(cover.uncovered[: cover.totals[UNCOVERED]]) == np.flatnonzero(counts == 0).tolist()


def test_an_iteration_adds_weight_to_the_elements_that_it_leaves_uncovered():
    system = system_of(read_instance("code:q=2,n=3,r=1"))
    cover = new_partial_cover(system, np.array([0b000, 0b111]), Budget.of(0))
    search_below(system, cover, 2, new_stream(), Budget.of(1))
    assert sorted(cover.weights) == [1, 1, 1, 1, 2, 2, 2, 2]
    assert (cover.counts[cover.weights == 2] == 0).all()


def tenures_after(state_hashes):
    reaction = tabu.Reaction.fresh(system_of(random_graph(0)))
    tenures = []
    for now, state_hash in enumerate(state_hashes):
        tabu.react(reaction, state_hash, now, 100, new_stream())
        tenures.append(reaction.controls[tabu.TENURE])
    return tenures


def test_the_tenure_grows_when_a_state_repeats_and_shrinks_when_none_does():
    assert tenures_after([1, 2, 3]) == [1, 1, 1]
    tenures = tenures_after([1, 2, 1, 2, *range(3, 20)])
    assert 1 < tenures[2] < tenures[3]
    assert tenures[-1] < tenures[3]


def test_a_state_that_keeps_coming_back_starts_an_escape():
    reaction = tabu.Reaction.fresh(system_of(random_graph(0)))
    for now in range(8):  # A first visit, three repetitions that are tolerated, and four signs of a trap.
        assert reaction.controls[tabu.ESCAPE_MOVES] == 0
        tabu.react(reaction, 1, now, 100, new_stream())
    assert reaction.controls[tabu.ESCAPE_MOVES] > 0


def test_the_tabu_search_returns_the_best_by_price_and_the_best_by_cost():
    star = teamsim.covering(vertices=4, edges=[(0, 1), (0, 2), (0, 3)])
    system = system_of(star)
    cover = new_partial_cover(system, np.array([0]), Budget.of(0))
    prices = np.array([9.0, 1, 1, 1])
    reaction = tabu.Reaction.fresh(system)
    priced, best = tabu.search(
        system, prices, cover, reaction, Columns.none(), new_stream(), Budget.of(50_000)
    )
    assert (sorted(priced), sorted(best)) == ([1, 2, 3], [0])


def least_cost(system):
    rows = table_of(system).T
    if rows.size == 0:
        return 0
    integrality = np.ones(len(system.costs))
    return round(milp(system.costs, constraints=LinearConstraint(rows, lb=1), integrality=integrality).fun)


def test_reductions_keep_the_optimum_and_make_no_solution_worse():
    for instance in small_instances(80):
        reduced = presolve(instance, reduce=True)
        assert reduced.forced_cost + least_cost(reduced.system) == optimum(instance)

        whole = presolve(instance, reduce=False)
        solution = whole.solution(some_cover(whole.system, 0))
        there_and_back = reduced.solution(reduced.members(solution))
        assert value(instance, there_and_back) <= value(instance, solution) < np.inf


def test_reductions_alone_solve_a_tree():
    children = np.arange(1, 60)
    parents = np.random.default_rng(0).integers(0, children)
    tree = teamsim.covering(vertices=60, edges=np.column_stack([children, parents]))
    reduced = presolve(tree, reduce=True)
    assert (len(reduced.system.costs), reduced.forced_cost) == (0, optimum(tree))


def test_a_crossover_is_never_worse_than_either_cover_and_sometimes_better():
    gains = []
    for seed in range(30):
        instance = random_graph(seed, 60)
        system = system_of(instance)
        first, second = some_cover(system, 1), some_cover(system, 2)
        child = partition_crossover(system, first, second, Budget.of(0))
        gains.append(min(cost_of(system, first), cost_of(system, second)) - value(instance, child))
    assert min(gains) == 0 < max(gains)


def word_images(search, symmetry):
    starts = search.points.starts[:-1]
    points = symbols_of(np.arange(search.word_count), search.alphabets) + starts
    return words_of(np.sort(symmetry[points], axis=1) - starts, search.alphabets)


def least_reachable_words(maps, word_count):
    leaders = np.arange(word_count)
    for _ in range(word_count):
        for images in maps:
            leaders = np.minimum(leaders, leaders[images])
    return leaders


STARTS = {
    "none": lambda search: search.trivial_group,
    "linear": lambda search: linear_code(search, cosets=36),
    "twins": lambda search: search.group(twin_places(search)),
    "twisted": lambda search: twisted_group(search, orbits=20),
}


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize(
    "name", ["2,n=6,r=2", "3,n=4,r=3", "4,n=3,r=1", "6,n=3,r=1", "6/2/6,r=1", "3/2/3/2/2,r=2"]
)
def test_generators_keep_distances_and_orbits_are_their_closures(name, start):
    instance = read_instance(f"code:q={name}")
    if start == "twisted" and "/" in name:
        start = "none"
    near = reach(instance)
    orbit_counts, codes = [], 0
    for seed in range(4):
        search = GroupSearch.of(instance, np.random.default_rng(seed), Budget.of(0))
        group = search.extended(STARTS[start](search), orbits=16)
        orbit_counts.append(group.orbits)

        maps = [word_images(search, symmetry) for symmetry in group.generators]
        assert all((near[images][:, images] == near).all() for images in maps)
        assert (group.leaders[group.orbit_of] == least_reachable_words(maps, instance.size)).all()
        assert (group.sizes == np.bincount(group.orbit_of)).all()

        search.longest_orbit = np.median(group.sizes) if seed % 2 else instance.size
        if code := search.first_code(group):
            codes += 1
            assert value(instance, code.solution) == code.size
            assert code.system.costs.max() <= search.longest_orbit
            assert (search.group(search.generators_of(code.solution)).orbit_of == group.orbit_of).all()
    assert min(orbit_counts) <= 24 and codes >= 2


@pytest.mark.parametrize("modulus", [2, 3, 4, 6])
def test_a_submodule_is_closed_and_has_as_many_cosets_as_its_basis_says(modulus):
    turn = np.roll(np.eye(4, dtype=np.int64), 1, axis=0)
    sizes = set()
    for seed in range(6):
        stream = random_stream(np.random.default_rng(seed))
        basis = random_submodule(turn[None], modulus, modulus**2.0, stream, Budget.of(0))
        members = np.unique(np.indices([modulus] * 4).reshape(4, -1).T @ basis % modulus, axis=0)
        assert (np.unique(members @ turn.T, axis=0) == members).all()
        assert len(members) * basis.diagonal().prod() == modulus**4
        sizes.add(len(members))
    assert any(1 < size < modulus**4 for size in sizes)


@pytest.mark.parametrize("name", ["q=3,n=4,r=2", "q=2,n=7,r=2", "q=4,n=4,r=2", "q=2,n=8,r=3"])
def test_symbol_moves_keep_their_counts_and_losses_true(name):
    instance, rng = read_instance(f"code:{name}"), np.random.default_rng(0)
    near, space = reach(instance), space_of(tuple(instance.alphabets), instance.radius)
    members = rng.integers(instance.size, size=2 if "q=3" in name else 3)
    counts = near[members].sum(axis=0).astype(np.int32)
    owners = np.bitwise_xor.reduce(near[members] * np.arange(len(members))[:, None]).astype(np.int32)
    code = new_code(space, members, counts, owners, np.ones(instance.size, np.int32))
    assert not search_for_cover(space, code, random_stream(rng), Budget.of(60_000))

    assert (code.members != members).any()
    assert (code.counts == near[code.members].sum(axis=0)).all()
    assert sorted(code.uncovered[: code.uncovered_count[0]]) == list(np.flatnonzero(code.counts == 0))
    for member, centre in enumerate(code.members):
        agrees = space.symbols == space.symbols[centre]
        is_at_risk = ((~agrees).sum(axis=1) == instance.radius) & (code.counts == 1)
        assert (code.losses[member] == (code.weights * is_at_risk) @ agrees).all()


def test_a_region_round_two_hubs_takes_linear_work():
    edges = [(hub, leaf) for hub in (0, 1) for leaf in range(2, 400)]
    system = system_of(teamsim.covering(vertices=400, edges=edges))
    budget = Budget.of(0)
    RegionalCover(system, np.array([0, 1]), budget).destroy(40, new_stream())
    assert budget.spent[0] < 150_000


def test_a_word_that_is_forced_is_not_chosen_again(on_demand):
    presolved = presolve(read_instance("short-code:q=3,n=2,r=2"), reduce=True)
    assert presolved.solution(presolved.members(np.array([0]))).tolist() == [0]
