"""Answers each contrast of a study from its paired runs."""

from collections.abc import Hashable
from statistics import fmean

from teamsim.studies.design.designs import FULL
from teamsim.studies.design.plan import Contrast, Plan
from teamsim.studies.statistics.inference import NOT_SHOWN, TOO_FEW_SEEDS, difference, judge, pairs_needed
from teamsim.studies.statistics.study_result import TidyRow, grouped, known, mean_or_none

_COLUMN_OF_MEASURE = {"anytime": "primal_integral", "final": "gap", "target": "work_to_target"}

Measured = dict[tuple[str, str, int], float]
"""The plan's measure of each successful run, by instance, variant and seed."""


def effect_rows(plan: Plan, successful_runs: list[TidyRow], credit: list[TidyRow]) -> list[TidyRow]:
    """Contrasts that compare the same runs are one test, so that they do not weaken the others."""
    if not plan.contrasts:
        return []
    column = _COLUMN_OF_MEASURE[plan.measure]
    measured = {(row["instance"], row["variant"], row["seed"]): row[column] for row in successful_runs}
    tests = _distinct_tests(plan)
    samples = [_differences(plan, contrast, measured) for contrast in tests.values()]
    judgements = dict(zip(tests, judge(samples, plan.level), strict=True))

    credit_of = grouped(credit, "variant", "agent")
    rows = {}
    for contrast in plan.contrasts:
        share = mean_or_none(known(credit_of[FULL, contrast.agent], "credit"))
        judgement = judgements[_compared_teams(plan, contrast)]
        rows[contrast.name] = {"name": contrast.name, "credit": share, **judgement._asdict()}
    return list(rows.values())


def _distinct_tests(plan: Plan) -> dict[Hashable, Contrast]:
    return {_compared_teams(plan, contrast): contrast for contrast in plan.contrasts}


def _compared_teams(plan: Plan, contrast: Contrast) -> Hashable:
    """Equal for two contrasts that compare the same runs, whatever their variants are called."""
    teams = {variant.name: tuple(variant.teams.values()) for variant in plan.variants}
    return tuple(
        tuple((teams[having], teams[lacking]) for having, lacking in pairs) for pairs in contrast.pairs
    )


def _differences(plan: Plan, contrast: Contrast, measured: Measured) -> list[float]:
    """One for each instance and seed at which all the runs concerned succeeded."""
    differences = []
    for case in plan.cases:
        for seed, pairs in zip(plan.seeds, contrast.pairs, strict=True):
            runs = {variant: (case.name, variant, seed) for pair in pairs for variant in pair}
            if not all(run in measured for run in runs.values()):
                continue
            gains = [difference(measured[runs[lacking]], measured[runs[having]]) for having, lacking in pairs]
            differences.append(fmean(gains))
    return differences


def verdict_notes(plan: Plan, effects: list[TidyRow]) -> list[str]:
    """Why there is no verdict, where the table alone does not say."""
    if not effects:
        return []
    comparisons = len(_distinct_tests(plan))
    needed = pairs_needed(comparisons, plan.level)
    undecided = [row for row in effects if row["verdict"] == TOO_FEW_SEEDS]
    tied = [row["name"] for row in undecided if row["ties"] >= needed]
    disputed = [row["name"] for row in effects if row["verdict"] == NOT_SHOWN and row["p_holm"] <= plan.level]
    notes = []
    if len(undecided) > len(tied):
        notes.append(
            f"too few seeds: with {comparisons} comparison(s), a verdict needs {needed} pairs of runs "
            "that do not tie"
        )
    if tied:
        notes.append(
            f"{', '.join(tied)}: most or all pairs tie, which leaves too few to test; if there is a "
            "difference, another budget or measure is likelier to show it than more seeds"
        )
    if disputed:
        notes.append(
            f"{', '.join(disputed)}: p is small, but the mean effect is not clearly on the side of most pairs"
        )
    return notes
