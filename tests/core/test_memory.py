from collections import Counter
from random import Random

import numpy as np
import pytest

from teamsim.core.memory import Entry, build_memory
from teamsim.core.policies import DESTRUCTION, SELECTION
from teamsim.core.team import MemorySpec


def entry(value):
    return Entry(value, np.zeros(1), value, str(value).encode(), "a", [], value % 10, np.zeros(1))


def filled(numbers, **spec):
    memory = build_memory("m", MemorySpec(**{"size": len(numbers)} | spec), 10)
    for number in numbers:
        memory.offer(entry(number), Random(0))
    return memory


def values(entries):
    return [each.value for each in entries]


@pytest.mark.parametrize(
    ("policy", "weights"),
    [
        (DESTRUCTION["worst"], [0, 0, 0, 1]),
        (DESTRUCTION["uniform"], [1, 1, 1, 1]),
        (DESTRUCTION["linear"], [0, 1, 2, 3]),
        (SELECTION["best"], [1, 0, 0, 0]),
        (SELECTION["linear"], [4, 3, 2, 1]),
        (SELECTION["elite"], np.diff(np.log([1, 2, 3, 4, 5]))),
    ],
)
def test_policies_choose_ranks_with_the_stated_odds(policy, weights):
    random = Random(0)
    counts = Counter(policy(4, random) for _ in range(20_000))
    assert [counts[rank] / 20_000 for rank in range(4)] == pytest.approx(
        np.divide(weights, sum(weights)), rel=0.05
    )
    assert policy(1, random) == 0


@pytest.mark.parametrize(
    ("acceptance", "held", "accepted", "refused"),
    [
        ("any", [10, 20], 1000, None),
        ("better-than-worst", [10, 20], 19, 21),
        ("tolerance", [10, 20], 30, 31),
        ("tolerance", [0, 20], 19, 21),
        ("tolerance", [-10, 20], 10, 11),
    ],
)
def test_acceptance_once_the_memory_is_full(acceptance, held, accepted, refused):
    assert filled(held, acceptance=acceptance).offer(entry(accepted), Random(0))
    assert refused is None or not filled(held, acceptance=acceptance).offer(entry(refused), Random(0))


def test_a_ranked_memory_is_sorted_bounded_and_free_of_duplicates():
    assert values(filled([5, 3, 5, 9, 3, 1, 4], size=3).entries) == [1, 3, 4]


def test_a_reader_gets_each_entry_once_unless_it_gives_it_back():
    memory = filled([1, 2, 3], selection="best")
    taken = memory.take(5, 1, "reader", None, Random(0))
    assert [values(each) for each in taken] == [[1], [2], [3]]
    assert not memory.can_give(1, "reader")
    assert memory.can_give(1, "other")
    memory.give_back(taken[1], "reader")
    assert memory.can_give(1, "reader")
    assert memory.take(5, 1, "reader", None, Random(0)) == [taken[1]]


def test_the_inputs_of_one_call_differ():
    groups = filled([1, 2, 3]).take(50, 3, None, None, Random(0))
    assert all(sorted(values(group)) == [1, 2, 3] for group in groups)


def test_a_queue_is_first_in_first_out():
    queue = filled([7, 5, 6, 1], kind="queue", size=3)
    assert queue.room == 0
    first, second = queue.take(2, 1, None, None, Random(0))
    queue.give_back(second, None)
    assert (values(first), values(queue.entries)) == ([5], [6, 1])


@pytest.mark.parametrize(("size", "capacity"), [(1, 4), (500, 500), (2000, 1000), (100_000, 40)])
def test_a_size_that_follows_n_is_capped(size, capacity):
    assert MemorySpec(size="n").capacity(size) == capacity


def test_offspring_compete_only_with_their_own_line():
    memory = filled([21, 32, 43], keeps_lines=True)  # The last digit is the line.
    assert not memory.offer(entry(31), Random(0))
    assert memory.offer(entry(11), Random(0))
    assert values(memory.entries) == [11, 32, 43]


def test_a_stale_memory_starts_afresh_and_later_gets_its_best_back():
    memory = filled([21, 32, 43, 54], keeps_lines=True, renew_after=1.0)
    for _ in range(5):
        assert len(memory.entries) == 4
        memory.restart_if_stale(5, 10)
    assert (values(memory.entries), memory.capacity, memory.epoch.places_offered) == ([], 5, 9)
    assert [memory.offer(entry(number), Random(0)) for number in (22, 99)] == [False, True]
    for _ in range(6):
        memory.restart_if_stale(10, 10)
    assert values(memory.entries) == [21, 99]
