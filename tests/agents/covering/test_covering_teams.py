import tracemalloc

import numpy as np
import pytest
from covers import optimum, random_graph, small_instances, value
from tours import call

import teamsim
from teamsim.core.heuristic import RETIRE, Bound, Pace
from teamsim.kit import Budget
from teamsim.loading.instances import read_instance
from teamsim.problems.covering.model import members_of
from teamsim_agents import covering
from teamsim_agents.covering.codes.groups import GroupSearch
from teamsim_agents.covering.codes.inflate_code import inflated, inflated_size
from teamsim_agents.covering.kernels.presolve import is_code

TEAMS = ["default", "tabu", "hmgc", "hmgc-population"]


def outputs_of(heuristic, instance, *inputs, **more):
    if heuristic.has_state:
        more.setdefault("state", {})
    returned = call(heuristic, instance, *inputs, **more)
    if returned is None:
        return []
    return returned if isinstance(returned, list) else [returned]


def inputs_for(heuristic, instance):
    if heuristic.inputs == 0:
        return []
    reads_groups = heuristic.applies is is_code
    if reads_groups:
        return outputs_of(covering.draw_groups, instance, steps=100_000, effort=1.0)
    return [np.arange(instance.size)]


@pytest.mark.parametrize("heuristic", covering.HEURISTICS, ids=lambda each: each.name)
def test_every_agent_gives_valid_covers_and_true_bounds(heuristic):
    given = 0
    for instance in small_instances(6):
        if heuristic.applies is not None and not heuristic.applies(instance):
            continue
        for output in outputs_of(heuristic, instance, *inputs_for(heuristic, instance), steps=400_000):
            if isinstance(output, Bound):
                assert output.value <= optimum(instance)
            elif not isinstance(output, Pace):
                assert value(instance, output) < np.inf
            given += 1
    assert given


@pytest.mark.compiled
@pytest.mark.parametrize("team", TEAMS)
def test_every_team_reaches_what_a_mip_proves(team):
    for instance in small_instances():
        least = optimum(instance)
        result = teamsim.solve(instance, team=team, work=2, target=least, workers=0)
        assert (result.objective, result.notes) == (least, [])


@pytest.mark.compiled
@pytest.mark.parametrize(
    "name",
    ["short-code:q=3,n=5,r=1", "short-code:q=7,n=3,r=1", "short-code:q=4,n=4,r=2", "code:q=3/3/2/2/2,r=1"],
)
def test_short_and_mixed_codes_equal_what_a_mip_proves(name):
    instance = read_instance(name)
    assert teamsim.solve(instance, work=0.5, workers=0).objective == optimum(instance)


@pytest.mark.compiled
def test_small_graphs_are_proven_optimal():
    for seed in range(12):
        instance = random_graph(seed, 50)
        result = teamsim.solve(instance, work=20, workers=0)
        assert (result.stop, result.objective) == ("optimal", optimum(instance))


@pytest.mark.compiled
@pytest.mark.parametrize(("name", "words"), [("q=2,n=7,r=1", 16), ("q=4,n=5,r=1", 64), ("q=3,n=11,r=2", 729)])
def test_perfect_codes_stop_as_optimal(name, words):
    result = teamsim.solve(f"code:{name}", work=30, workers=0)
    assert (result.stop, result.objective, len(result.solution["members"])) == ("optimal", words, words)


@pytest.mark.compiled
def test_the_lagrangian_bound_comes_near_the_linear_program():
    for seed in range(6):
        instance = random_graph(seed, 400)
        (start,) = outputs_of(covering.greedy_cover, instance)
        bound, _ = outputs_of(covering.lagrangian_bound, instance, start)
        assert 0.995 * optimum(instance, integral=False) <= bound.value <= value(instance, start)


def test_the_lagrangian_bound_retires_only_when_it_stalls():
    square = teamsim.covering(vertices=4, edges=[(0, 1), (1, 2), (2, 3), (3, 0)])
    assert RETIRE not in outputs_of(covering.lagrangian_bound, square, [0, 2], steps=1)
    assert outputs_of(covering.lagrangian_bound, square, [0, 2]) == [Bound(2), RETIRE]


