"""The runs of a study that count."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from teamsim.core.sense import best_of
from teamsim.studies.design.plan import Contrast, Plan, RunKey, Variant
from teamsim.studies.execution.record import Record, Records
from teamsim.studies.statistics.repeats import repeated_cases


class Group(NamedTuple):
    """The runs of one contrast on one instance with one seed."""

    case: int
    pairs: list[tuple[str, str]]
    runs: dict[str, Record]
    """By the variant's name."""

    @property
    def error(self) -> str | None:
        return next((run.error for run in self.runs.values() if run.error), None)

    def paired_runs(self) -> list[tuple[Record, Record]]:
        """With the thing tested, and without."""
        return [(self.runs[having], self.runs[lacking]) for having, lacking in self.pairs]


class Evidence:
    """The runs that count, and what they are measured against."""

    def __init__(self, plan: Plan, records: Records) -> None:
        self.plan = plan
        self.records = records
        self.references = _references(plan, records)
        self.repeats = repeated_cases(plan, records)
        self.variants = {variant.name: variant for variant in plan.variants}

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

    def groups_of(self, contrast: Contrast) -> Iterator[Group]:
        """One for each instance and seed at which all the runs that the contrast needs have ended."""
        plan = self.plan
        for case in range(len(plan.cases)):
            if case in self.repeats:
                continue
            for index, pairs in enumerate(contrast.pairs):
                seed = plan.seeds[index]
                keys = {
                    name: plan.key_of(self.variants[name], case, seed) for name in contrast.variants_at(index)
                }
                if all(key in self.records for key in keys.values()):
                    yield Group(case, pairs, {name: self.records[key] for name, key in keys.items()})

    def test_of(self, contrast: Contrast) -> Hashable:
        """Equal for two contrasts that compare the same runs, whatever their variants are called."""
        teams = tuple(tuple(self.variants[name].teams.values()) for name in contrast.variants_at(0))
        return teams, contrast.name if self.plan.design == "shapley" else None

    def test_count(self) -> int:
        """Contrasts that compare the same runs are one test, so that they do not weaken the others."""
        return len({self.test_of(contrast) for contrast in self.plan.contrasts})


def _references(plan: Plan, records: Records) -> list[float | None]:
    """For each case. A benchmark has its table's values. An ablation has the best that any run found."""
    if plan.kind == "benchmark":
        return [case.reference for case in plan.cases]
    objectives: dict[int, list[float]] = {}
    for record in records.values():
        if not record.error:
            objectives.setdefault(record.case, []).append(record.objective)
    return [best_of(objectives.get(number, ()), case.sense) for number, case in enumerate(plan.cases)]
