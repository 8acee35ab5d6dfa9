import numpy as np
import pytest

from teamsim.studies import measures
from teamsim.studies.statistics import difference, holm, judge, pairs_needed
from teamsim.studies.trial import Point


def test_holms_correction_on_a_worked_example():
    # In order 0.005, 0.01, 0.03, 0.04, times 4, 3, 2, 1, and never falling.
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@pytest.mark.parametrize("comparisons", [1, 3, 10])
def test_the_seeds_needed_are_just_enough_for_a_clean_sweep(comparisons):
    needed = pairs_needed(comparisons, 0.05)
    sweep = np.arange(1.0, needed + 1)
    assert judge([sweep] * comparisons, 0.05)[0].verdict == "helps"
    assert judge([-sweep] * comparisons, 0.05)[0].verdict == "hurts"
    assert judge([sweep[1:]] * comparisons, 0.05)[0].verdict == "too few seeds"


def test_ties_count_in_the_effect_but_not_in_the_test():
    (judged,) = judge([[0, 0, 0, 0, 1, 2, 3, 4]], 0.05)
    assert (judged.effect, judged.wins, judged.ties, judged.losses) == (1.25, 4, 4, 0)
    assert (judged.p_value, judged.verdict) == (pytest.approx(2 / 2**4), "not shown")
    assert judged.low < judged.effect < judged.high
    assert (difference(0.8052, 0.805), difference(0.001, 0)) == (0, 0.001)


def test_all_ties_and_no_pairs_give_no_verdict():
    assert [each.verdict for each in judge([[0] * 10, []], 0.05)] == ["not shown", "too few seeds"]


def test_a_family_of_null_comparisons_errs_no_more_often_than_the_level():
    rng = np.random.default_rng(0)
    studies = [rng.exponential(size=(6, 12)) for _ in range(200)]
    wrong = sum(
        any(each.verdict != "not shown" for each in judge(runs[1:] - runs[0], 0.05)) for runs in studies
    )
    assert wrong <= 0.05 * len(studies)


def test_the_primal_integral_and_the_work_to_target():
    curve = [Point(1, 1.0, 0, 200), Point(2, 3.0, 0, 125), Point(3, 8.0, 0, 100), Point(4, 11.0, 0, 90)]
    # 1 s with nothing, 2 s at a gap of 1/2, 5 s at 1/5, and 2 s at 0.
    assert measures.primal_integral(curve, 100, "work", 10) == pytest.approx(100 * (1 + 1 + 1) / 10)
    assert [measures.work_to_target(curve, target, "work", 10) for target in (130, 100, 90, 0)] == [
        3,
        8,
        10,
        10,
    ]
    assert [measures.gap(*pair) for pair in [(110, 100), (90, 100), (0, 0), (5, 0)]] == [10, -10, 0, 100]