def test_branch_and_bound_retires_after_a_proof_or_if_the_program_is_too_large():
    instance = read_instance("code:q=3,n=3,r=1")
    whole_space = np.arange(instance.size)
    assert outputs_of(covering.branch_and_bound, instance, whole_space, steps=1)[2] == Pace(1)
    assert outputs_of(covering.branch_and_bound, instance, whole_space)[1:] == [Bound(5), RETIRE]
    assert outputs_of(covering.branch_and_bound, instance, whole_space, most_sets=26)[1:] == [
        Bound(0),
        RETIRE,
    ]


@pytest.mark.compiled
def test_exact_repair_alone_reaches_the_optimum_of_a_small_graph():
    instance = random_graph(5, 40)
    (found,) = outputs_of(covering.repair_exactly, instance, np.arange(40), steps=10**8, reduce=False)
    assert value(instance, found) == optimum(instance)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("q=11,n=3,r=1", 61),
        ("q=6,n=4,r=2", 15),
        ("q=5,n=3,r=2", 5),
        ("q=9,n=5,r=2", 189),
        ("q=12,n=5,r=2", 468),
    ],
)
def test_splitting_the_alphabet_gives_the_published_sizes(name, words):
    instance = read_instance(f"code:{name}")
    assert instance.objective(call(covering.split_alphabet, instance, steps=200_000)) == words


def test_any_parts_inflate_a_code_to_a_code_of_the_foretold_size():
    rng = np.random.default_rng(0)
    small = np.array([[0, 0, 0], [1, 1, 1]])
    for _ in range(20):
        sizes = rng.integers(1, 4, size=(3, 2))
        instance = read_instance(f"code:q={'/'.join(map(str, sizes.sum(axis=1)))},r=1")
        solution = instance.solution_from({"members": inflated(small, sizes).tolist()})
        assert value(instance, solution) == inflated_size(small, sizes)


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("name", "words"), [("q=14,n=4,r=1", 984), ("q=9,n=5,r=1", 1809), ("q=6,n=6,r=1", 1840)]
)
def test_inflating_gives_the_published_sizes(name, words):
    instance = read_instance(f"code:{name}")
    (found,) = outputs_of(covering.inflate_code, instance, steps=60_000_000)
    assert instance.objective(found) == words


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("name", "words"), [("q=4,n=9,r=2", 1024), ("q=3,n=11,r=3", 243), ("q=5,n=5,r=1", 250)]
)
def test_searching_matrices_finds_good_linear_codes_and_unions_of_cosets(name, words):
    instance, state = read_instance(f"code:{name}"), {}
    (found,) = outputs_of(covering.search_matrices, instance, steps=400_000_000, state=state)
    assert instance.objective(found) == state["smallest"] <= words


@pytest.mark.parametrize("name", ["q=2,n=6,r=1", "q=4,n=4,r=1", "q=6,n=3,r=1", "q=3,n=5,r=2"])
def test_a_matrix_code_is_a_union_of_the_orbits_of_its_group(name):
    instance = read_instance(f"code:{name}")
    (found,) = outputs_of(covering.search_matrices, instance, steps=400_000)
    search = GroupSearch.of(instance, np.random.default_rng(0), Budget.of(1))
    group, words = search.group(search.generators_of(found)), members_of(found)
    assert group.orbits < instance.size
    assert group.sizes[np.unique(group.orbit_of[words])].sum() == len(words) == value(instance, found)


@pytest.mark.compiled
def test_large_balls_are_never_all_listed():
    teamsim.solve("code:q=2,n=6,r=1", iterations=40, workers=0)
    tracemalloc.start()
    result = teamsim.solve("code:q=2,n=16,r=4", iterations=25, workers=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.notes == []
    words, ball, bytes_per_word = 2**16, 2517, 4
    assert peak < words * ball * bytes_per_word / 3
