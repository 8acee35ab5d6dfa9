"""From paired differences to verdicts. A positive difference speaks for the thing tested."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

TIE = 0.01
RESAMPLES = 4000


class Judgement(NamedTuple):
    effect: float | None
    """The mean difference, ties included."""
    low: float | None
    high: float | None
    wins: int
    ties: int
    losses: int
    p_value: float
    p_holm: float
    verdict: str


def difference(lacking: float, having: float) -> float:
    """Two measures within 1% of each other tie. Paired runs can be so alike that a difference of no
    consequence would otherwise be significant."""
    return 0.0 if math.isclose(lacking, having, rel_tol=TIE, abs_tol=1e-10) else lacking - having


def pairs_needed(comparisons: int, level: float) -> int:
    """With fewer, not even a clean sweep passes: its p-value is 2 / 2^n, times the comparisons."""
    return math.ceil(math.log2(2 * comparisons / level))


def judge(samples: Sequence[Sequence[float]], level: float) -> list[Judgement]:
    """Two-sided Wilcoxon signed-rank tests, with Holm's correction over all the samples.

    Ties count in the effect and its interval, and are left out of the test.
    """
    from scipy import stats

    differences = [np.array(each, float) for each in samples]
    decided = [each[each != 0] for each in differences]
    p_values = [float(stats.wilcoxon(each).pvalue) if len(each) > 1 else 1.0 for each in decided]
    judgements = []
    for whole, untied, p_value, p_holm in zip(differences, decided, p_values, holm(p_values), strict=True):
        verdict = "too few seeds" if len(whole) < pairs_needed(len(samples), level) else "not shown"
        if p_holm <= level:
            verdict = "helps" if stats.rankdata(np.abs(untied)) @ np.sign(untied) > 0 else "hurts"
        effect = float(whole.mean()) if len(whole) else None
        wins, losses = int((whole > 0).sum()), int((whole < 0).sum())
        counts = (wins, len(whole) - wins - losses, losses)
        judgements.append(Judgement(effect, *_interval(whole, level), *counts, p_value, p_holm, verdict))
    return judgements


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def _interval(differences: np.ndarray, level: float) -> tuple[float | None, float | None]:
    """The percentile bootstrap of the mean, seeded so that a study repeats."""
    from scipy import stats

    if len(differences) < 2:
        return None, None
    found = stats.bootstrap(
        (differences,), np.mean, n_resamples=RESAMPLES, confidence_level=1 - level, method="percentile", rng=0
    )
    return float(found.confidence_interval.low), float(found.confidence_interval.high)
