"""Turns a study's records into tidy tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import msgspec

from teamsim.core.stop import reaches
from teamsim.running.result import Subscriptable
from teamsim.studies.design.plan import STUDY_FORMAT, Case, Contrast, Plan, Variant
from teamsim.studies.execution.study_folder import Records
from teamsim.studies.execution.trial import Record
from teamsim.studies.statistics import measures
from teamsim.studies.statistics.inference import NOT_SHOWN, TOO_FEW_SEEDS, difference, judge, pairs_needed
from teamsim.studies.statistics.repeats import compared_teams, repeated_cases

Row = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class StudyResult(Subscriptable):
    """The outcome of a study. Each table is a list of dicts, which `pandas.DataFrame` takes.
    docs/studies.md describes the columns."""

    format: int = STUDY_FORMAT
    kind: str
    design: str
    measure: str
    level: float
    seeds: list[int]
    budget: dict[str, float]
    complete: bool
    variants: list[Row]
    effects: list[Row]
    instances: list[Row]
    credit: list[Row]
    runs: list[Row]
    failures: list[Row]
    beaten: list[Row] = field(default_factory=list)
    notes: list[str]
    command: str | None
    study_dir: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The JSON document."""
        return dict(vars(self))


def references(plan: Plan, records: Records) -> dict[int, float | None]:
    """A benchmark has its table's values. An ablation has the best that any of its runs found."""
    if plan.kind == "benchmark":
        return {number: case.reference for number, case in enumerate(plan.cases)}
    best: dict[int, float | None] = {}
    for record in sorted(
        (each for each in records.values() if not each.error), key=lambda each: each.objective
    ):
        best.setdefault(record.case, record.objective)
    return best


def runs_of(plan: Plan, records: Records, variant: Variant) -> Iterator[tuple[Case, Record]]:
    """Those that have ended, well or not. An instance that was given twice counts once."""
    return _runs_of(plan, records, variant, repeated_cases(plan, records))


def _runs_of(
    plan: Plan, records: Records, variant: Variant, repeats: dict[int, int]
) -> Iterator[tuple[Case, Record]]:
    for number, case in enumerate(plan.cases):
        if number in repeats:
            continue
        for seed in variant.seeds:
            if case.error is not None:
                yield case, Record(case=number, team="", seed=seed, error=case.error)
            elif record := records.get((number, variant.teams[case.problem], seed)):
                yield case, record


def summarise(plan: Plan, records: Records) -> StudyResult:
    best, repeats = references(plan, records), repeated_cases(plan, records)
    runs, credit = [], []
    notes = [
        f"{plan.cases[repeat].name} gives the same runs as {plan.cases[original].name}, so they count once"
        for repeat, original in repeats.items()
    ]
    for variant in plan.variants:
        notes += [f"{variant.name}: {note}" for note in variant.notes]
        for case, record in _runs_of(plan, records, variant, repeats):
            label = {"instance": case.name, "variant": variant.name, "seed": record.seed}
            runs.append(label | _measured(plan, record, best.get(record.case)))
            credit += [label | {"agent": agent, "credit": share} for agent, share in record.credit.items()]
            notes += [f"{agent} was benched in some runs: {why}" for agent, why in record.benched.items()]
    good = [row for row in runs if row["error"] is None]
    by_variant, by_instance = _grouped(good, "variant"), _grouped(good, "instance", "variant")
    effects = _effects(plan, good, credit)
    notes += _verdict_notes(plan, effects)
    if plan.kind == "ablation" and plan.stop.time is not None:
        notes.append("runs limited by --time do not repeat exactly; --work does")
    return StudyResult(
        kind=plan.kind,
        design=plan.design,
        measure=plan.measure,
        level=plan.level,
        seeds=plan.seeds,
        budget={
            name: limit for name, limit in msgspec.structs.asdict(plan.stop).items() if limit is not None
        },
        complete=all(key in records for key in plan.runs()),
        variants=[{"name": each.name} | _aggregate(by_variant[each.name,]) for each in plan.variants],
        effects=effects,
        instances=[
            {"instance": case.name, "size": case.size, "reference": best.get(number), "variant": variant.name}
            | _aggregate(rows)
            for number, case in enumerate(plan.cases)
            for variant in plan.variants
            if (rows := by_instance[case.name, variant.name])
        ],
        credit=credit,
        runs=runs,
        failures=[
            {key: row[key] for key in ("instance", "variant", "seed", "error")}
            for row in runs
            if row["error"]
        ],
        notes=list(dict.fromkeys(notes)),
        command=plan.command,
    )


