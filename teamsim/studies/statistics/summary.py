"""Turns a study's records into tidy tables."""

from collections.abc import Iterator

from msgspec import structs

from teamsim.core.stop import reaches
from teamsim.studies.design.criteria import target_objective
from teamsim.studies.design.plan import Plan, RunKey, Variant
from teamsim.studies.execution.record import Record, Records
from teamsim.studies.statistics import measures
from teamsim.studies.statistics.effects import effect_rows, verdict_notes
from teamsim.studies.statistics.repeats import repeated_cases
from teamsim.studies.statistics.study_result import StudyResult, TidyRow, grouped, known, mean_or_none

_MEASURED_COLUMNS = (
    "objective",
    "lower_bound",
    "reference",
    "gap",
    "hit",
    "primal_integral",
    "work_to_target",
    "reached_target",
    "seconds_to_best",
)
_COPIED_COLUMNS = ("stop", "iterations", "work", "seconds", "kernel_seconds", "digest", "error")
_ACCOUNT_COLUMNS = ("calls", "work", "cpu_seconds")
_FAILURE_COLUMNS = ("instance", "variant", "seed", "error")


class Evidence:
    """The runs that count, and what they are measured against."""

    def __init__(self, plan: Plan, records: Records) -> None:
        self.plan = plan
        self.records = records
        self.references = _references(plan, records)
        self.repeats = repeated_cases(plan, records)

    def runs_of(self, variant: Variant) -> Iterator[Record]:
        """Those that have ended, well or not. An instance that was given twice counts once."""
        for number, case in enumerate(self.plan.cases):
            if number in self.repeats:
                continue
            for seed in variant.seeds:
                if case.error is not None:
                    yield Record(case=number, team="", seed=seed, error=case.error)
                    continue
                key = RunKey(number, variant.teams[case.problem], seed)
                if key in self.records:
                    yield self.records[key]


def _references(plan: Plan, records: Records) -> list[float | None]:
    """For each case. A benchmark has its table's values. An ablation has the best that any run found."""
    if plan.kind == "benchmark":
        return [case.reference for case in plan.cases]
    objectives: dict[int, list[float]] = {}
    for record in records.values():
        if not record.error:
            objectives.setdefault(record.case, []).append(record.objective)
    return [min(objectives.get(number, ()), default=None) for number in range(len(plan.cases))]


def summarise(plan: Plan, records: Records) -> StudyResult:
    evidence = Evidence(plan, records)
    runs, credit = _run_and_credit_rows(evidence)
    successful = [row for row in runs if row["error"] is None]
    failed = [row for row in runs if row["error"]]
    effects = effect_rows(plan, successful, credit)
    return StudyResult(
        kind=plan.kind,
        design=plan.design,
        measure=plan.measure,
        level=plan.level,
        seeds=plan.seeds,
        budget={name: limit for name, limit in structs.asdict(plan.stop).items() if limit is not None},
        complete=all(key in records for key in plan.runs()),
        variants=_variant_rows(plan, successful),
        effects=effects,
        instances=_instance_rows(evidence, successful),
        credit=credit,
        runs=runs,
        failures=[{column: row[column] for column in _FAILURE_COLUMNS} for row in failed],
        notes=_notes(evidence, effects),
        command=plan.command,
    )


def _run_and_credit_rows(evidence: Evidence) -> tuple[list[TidyRow], list[TidyRow]]:
    """A row for each run, and a row for each agent of each run."""
    plan = evidence.plan
    runs = []
    credit = []
    for variant in plan.variants:
        for record in evidence.runs_of(variant):
            run = {"instance": plan.cases[record.case].name, "variant": variant.name, "seed": record.seed}
            runs.append(run | _measure(plan, record, evidence.references[record.case]))
            accounts = {account.name: account for account in record.accounts}
            for agent, share in record.credit.items():
                used = {column: getattr(accounts.get(agent), column, None) for column in _ACCOUNT_COLUMNS}
                credit.append(run | {"agent": agent, "credit": share} | used)
    return runs, credit


