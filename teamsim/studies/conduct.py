"""Carries out the runs that a study still lacks, and gives its tables."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from teamsim.running.interrupt import Interrupt
from teamsim.running.loop import run_blocking
from teamsim.running.run_folder import TRACEBACKS_FILE
from teamsim.running.versions import version_notes, versions
from teamsim.studies.design.plan import Plan, RunKey, Study
from teamsim.studies.execution.cluster import DaskExecutor, users_files
from teamsim.studies.execution.executors import Executor, LocalExecutor
from teamsim.studies.execution.record import Records
from teamsim.studies.execution.study_folder import StudyFolder
from teamsim.studies.execution.trial import run_trial, trials_of
from teamsim.studies.saving import save_result
from teamsim.studies.statistics.study_result import StudyResult
from teamsim.studies.statistics.summary import summarise
from teamsim.workers.blame import format_tracebacks
from teamsim.workers.pool import worker_count

ShowProgress = Callable[[int, int, str], None]
"""Told how many runs are done, how many there are, and why none is finishing, if there is a reason."""


@dataclass
class Conductor:
    workers: int | None = None
    """Processes in all, on this machine."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then make the runs."""
    show_progress: ShowProgress = lambda done, total, status: None
    interrupt: Interrupt = field(default_factory=Interrupt)
    tracebacks: str = ""
    """Afterwards: one for each agent that raised an error, ready to print."""

    def conduct(self, study: Study, out: Path | None, save: bool) -> StudyResult:
        """In `out`, or with `save` under `runs/`. A run that is in the journal is not made again,
        unless it failed."""
        workers = worker_count(self.workers)
        study.plan.versions = study.plan.versions or versions()
        notes: list[str] = []
        with ExitStack() as stack:
            cluster = None
            if self.scheduler:
                cluster = stack.enter_context(closing(DaskExecutor(self.scheduler, users_files(study))))
                notes += cluster.check_workers()

            folder = None
            if out or save:
                try:
                    folder = StudyFolder.for_plan(study.plan, out)
                except OSError as error:
                    notes.append(f"the study was not saved: {error.filename}: {error.strerror}")
            if folder is not None:
                study = folder.as_begun(study)
                stack.enter_context(folder.opened_for(study))

            stack.enter_context(self.interrupt.catching())
            records = _successful_records(folder)
            run_blocking(self._run_missing(study, records, folder, cluster, workers))
            self.interrupt.is_searching = False
            return self._conclude(study, records, folder, notes)

    async def _run_missing(
        self,
        study: Study,
        records: Records,
        folder: StudyFolder | None,
        cluster: Executor | None,
        workers: int,
    ) -> None:
        missing = [key for key in study.plan.runs() if key not in records]
        if cluster is not None:
            await self._run_on(cluster, study, missing, records, folder)
            return
        at_once = min(len(missing), _most_runs_at_once(workers, study.plan.run_workers))
        with closing(self._local_executor(at_once)) as executor:
            await self._run_on(executor, study, missing, records, folder)

    def _local_executor(self, processes: int) -> LocalExecutor:
        if processes == 0:  # Each run is made in this process, so it must heed the interrupt itself.
            return LocalExecutor(processes, partial(run_trial, interrupt=self.interrupt))
        return LocalExecutor(processes, run_trial)

    async def _run_on(
        self,
        executor: Executor,
        study: Study,
        missing: list[RunKey],
        records: Records,
        folder: StudyFolder | None,
    ) -> None:
        """Keep the executor busy, and add each run that ends to `records` and to the journal."""
        total = len(records) + len(missing)
        trials = trials_of(study, missing)
        under_way = 0
        while not self.interrupt.signal:
            while under_way < executor.capacity:
                trial = next(trials, None)
                if trial is None:
                    break
                executor.submit(trial)
                under_way += 1
            self.show_progress(len(records), total, executor.status)
            if under_way == 0:
                return
            for record in await executor.finished():
                under_way -= 1
                if record.error and self.interrupt.signal:
                    continue  # The interrupt may be the cause, so the run counts as not yet made.
                records[record.key] = record
                if folder is not None:
                    folder.append(record)

    def _conclude(
        self, study: Study, records: Records, folder: StudyFolder | None, notes: list[str]
    ) -> StudyResult:
        self.tracebacks = format_tracebacks(_first_tracebacks(study.plan, records))
        if folder is not None and self.tracebacks:
            folder.write(TRACEBACKS_FILE, self.tracebacks)
        result = summarise(study.plan, records)
        result.notes.extend([*notes, *version_notes(study.plan.versions)])
        if folder is None:
            return result
        return save_result(result, study, records, folder)


def _successful_records(folder: StudyFolder | None) -> Records:
    if folder is None:
        return {}
    return {key: record for key, record in folder.records().items() if not record.error}


def _most_runs_at_once(workers: int, run_workers: int) -> int:
    """Each run takes one of the study's workers, or as many as it has of its own."""
    if workers == 0:
        return 0
    return max(1, workers // max(1, run_workers))


def _first_tracebacks(plan: Plan, records: Records) -> dict[str, str]:
    """For each agent, that of the first run in the plan in which it raised an error."""
    first: dict[str, str] = {}
    for key in plan.runs():
        if key in records:
            first = records[key].tracebacks | first
    return first