def _measured(plan: Plan, record: Record, reference: float | None) -> Row:
    row: Row = dict.fromkeys(("objective", "lower_bound", "reference", "gap", "hit", "primal_integral"))
    row |= dict.fromkeys(("work_to_target", "reached_target", "seconds_to_best"))
    if record.error is None:
        row |= {"objective": record.objective, "lower_bound": record.lower_bound}
        row["seconds_to_best"] = record.curve[-1].time
    if record.error is None and reference is not None:
        axis = measures.axis_of(plan.stop)
        budget, target = getattr(plan.stop, axis), measures.target_for(plan.target, reference)
        row |= {
            "reference": reference,
            "gap": measures.gap(record.objective, reference),
            "hit": reaches(record.objective, reference),
            "primal_integral": measures.primal_integral(record.curve, reference, axis, budget),
            "work_to_target": measures.work_to_target(record.curve, target, axis, budget),
            "reached_target": reaches(record.objective, target),
        }
    copied = ("stop", "iterations", "work", "seconds", "kernel_seconds", "digest", "error")
    return row | {name: getattr(record, name) for name in copied}


def _grouped(rows: list[Row], *columns: str) -> defaultdict[tuple[Any, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[column] for column in columns)].append(row)
    return groups


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _aggregate(rows: list[Row]) -> Row:
    """In the mean gap a beaten reference counts as 0, so that it cannot hide a miss."""
    gaps = [row["gap"] for row in rows if row["gap"] is not None]
    objectives = [row["objective"] for row in rows]
    return {
        "runs": len(rows),
        "mean_objective": _mean(objectives),
        "best_objective": min(objectives, default=None),
        "objectives": objectives,
        "mean_gap": _mean(max(0.0, gap) for gap in gaps),
        "best_gap": min(gaps, default=None),
        "worst_gap": max(gaps, default=None),
        "hits": sum(bool(row["hit"]) for row in rows),
        "mean_primal_integral": _mean(row["primal_integral"] for row in rows),
        "mean_work_to_target": _mean(row["work_to_target"] for row in rows),
        "reached_target": sum(bool(row["reached_target"]) for row in rows),
        "mean_seconds_to_best": _mean(row["seconds_to_best"] for row in rows),
    }


def _effects(plan: Plan, runs: list[Row], credit: list[Row]) -> list[Row]:
    if not plan.contrasts:
        return []
    measured = {
        (row["instance"], row["variant"], row["seed"]): row[measures.MEASURES[plan.measure]] for row in runs
    }
    shares = _grouped(credit, "variant", "agent")
    distinct = {compared_teams(plan, contrast): contrast for contrast in plan.contrasts}
    samples = [list(_differences(plan, contrast, measured)) for contrast in distinct.values()]
    judgements = dict(zip(distinct, judge(samples, plan.level), strict=True))
    by_name = {contrast.name: contrast for contrast in plan.contrasts}
    return [
        {"name": contrast.name, "credit": _mean(row["credit"] for row in shares["full", contrast.agent])}
        | judgements[compared_teams(plan, contrast)]._asdict()
        for contrast in by_name.values()
    ]


def _verdict_notes(plan: Plan, effects: list[Row]) -> list[str]:
    """Why there is no verdict, where the table alone does not say."""
    if not effects:
        return []
    comparisons = len({compared_teams(plan, contrast) for contrast in plan.contrasts})
    needed = pairs_needed(comparisons, plan.level)
    lacking = [row for row in effects if row["verdict"] == TOO_FEW_SEEDS]
    tied = [row["name"] for row in lacking if row["ties"] >= needed]
    disputed = [row["name"] for row in effects if row["verdict"] == NOT_SHOWN and row["p_holm"] <= plan.level]
    notes = []
    if len(lacking) > len(tied):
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


def _differences(
    plan: Plan, contrast: Contrast, measured: dict[tuple[str, str, int], float]
) -> Iterator[float]:
    """One for each instance and seed at which all the runs concerned succeeded."""
    for case in plan.cases:
        for seed, pairs in zip(plan.seeds, contrast.pairs, strict=True):
            if all((case.name, variant, seed) in measured for pair in pairs for variant in pair):
                of = {variant: measured[case.name, variant, seed] for pair in pairs for variant in pair}
                yield fmean(difference(of[lacking], of[having]) for having, lacking in pairs)