def _measure(plan: Plan, record: Record, reference: float | None) -> TidyRow:
    """Every run has every column, if only with None in it."""
    row: TidyRow = dict.fromkeys(_MEASURED_COLUMNS)
    row |= {column: getattr(record, column) for column in _COPIED_COLUMNS}
    if record.error is not None:
        return row
    row["objective"] = record.objective
    row["lower_bound"] = record.lower_bound
    row["seconds_to_best"] = record.curve[-1].time
    if reference is None:
        return row
    horizon = measures.Horizon.of(plan.stop)
    target = target_objective(plan.target, reference)
    row["reference"] = reference
    row["gap"] = measures.gap(record.objective, reference)
    row["hit"] = reaches(record.objective, reference)
    row["primal_integral"] = measures.primal_integral(record.curve, reference, horizon)
    row["work_to_target"] = measures.work_to_target(record.curve, target, horizon)
    row["reached_target"] = reaches(record.objective, target)
    return row


def _variant_rows(plan: Plan, runs: list[TidyRow]) -> list[TidyRow]:
    runs_of = grouped(runs, "variant")
    return [{"name": variant.name, **_aggregate(runs_of[(variant.name,)])} for variant in plan.variants]


def _instance_rows(evidence: Evidence, runs: list[TidyRow]) -> list[TidyRow]:
    """One for each instance and each variant that has a successful run on it."""
    runs_of = grouped(runs, "instance", "variant")
    rows = []
    for case, reference in zip(evidence.plan.cases, evidence.references, strict=True):
        about = {"instance": case.name, "size": case.size, "reference": reference}
        for variant in evidence.plan.variants:
            its_runs = runs_of[case.name, variant.name]
            if its_runs:
                rows.append({**about, "variant": variant.name, **_aggregate(its_runs)})
    return rows


def _aggregate(runs: list[TidyRow]) -> TidyRow:
    """In the mean gap a beaten reference counts as 0, so that it cannot hide a miss."""
    gaps = known(runs, "gap")
    objectives = known(runs, "objective")
    return {
        "runs": len(runs),
        "mean_objective": mean_or_none(objectives),
        "best_objective": min(objectives, default=None),
        "objectives": objectives,
        "mean_gap": mean_or_none(max(0.0, gap) for gap in gaps),
        "best_gap": min(gaps, default=None),
        "worst_gap": max(gaps, default=None),
        "hits": known(runs, "hit").count(True),
        "mean_primal_integral": mean_or_none(known(runs, "primal_integral")),
        "mean_work_to_target": mean_or_none(known(runs, "work_to_target")),
        "reached_target": known(runs, "reached_target").count(True),
        "mean_seconds_to_best": mean_or_none(known(runs, "seconds_to_best")),
        "mean_work": mean_or_none(known(runs, "work")),
        "mean_cpu_seconds": mean_or_none(known(runs, "kernel_seconds")),
    }


def _notes(evidence: Evidence, effects: list[TidyRow]) -> list[str]:
    plan = evidence.plan
    notes = [
        f"{plan.cases[repeat].name} gives the same runs as {plan.cases[original].name}, so they count once"
        for repeat, original in evidence.repeats.items()
    ]
    for variant in plan.variants:
        notes += [f"{variant.name}: {note}" for note in variant.notes]
        for record in evidence.runs_of(variant):
            notes += [f"{agent} was benched in some runs: {why}" for agent, why in record.benched.items()]
    notes += _price_notes(plan)
    notes += verdict_notes(plan, effects)
    if plan.kind == "ablation" and plan.stop.time is not None:
        notes.append("runs limited by --time do not repeat exactly; --work does")
    return list(dict.fromkeys(notes))


def _price_notes(plan: Plan) -> list[str]:
    charged: dict[str, list[float]] = {}
    for price in plan.prices or ():
        if price.seconds is not None:
            charged.setdefault(price.agent, []).append(price.seconds)
    notes = []
    for agent, prices in charged.items():
        low, high = min(prices), max(prices)
        if low == high:
            notes.append(
                f"{agent} is charged {low:g} s of work a call, as measured; with price = {low:g} in its "
                "team file, the study repeats on any machine"
            )
        else:
            notes.append(f"{agent} is charged {low:g} to {high:g} s of work a call, as study.json lists")
    return notes
