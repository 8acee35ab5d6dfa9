import numpy as np
import pytest
from covers import optimum, random_graph, reach, small_instances, value
from scipy.optimize import LinearConstraint, milp

import teamsim
from teamsim.core.heuristic import Budget
from teamsim.jit.toolkit import random_stream
from teamsim.loading.instances import read_instance
from teamsim.problems.covering.words import symbols_of, words_of
from teamsim_agents.covering.codes.groups import Workshop
from teamsim_agents.covering.codes.linear_cosets import linear_code
from teamsim_agents.covering.kernels import core as cores
from teamsim_agents.covering.kernels.cover import cost_of, element_count, tabulated
from teamsim_agents.covering.kernels.greedy import greedy
from teamsim_agents.covering.kernels.regions import Patchwork, merged
from teamsim_agents.covering.kernels.selection import BARE, members_in, new_selection
from teamsim_agents.covering.kernels.weighting import search_below


def table_of(cover):
    cover, table = tabulated(cover, Budget.of(0)), np.zeros((len(cover.costs), element_count(cover)), int)
    for chosen, row in enumerate(table):
        np.add.at(row, cover.elements[cover.set_starts[chosen] : cover.set_starts[chosen + 1]], 1)
    return table


def some_cover(cover, seed):
    rng = np.random.default_rng(seed)
    return greedy(cover, rng, random_stream(rng), Budget.of(0), tries=2)


@pytest.fixture(params=["listed", "on demand"])
def either_way(request, monkeypatch):
    if request.param == "on demand":
        monkeypatch.setattr(cores, "MOST_LISTED", 0)


def test_a_core_has_the_lists_of_its_instance(either_way):
    for instance in small_instances():
        core = cores.core_of(instance, reduce=False)
        vertices = core.vertex_of
        assert (
            table_of(core.cover) == reach(instance)[vertices][:, vertices[: element_count(core.cover)]]
        ).all()


def test_scores_stay_true_through_a_search(either_way):
    for seed, instance in enumerate(small_instances()):
        cover, stream = (
            cores.core_of(instance, reduce=False).cover,
            random_stream(np.random.default_rng(seed)),
        )
        members = some_cover(cover, seed)
        selection = new_selection(cover, members, Budget.of(0))
        search_below(cover, selection, cost_of(cover, members), stream, Budget.of(20_000))
        table, is_member = table_of(cover), np.isin(np.arange(len(cover.costs)), members_in(selection))
        counts = table[is_member].sum(axis=0)
        losses, gains = (table @ (selection.weights * (counts == times)) for times in (1, 0))
        assert (selection.scores == np.where(is_member, losses, gains)).all()
        assert sorted(selection.bare[: selection.totals[BARE]]) == np.flatnonzero(counts == 0).tolist()


def test_reductions_keep_the_optimum_and_make_no_solution_worse():
    for instance in small_instances(80):
        core, whole = cores.core_of(instance, reduce=True), cores.core_of(instance, reduce=False)
        rows, least = table_of(core.cover).T, 0
        if rows.size:
            ones = np.ones(len(core.cover.costs))
            least = milp(core.cover.costs, constraints=LinearConstraint(rows, lb=1), integrality=ones).fun
        assert core.forced_cost + round(least) == optimum(instance)
        solution = whole.solution(some_cover(whole.cover, 0))
        assert value(instance, core.solution(core.members(solution))) <= value(instance, solution) < np.inf


def test_reductions_alone_solve_a_tree():
    edges = np.column_stack([np.arange(1, 60), np.random.default_rng(0).integers(0, np.arange(1, 60))])
    tree = teamsim.covering(vertices=60, edges=edges)
    core = cores.core_of(tree, reduce=True)
    assert (len(core.cover.costs), core.forced_cost) == (0, optimum(tree))


def test_merging_is_never_worse_than_either_cover_and_sometimes_better():
    gains = []
    for seed in range(30):
        instance = random_graph(seed, 60)
        cover = cores.core_of(instance, reduce=False).cover
        first, second = some_cover(cover, 1), some_cover(cover, 2)
        child = merged(cover, first, second, Budget.of(0))
        gains.append(min(cost_of(cover, first), cost_of(cover, second)) - value(instance, child))
    assert min(gains) == 0 < max(gains)


@pytest.mark.parametrize("name", ["q=2,n=6", "q=3,n=4", "q=4,n=3", "q=6/2/6", "q=3/2/3/2/2"])
def test_generators_keep_distances_and_orbits_are_their_closures(name):
    instance, orders = read_instance(f"code:{name},r=1"), set()
    symbols, near = symbols_of(np.arange(instance.size), instance.alphabets), reach(instance)
    for seed in range(8):
        shop = Workshop(instance.alphabets, 1, np.random.default_rng(seed), Budget.of(0))
        group = shop.extended(linear_code(shop, 36) if seed % 2 else shop.group([]), 16)
        leaders, maps = np.arange(instance.size), []
        for symmetry in group.generators:
            points = np.sort(symmetry[symbols + shop.points.starts[:-1]], axis=1)
            maps.append(words_of(points - shop.points.starts[:-1], instance.alphabets))
            assert (near[maps[-1]][:, maps[-1]] == near).all()
        for image in maps * instance.size:
            leaders = np.minimum(leaders, leaders[image])
        assert (group.leaders == leaders).all()
        trial = shop.trial(group)
        assert value(instance, trial.solution) == trial.value
        assert (shop.group(shop.generators_of(trial.solution)).leaders == leaders).all()
        orders.add(group.orbits)
    assert min(orders) <= 16


def test_a_region_round_two_hubs_takes_linear_work():
    leaves = np.arange(2, 400)
    edges = np.concatenate([np.column_stack([np.full(398, hub), leaves]) for hub in (0, 1)])
    cover, budget = (
        cores.core_of(teamsim.covering(vertices=400, edges=edges), reduce=False).cover,
        Budget.of(0),
    )
    Patchwork(cover, np.array([0, 1]), budget).lift(40, random_stream(np.random.default_rng(0)))
    assert budget.spent[0] < 150_000


def test_a_word_that_is_forced_is_not_chosen_again(either_way):
    core = cores.core_of(read_instance("short-code:q=3,n=2,r=2"), reduce=True)
    assert core.solution(core.members(np.array([0]))).tolist() == [0]


@pytest.mark.parametrize("images", [[0], [10**8] * 4, [0, 0, 2, 3], [0, 2, 1, 3]])
def test_only_true_symmetries_may_follow_a_code(images):
    instance = read_instance("code:q=2,n=2,r=1")
    assert instance.evaluate(instance, np.append([0, 3], ~np.array([3, 2, 0, 1])))[1] == 2
    with pytest.raises(teamsim.Infeasible):
        instance.evaluate(instance, np.append([0, 3], ~np.array(images)))
