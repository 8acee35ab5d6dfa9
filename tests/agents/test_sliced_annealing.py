import numpy as np
import pytest

from teamsim.core.heuristic import STEPS_PER_SECOND, Budget, Continue
from teamsim.jit.toolkit import random_stream
from teamsim_agents.common import annealing
from teamsim_agents.common.annealing import Slice, Temperatures


def test_an_annealing_asks_to_continue_after_every_slice_but_the_last():
    state = {}
    assert not annealing.is_under_way(state)
    annealing.begin(state, slices=3)
    assert annealing.current_slice(state).is_first
    assert annealing.end_slice(state, None) == [Continue()]
    assert annealing.end_slice(state, "better") == ["better", Continue()]
    assert annealing.current_slice(state).is_last
    assert annealing.end_slice(state, None) == []
    assert not annealing.is_under_way(state)


def test_each_slice_cools_by_the_same_factor_from_where_the_last_one_ended():
    slices = [Slice(number, total=3) for number in range(3)]
    halving = np.array([(80, 40), (40, 20), (20, 10)])
    assert [each.cooling_from(80, ratio=8) for each in slices] == pytest.approx(halving)
    assert [each.cooling_to(10, ratio=8) for each in slices] == pytest.approx(halving)


def test_within_a_slice_the_temperature_falls_with_the_work_done():
    budget = Budget.of(100)
    budget.spend(25)
    assert annealing.temperature_now(Temperatures(first=8, last=4), budget) == 7


def test_effort_is_in_seconds_for_each_thousand_vertices():
    tenth_of_a_second = Budget.of(STEPS_PER_SECOND // 10)
    assert annealing.full_jobs(effort=2, vertices=500, budget=tenth_of_a_second) == 10
    assert annealing.full_jobs(effort=2, vertices=500, budget=tenth_of_a_second, stretch=1.5) == 15


def test_a_loss_as_large_as_the_temperature_is_allowed_once_in_e_times():
    stream = random_stream(np.random.default_rng(0))
    allowances = np.array([annealing.draw_allowance(5.0, stream) for _ in range(3000)])
    assert np.mean(allowances >= 5) == pytest.approx(1 / np.e, abs=0.03)
