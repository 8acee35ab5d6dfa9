import gzip
import itertools
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from covers import reach, small_instances, value

from teamsim.core.errors import Infeasible, InputError
from teamsim.loading.instances import read_instance
from teamsim.loading.solutions import read_solution
from teamsim.problems.covering.field import finite_field
from teamsim.problems.covering.generator import graph

PATH = "c a path\np ds 4 3\n1 2\n2 3\n3 4\n"


def read(text):
    Path("file.gr").write_text(text)
    return read_instance("file.gr")


@pytest.mark.parametrize("order", [2, 3, 4, 7, 8, 9, 16, 27])
def test_the_tables_obey_the_laws_of_a_field(order):
    _, _, plus, times = finite_field(order)
    a, b, c = np.indices((order,) * 3)
    assert (times[a, plus[b, c]] == plus[times[a, b], times[a, c]]).all()
    assert (times[a, times[b, c]] == times[times[a, b], c]).all()
    assert (np.sort(times[1:]) == np.arange(order)).all()
    assert (times[1] == np.arange(order)).all()


def test_the_objective_agrees_with_a_check_of_every_pair():
    rng = np.random.default_rng(0)
    for instance, density in itertools.product(small_instances(), [0, 0.1, 0.2, 0.4, 0.8, 1]):
        members = np.flatnonzero(rng.random(instance.size) < density).astype(np.int32)
        if not instance.short:
            assert (instance.times_covered(members) == reach(instance)[members].sum(axis=0)).all()
        if value(instance, members) < np.inf:
            assert instance.objective(members) == value(instance, members)
        else:
            with pytest.raises(Infeasible, match="not covered"):
                instance.objective(members)


def test_a_solution_file_gives_back_the_solution():
    for instance in small_instances(3):
        members = np.arange(0, instance.size, 2, dtype=np.int32)
        Path("best").write_text(instance.format_solution(np.append(members, [-1, -3])))
        assert (read_solution(instance, "best") == members).all()


def test_a_code_may_be_written_with_or_without_separators():
    instance = read_instance("code:q=2,n=3,r=1")
    for text in ("000\n111\n", "# repetition\r\n0,0,0\r\n\r\n(1, 1, 1)"):
        Path("code").write_text(text)
        assert instance.describe(read_solution(instance, "code")) == {"members": [[0, 0, 0], [1, 1, 1]]}


@pytest.mark.parametrize(
    ("name", "text", "error", "cause"),
    [
        ("code:q=2,n=3,r=1", "000\n11\n", InputError, "line 2: this word has 2 symbols"),
        ("code:q=2,n=3,r=1", "000\n112\n", Infeasible, "no word 1 1 2"),
        ("code:q=2,n=3,r=1", "000\n111\n000\n", Infeasible, "0 0 0 is listed more than once"),
        ("code:q=2,n=3,r=1", "000\n", Infeasible, "0 1 1 is not covered, nor are 3 more"),
        ("file.gr", "3\n2\n3\n", InputError, "count 3, but lists 2"),
        ("file.gr", "2\n0\n3\n", Infeasible, "no vertex 0"),
        ("file.gr", "1\n2\n", Infeasible, "vertex 4 is not covered"),
    ],
)
def test_a_wrong_solution_is_told_why(name, text, error, cause):
    read(PATH)
    Path("solution").write_text(text)
    instance = read_instance(name)
    with pytest.raises(error, match=cause):
        instance.objective(read_solution(instance, "solution"))


def test_loops_repeated_edges_and_compression_change_nothing():
    Path("file.gz").write_bytes(gzip.compress(b"P DS 4 5\r\n2 1\r\n\r\n1 2\r\nc so\r\n3 3\r\n 2\t3\r\n4 3"))
    assert (read_instance("file.gz").edges == read(PATH).edges).all()


def test_vertices_may_have_costs():
    assert read(PATH + "n 2 7\n").objective(np.array([1, 2])) == 8


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PATH[:-4], "should have 3 edges, and has 2; is the file cut short"),
        (PATH.replace("2 3\n3 4", "2 3 3\n4"), "line 4: expected the two vertices"),
        (PATH.replace("3 4\n", "3 5\n"), "line 5: vertices are numbered from 1 to 4"),
        (PATH.replace("ds 4", "ds 1000000000"), "limit of 10,000,000"),
        (PATH.replace("ds", "hs"), "expected `p ds`"),
        (PATH + "n 2 0\n", "cost of vertex 2"),
        (PATH + "n 2 3\nn 2 4\n", "vertex 2 has two costs"),
        (PATH + "n 5 3\n", "vertex 5 does not exist"),
        ("1 4\n" + PATH, "line 1: .* before"),
    ],
)
def test_a_wrong_graph_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("code:q=3,n=40,r=1", "limit of 2,000,000"),
        ("code:q=2,n=1000000000000,r=1", "limit of 2,000,000"),
        ("code:q=3,r=1", "n is missing"),
        ("code:q=1,n=3,r=1", "from 2 to 256"),
        ("code:q=3/2,n=3,r=1", "lists 2 alphabets"),
        ("code:q=3,n=3,r=-1", "not understood"),
        ("short-code:q=6,n=3,r=1", "prime power"),
    ],
)
def test_a_wrong_code_is_refused_without_allocating(name, cause):
    read_instance("code:q=2,n=2,r=1")
    tracemalloc.start()
    with pytest.raises(InputError, match=cause):
        read_instance(name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_the_generator_gives_the_mean_degree_with_no_edge_twice():
    assert len(read(graph(50, 1, {"degree": "5"})).edges) == 125
    assert len(read(graph(7, 1, {})).edges) == 21
    assert graph(50, 1, {}) == graph(50, 1, {}) != graph(50, 2, {})


@pytest.mark.parametrize("images", [[0], [10**8] * 4, [0, 0, 2, 3], [0, 2, 1, 3]])
def test_only_true_symmetries_may_follow_a_code(images):
    instance = read_instance("code:q=2,n=2,r=1")
    assert instance.evaluate(instance, np.append([0, 3], ~np.array([3, 2, 0, 1])))[1] == 2
    with pytest.raises(Infeasible):
        instance.evaluate(instance, np.append([0, 3], ~np.array(images)))


def test_the_distance_is_the_part_of_the_members_that_is_not_shared():
    assert read(PATH).distance(np.array([0, 2]), np.array([1, 2, 3])) == 3 / 4


def test_the_histogram_gathers_the_most_covered_in_its_last_bar():
    star = read("p ds 10 9\n" + "".join(f"1 {leaf}\n" for leaf in range(2, 11)))
    _, bars = star.histogram(np.arange(10))
    assert bars == {"1": 0, "2": 9, "3": 0, "4": 0, "5": 0, "6": 0, "7": 0, "8+": 1}
