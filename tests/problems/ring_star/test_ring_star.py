import numpy as np
import pytest
from rings import random_instance, value

import teamsim
from teamsim import InputError
from teamsim.core.errors import Infeasible
from teamsim.core.problem import as_solution
from teamsim.core.source import Source
from teamsim.loading.instances import read_instance
from teamsim.problems.ring_star.generator import ring_star

FILE = """# a comment
nnodes nedges capacity gamma
4 6 10 2
nodename posx posy weight
0 0 0 4
1 9 9 5
2 0 9 6
3 9 0 7
endpoint1 endpoint2 distance
0 1 1
0 2 2
0 3 3
2 1 4
1 3 5
2 3 6
"""
SQUARE = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n"


def read(text, problem=None, **options):
    return read_instance(Source("file", text), problem, options)


def objective(instance, ring, assignment):
    return instance.objective(instance.solution_from({"ring": ring, "assignment": assignment}))


def test_the_reports_format_is_recognised_and_its_listed_distances_count():
    assert objective(read(FILE), [1, 2, 3], {0: 1}) == 2 * (4 + 6 + 5) + 1
    assert objective(read(FILE.upper(), gamma="0.5", capacity="11"), [1, 2, 3], {0: 3}) == 7.5 + 3


def test_alpha_splits_ten_between_ring_and_stars_and_makes_the_first_vertex_a_hub():
    instance = read(SQUARE, "ring-star", alpha="7")
    assert objective(instance, [1, 2, 3], {4: 3}) == 7 * 12 + 3 * 3
    with pytest.raises(Infeasible, match="the root, vertex 1"):
        objective(instance, [2, 3, 4], {1: 2})


@pytest.mark.parametrize(
    ("ring", "assignment", "reason"),
    [
        ([1, 2], {0: 1, 3: 1}, "needs 3"),
        ([1, 2, 3], {0: 3}, "vertex 3 has a load above"),
        ([1, 2, 3], {}, "vertex 0 is neither"),
        ([0, 1, 2, 3], {0: 1}, "vertex 0 is both"),
        ([0, 1, 2, 3, 1], {}, "vertex 1 is on the ring more than once"),
    ],
)
def test_an_invalid_solution_is_refused_with_the_reason(ring, assignment, reason):
    with pytest.raises(Infeasible, match=reason):
        objective(read(FILE), ring, assignment)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (FILE, {"capacity": "6"}, "no solution: vertex 3 weighs 7, more than the capacity of 6"),
        (
            SQUARE.replace("4\n", "2\n", 1).partition("3 3 4")[0],
            {"gamma": "1"},
            "2 vertices, and a ring needs 3",
        ),
        (SQUARE, {}, "--set alpha"),
        (SQUARE, {"alpha": "11"}, "from 0 to 10"),
        (FILE, {"gamma": "-1"}, "negative"),
        (FILE[:-6], {}, "5 rows, and should have 6"),
        (FILE.replace("2 3 6", "1 2 4"), {}, "no distance between 2 and 3"),
        (FILE.replace("2 3 6", "2 8 6"), {}, "line 15: this edge names a vertex"),
        (FILE.replace("4 6 10", "4 5 10"), {}, "every pair"),
        (FILE.replace("1 9 9 5", "0 9 9 5"), {}, "nodename"),
    ],
    ids=range(10),
)
def test_a_faulty_or_unsolvable_instance_is_refused_with_the_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, "ring-star", **options)


def test_both_evaluators_agree_with_the_obvious_one_and_files_read_back():
    feasible = 0
    for seed in range(400):
        instance, rng = random_instance(seed), np.random.default_rng(seed)
        ring = rng.permutation(instance.size)[: rng.integers(2, instance.size + 1)]
        hub_of = rng.choice(ring, instance.size)
        own_hubs = ring[1:] if seed % 9 == 0 else ring  # At times a hub is attached to another.
        hub_of[own_hubs] = own_hubs
        solution = as_solution([*hub_of, *ring])
        if value(instance, solution) == np.inf:
            for evaluator in (instance.objective, lambda each, of=instance: of.evaluate(of.model, each)):
                with pytest.raises(Infeasible):
                    evaluator(solution)
            continue
        feasible += 1
        compiled = instance.to_objective(instance.evaluate(instance.model, solution)[1])
        assert instance.objective(solution) == compiled == value(instance, solution)
        assert (instance.read_solution(Source("x", instance.format_solution(solution))) == solution).all()
    assert 100 < feasible < 300


def test_vertices_are_alike_if_they_are_near_in_weight():
    weights = np.random.default_rng(0).permutation(40)
    model = teamsim.ring_star(points=np.zeros((40, 2)), weights=weights).model
    vertex = weights.tolist().index(20)
    assert weights[model.alike[vertex]].tolist() == [*range(12, 20), *range(21, 29)]


def test_the_generator_is_seeded_and_of_the_reports_kind():
    instance = read(ring_star(50, 1, {"capacity": "100"}))
    assert (instance.size, instance.capacity, instance.ring_factor) == (50, 100, 5)
    assert 10 <= instance.weights.min() < instance.weights.max() <= 80
    assert ring_star(9, 1, {}) == ring_star(9, 1, {}) != ring_star(9, 2, {})
