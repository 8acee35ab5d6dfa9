"""Carries out the runs that a study still lacks, and writes its tables."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext
from functools import lru_cache, partial
from pathlib import Path

from msgspec import structs

from teamsim.files.writing import csv_text, json_text
from teamsim.loading.local_sources import local_sources
from teamsim.running.interrupt import Interrupt
from teamsim.running.loop import run_blocking
from teamsim.running.run_folder import TRACEBACKS_FILE
from teamsim.running.versions import version_notes, versions
from teamsim.studies.design.benchmark import keep_better_solutions
from teamsim.studies.design.plan import Plan, Study
from teamsim.studies.execution.cluster import DaskExecutor
from teamsim.studies.execution.executors import Executor, LocalExecutor
from teamsim.studies.execution.study_folder import Records, StudyFolder
from teamsim.studies.execution.trial import Trial, run_trial
from teamsim.studies.statistics.summary import StudyResult, summarise
from teamsim.workers.blame import format_tracebacks
from teamsim.workers.pool import worker_count
from teamsim.workers.sharing import pickled
from teamsim.workers.watchdog import patience_for_run

Progress = Callable[[int, int, str], None]
"""Told how many runs are done, how many there are, and a remark."""


@dataclasses.dataclass
class Conductor:
    workers: int | None = None
    scheduler: str | None = None
    progress: Progress = lambda done, total, status: None
    interrupt: Interrupt = dataclasses.field(default_factory=Interrupt)
    tracebacks: str = ""
    """Afterwards: one for each agent that raised an error, ready to print."""

    def conduct(self, study: Study, out: Path | None, save: bool) -> StudyResult:
        """In `out`, or with `save` under `runs/`. A run that is in the journal is not made again,
        unless it failed."""
        workers = worker_count(self.workers)
        study.plan.versions = study.plan.versions or versions()
        cluster = DaskExecutor(self.scheduler, local_sources(_functions(study))) if self.scheduler else None
        with closing(cluster) if cluster else nullcontext():
            folder, notes = None, cluster.check_workers() if cluster else []
            try:
                folder = StudyFolder.for_plan(study.plan, out) if out or save else None
            except OSError as error:
                notes.append(f"the study was not saved: {error.filename}: {error.strerror}")
            study = folder.carrying_on(study) if folder else study
            plan = study.plan
            with folder.holding(study) if folder else nullcontext(), self.interrupt.catching():
                records = (
                    {key: each for key, each in folder.records().items() if not each.error} if folder else {}
                )
                run_blocking(self._run_missing(study, records, folder, cluster, workers))
                self.interrupt.is_searching = False
                self.tracebacks = format_tracebacks(_first_tracebacks(plan, records))
                if folder and self.tracebacks:
                    folder.write(TRACEBACKS_FILE, self.tracebacks)
                result = summarise(plan, records)
                result.notes.extend([*notes, *version_notes(plan.versions)])
                return _save(study, records, result, folder) if folder else result

    async def _run_missing(
        self,
        study: Study,
        records: Records,
        folder: StudyFolder | None,
        cluster: Executor | None,
        workers: int,
    ) -> None:
        runs = study.plan.runs()
        trials = _trials(study, [key for key in runs if key not in records])
        at_once = min(len(runs) - len(records), workers and max(1, workers // max(1, study.plan.run_workers)))
        runner = run_trial if at_once else partial(run_trial, interrupt=self.interrupt)
        executor, under_way = cluster or LocalExecutor(at_once, runner), 0
        with nullcontext() if cluster else closing(executor):
            while not self.interrupt.signal:
                while under_way < executor.capacity and (trial := next(trials, None)):
                    executor.submit(trial)
                    under_way += 1
                self.progress(len(records), len(runs), executor.status)
                if not under_way:
                    return
                for record in await executor.finished():
                    under_way -= 1
                    if not (record.error and self.interrupt.signal):
                        records[record.key] = record
                        if folder:
                            folder.append(record)


def _functions(study: Study) -> list[object]:
    """Where users' code may come in: the agents, and the objective of a problem of their own."""
    agents = [each.function for team in study.teams.values() for each in team.heuristics.values()]
    return [*agents, *(type(each).objective for each in study.instances if each is not None)]


def _first_tracebacks(plan: Plan, records: Records) -> dict[str, str]:
    first: dict[str, str] = {}
    for key in plan.runs():
        if key in records:
            first = records[key].tracebacks | first
    return first


def _trials(study: Study, keys: list[tuple[int, str, int]]) -> Iterator[Trial]:
    plan, here = study.plan, versions()

    @lru_cache(maxsize=1)
    def pickled_instance(case: int) -> bytes:
        instance = study.instances[case]
        assert instance is not None
        return pickled(dataclasses.replace(instance))  # The copy has no cached model.

    for case, team, seed in keys:
        reference = plan.cases[case].reference
        stop = structs.replace(plan.stop, target=reference) if plan.stop_at_reference else plan.stop
        pickled_team = pickled(study.teams[team])
        patience = patience_for_run(study.teams[team].spec, plan.cases[case].size)
        yield Trial(
            case,
            team,
            seed,
            stop,
            plan.run_workers,
            pickled_instance(case),
            pickled_team,
            reference,
            here,
            patience,
        )


def _save(study: Study, records: Records, result: StudyResult, folder: StudyFolder) -> StudyResult:
    result = dataclasses.replace(result, study_dir=str(folder.path))
    result.beaten.extend(keep_better_solutions(study, records, folder))
    for name in ("runs", "variants", "effects", "instances", "credit"):
        if rows := result[name]:
            columns = [column for column, cell in rows[0].items() if not isinstance(cell, list)]
            folder.write(f"{name}.csv", csv_text(columns, ([row[each] for each in columns] for row in rows)))
    folder.write("runs.json", json_text(result.runs))
    if result.complete:
        folder.write("summary.json", json_text(result.to_dict()))
    if folder.failure:
        result.notes.append(folder.failure)
    return result
