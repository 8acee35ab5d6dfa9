import numpy as np
import pytest

from teamsim.studies.execution.record import CurvePoint
from teamsim.studies.statistics import measures
from teamsim.studies.statistics.inference import difference, holm, judge, mean_interval, pairs_needed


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
    assert (judged.p_value, judged.verdict) == (pytest.approx(2 / 2**4), "too few seeds")
    assert (judged.low, judged.high) == (None, None)
    (judged,) = judge([[0, 0, 0, 0, 1, 2, 3, 4, 5, 6]], 0.05)
    assert (judged.p_value, judged.verdict) == (pytest.approx(2 / 2**6), "helps")
    assert 0 < judged.low < judged.effect < judged.high
    assert (difference(0.8052, 0.805), difference(0.001, 0)) == (0, 0.001)


def test_all_ties_and_no_pairs_give_no_verdict_and_no_interval():
    for each in judge([[0] * 10, []], 0.05):
        assert (each.verdict, each.low, each.high) == ("too few seeds", None, None)


def test_equal_differences_give_a_verdict_but_no_interval_of_no_width():
    (judged,) = judge([[2.0] * 7], 0.05)
    assert (judged.verdict, judged.low, judged.high) == ("helps", None, None)


# How to draw differences, and their true mean.
POPULATIONS = {
    "normal": (lambda rng, shape: rng.normal(1, 1, shape), 1),
    "skewed": (lambda rng, shape: rng.exponential(1, shape), 1),
    "skewed to the left": (lambda rng, shape: 3 - rng.exponential(1, shape), 2),
    "heavy-tailed": (lambda rng, shape: 1 + rng.standard_t(3, shape), 1),
    "mostly tied": (lambda rng, shape: rng.exponential(1, shape) * (rng.random(shape) < 0.4), 0.4),
}


@pytest.mark.parametrize("pairs", [3, 6, 10, 20])
@pytest.mark.parametrize("population", POPULATIONS)
def test_the_interval_keeps_its_level_or_is_not_given(population, pairs):
    draw, truth = POPULATIONS[population]
    samples = draw(np.random.default_rng(pairs), (600, pairs))
    intervals = [mean_interval(each, 0.05) for each in samples]
    assert [each is not None for each in intervals] == (np.count_nonzero(samples, axis=1) >= 6).tolist()
    covered = [low <= truth <= high for low, high in filter(None, intervals)]
    # The misses that a true 5% gives, and two standard deviations of their count.
    assert covered.count(False) <= 0.05 * len(covered) + 2 * np.sqrt(0.05 * 0.95 * len(covered))


def test_the_interval_is_not_much_wider_than_students_where_that_is_exact():
    samples = np.random.default_rng(0).normal(size=(200, 10))
    students = 2 * 2.262 * samples.std(axis=1, ddof=1) / np.sqrt(10)
    widths = np.array([np.ptp(mean_interval(each, 0.05)) for each in samples])
    assert 1 < np.median(widths / students) < 1.3


@pytest.mark.parametrize("sign", [1, -1])
def test_many_small_wins_and_one_great_loss_give_no_verdict(sign):
    (judged,) = judge([sign * np.array([*range(1, 15), -500.0])], 0.05)
    assert judged.p_holm < 0.05
    assert sign * judged.effect < 0
    assert judged.verdict == "not shown"


def test_a_verdict_has_the_sign_of_its_effect_and_of_its_whole_interval():
    rng = np.random.default_rng(0)
    samples = rng.choice([-1, 1], (300, 1)) * (2 - rng.lognormal(0, 1.2, (300, 20)))
    judged = [judge([each], 0.05)[0] for each in samples]
    for verdict, sign in (("helps", 1), ("hurts", -1)):
        numbers = [(each.low, each.effect, each.high) for each in judged if each.verdict == verdict]
        assert len(numbers) > 5
        assert (sign * np.array(numbers) > 0).all()


def test_a_planted_effect_is_found_and_a_planted_null_is_not():
    noise = np.random.default_rng(0).normal(size=(200, 10))
    found = [judge([each + 1.5], 0.05)[0].verdict for each in noise]
    assert found.count("helps") >= 0.85 * len(noise)
    null = [judge([each], 0.05)[0].verdict for each in noise]
    assert null.count("not shown") >= 0.95 * len(noise)


def test_a_family_of_null_comparisons_errs_no_more_often_than_the_level():
    rng = np.random.default_rng(0)
    studies = [rng.exponential(size=(6, 12)) for _ in range(200)]
    wrong = sum(
        any(each.verdict != "not shown" for each in judge(runs[1:] - runs[0], 0.05)) for runs in studies
    )
    assert wrong <= 0.05 * len(studies)


CURVE = [
    CurvePoint(iterations=1, work=1.0, time=0, objective=200),
    CurvePoint(iterations=2, work=3.0, time=0, objective=125),
    CurvePoint(iterations=3, work=8.0, time=0, objective=100),
    CurvePoint(iterations=4, work=11.0, time=0, objective=90),
]
TEN_SECONDS = measures.Horizon("work", 10)


def test_the_primal_integral_is_the_mean_primal_gap():
    # 1 s with nothing, 2 s at a gap of 1/2, 5 s at 1/5, and 2 s at 0.
    assert measures.primal_integral(CURVE, 100, TEN_SECONDS) == pytest.approx(100 * (1 + 1 + 1) / 10)
    # With only the first solution, its gap of 1/2 lasts for the other 9 s.
    assert measures.primal_integral(CURVE[:1], 100, TEN_SECONDS) == pytest.approx(100 * (1 + 4.5) / 10)


@pytest.mark.parametrize(("target", "work"), [(130, 3), (100, 8), (90, 10), (0, 10)])
def test_the_work_to_a_target_is_at_most_the_horizon(target, work):
    assert measures.work_to_target(CURVE, target, TEN_SECONDS) == work


@pytest.mark.parametrize(
    ("objective", "reference", "gap"), [(110, 100, 10), (90, 100, -10), (0, 0, 0), (5, 0, 100)]
)
def test_a_gap_is_in_percent_of_the_reference(objective, reference, gap):
    assert measures.gap(objective, reference) == gap
