"""The three ways to carry out a search: as a new run, as a resumed one, and as a replay."""

import dataclasses
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from teamsim.core.errors import InputError, RunError
from teamsim.core.problem import Instance, Solution
from teamsim.core.search import Search
from teamsim.core.snapshot import Observer, Snapshot
from teamsim.core.state import Checkpoint, LostJob
from teamsim.core.stop import StopRule, whole_number
from teamsim.core.team import Team
from teamsim.files.folders import new_folder, owning
from teamsim.loading.solutions import described_solution
from teamsim.loading.team_file import resolve_team
from teamsim.running.interrupt import Interrupt
from teamsim.running.migration import revalue
from teamsim.running.prices import price_notes
from teamsim.running.result import Result, result_of
from teamsim.running.run_folder import RunFolder
from teamsim.running.searching import new_search, run_search
from teamsim.running.versions import version_notes, versions
from teamsim.workers.pool import Pool
from teamsim.workers.watchdog import is_holding_up


class Replay(NamedTuple):
    result: Result
    recorded_digest: str
    recorded_objective: float | None

    @property
    def matches(self) -> bool:
        return (self.result.digest, self.result.objective) == (self.recorded_digest, self.recorded_objective)


@dataclasses.dataclass
class Launcher:
    """Carries out one search with a pool that has already been started."""

    pool: Pool
    began: float
    observers: Sequence[Observer] = ()
    interrupt: Interrupt = dataclasses.field(default_factory=Interrupt)
    end: Snapshot | None = None
    """Afterwards: how the search ended."""
    could_not_save: bool = False

    def run(
        self,
        instance: Instance,
        team: Team,
        seed: int,
        stop: StopRule,
        start: Solution | None = None,
        out: Path | None = None,
        save: bool = False,
    ) -> Result:
        """A new run, saved in `out`, or with `save` in a new folder under `runs/`."""
        seed = whole_number("the seed", seed)
        search = new_search(instance, team, seed, stop, self.pool, start=start, began=self.began)
        if out is None and not save:
            return self._carry_out(search)
        with ExitStack() as stack:
            try:
                path = new_folder(out, instance.name)
                stack.enter_context(owning(path))
            except OSError as error:
                self.could_not_save = True
                return self._carry_out(
                    search, None, [f"the run was not saved: {error.filename}: {error.strerror}"]
                )
            new_folder(path, "")  # Another run may have taken it before we owned it.
            folder = RunFolder(path)
            folder.begin(search, self.pool.size, None if start is None else instance.describe(start))
            return self._carry_out(search, folder)

    def resume(self, path: Path, stop: StopRule) -> Result:
        folder = RunFolder(path)
        notes = version_notes(folder.settings().versions)
        with owning(path):
            search = self._recorded_search(folder, stop, checkpoint=folder.checkpoint())
            return self._carry_out(search, folder, notes)

    def replay(self, path: Path) -> Replay:
        folder = RunFolder(path)
        notes = version_notes(folder.settings().versions)
        checkpoint = folder.checkpoint()
        record = _recorded_end(folder, checkpoint)
        losses = checkpoint.state.lost_jobs if checkpoint else []
        stop = StopRule.of(iterations=record["iterations"])
        result = self._carry_out(self._recorded_search(folder, stop, known_losses=losses), None, notes)
        return Replay(result, record["digest"], record["objective"])

    def _recorded_search(
        self,
        folder: RunFolder,
        stop: StopRule,
        checkpoint: Checkpoint | None = None,
        known_losses: Sequence[LostJob] = (),
    ) -> Search:
        settings, instance = folder.settings(), folder.instance()
        team = resolve_team(folder.team(), settings.problem)
        start = None if settings.start is None else described_solution(instance, settings.start, "run.json")
        if checkpoint is not None and settings.versions.get("teamsim") != versions()["teamsim"]:
            self.pool.call_here(lambda: revalue(checkpoint, instance, team))
        return new_search(
            instance,
            team,
            settings.seed,
            stop,
            self.pool,
            start=start,
            checkpoint=checkpoint,
            known_losses=known_losses,
            began=self.began,
        )

    def _carry_out(
        self, search: Search, folder: RunFolder | None = None, notes: Sequence[str] = ()
    ) -> Result:
        observers = self.observers if folder is None else [*self.observers, folder]
        with self.interrupt.catching():
            try:
                stop = run_search(search, observers, self.interrupt)
            except RunError:
                if folder is not None:
                    folder.keep_tracebacks(search.snapshot())
                raise
            self.interrupt.is_searching = False
            self.end = search.snapshot(with_checkpoint=folder is not None)
            prices = price_notes(self.end.agents, search.team)
            result = result_of(self.end, stop, [*search.team.notes, *self._stuck_jobs(), *prices, *notes])
            self.pool.close()
            if folder is not None:
                result = dataclasses.replace(result, run_dir=str(folder.path))
                folder.finish(self.end, result)
                if folder.failure:
                    self.could_not_save = True
                    result.notes.append(folder.failure)
        return result

    def _stuck_jobs(self) -> list[str]:
        return [
            f"{job.agent} held up the others: its job had not ended after {seconds:.1f} s"
            for job, seconds in self.pool.running()
            if is_holding_up(job, seconds)
        ]


def _recorded_end(folder: RunFolder, checkpoint: Checkpoint | None) -> dict[str, Any]:
    """The iterations, digest and objective where the record ends: in the result, or in the checkpoint if the
    run was killed."""
    record: dict[str, Any] = {}
    if checkpoint is None or (folder.path / "result.json").exists():
        record = folder.result()
    if checkpoint is not None and checkpoint.state.iterations > record.get("iterations", -1):
        history = checkpoint.state.ledger.history
        record = {
            "iterations": checkpoint.state.iterations,
            "digest": checkpoint.state.digest.hex(),
            "objective": history[-1].objective if history else None,
        }
    if record.get("objective") is None or "iterations" not in record or "digest" not in record:
        raise InputError.at(folder.path, None, "the run records no solution, so there is nothing to compare")
    return record
