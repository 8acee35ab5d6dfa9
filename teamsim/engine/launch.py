"""The three ways to carry out a search: as a new run, as a resumed one, and as a replay."""

import dataclasses
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from teamsim.engine.errors import InputError, RunError
from teamsim.engine.files import new_folder, owning
from teamsim.engine.inputs import described_solution
from teamsim.engine.interrupt import Interrupt
from teamsim.engine.loop import run_blocking
from teamsim.engine.migration import revalue
from teamsim.engine.pool import Pool
from teamsim.engine.problem import Instance, Solution
from teamsim.engine.result import Result, result_of
from teamsim.engine.run_folder import RunFolder, version_notes, versions
from teamsim.engine.search import Observer, Search
from teamsim.engine.state import Checkpoint, LostJob
from teamsim.engine.stop import StopRule, whole_number
from teamsim.engine.team import Team
from teamsim.engine.team_file import resolve_team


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
    search: Search | None = None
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
        search = Search(instance, team, seed, stop, self.pool, start=start, began=self.began)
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
            folder.begin(search, None if start is None else instance.describe(start))
            return self._carry_out(search, folder)

    def resume(self, path: Path, stop: StopRule) -> Result:
        folder = RunFolder(path)
        folder.settings()
        with owning(path):
            search = self._recorded_search(folder, stop, checkpoint=folder.checkpoint())
            return self._carry_out(search, folder, version_notes(folder.settings().versions))

    def replay(self, path: Path) -> Replay:
        """Run again up to where the record ends: its result, or its checkpoint if it was killed."""
        folder = RunFolder(path)
        folder.settings()
        checkpoint = folder.checkpoint()
        record = folder.result() if checkpoint is None or (path / "result.json").exists() else {}
        if checkpoint is not None and checkpoint.state.iterations > record.get("iterations", -1):
            history = checkpoint.state.ledger.history
            record = {
                "iterations": checkpoint.state.iterations,
                "digest": checkpoint.state.digest.hex(),
                "objective": history[-1].objective if history else None,
            }
        if record.get("objective") is None or "iterations" not in record or "digest" not in record:
            raise InputError.at(path, None, "the run records no solution, so there is nothing to compare")
        losses = checkpoint.state.lost_jobs if checkpoint else []
        search = self._recorded_search(
            folder, StopRule.of(iterations=record["iterations"]), known_losses=losses
        )
        result = self._carry_out(search, None, version_notes(folder.settings().versions))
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
        return Search(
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
        self.search = search
        observers: list[Observer] = [*self.observers, *([folder] if folder else [])]
        with self.interrupt.catching():
            try:
                stop = run_blocking(search.run(observers, self.interrupt))
            except RunError:
                if folder is not None:
                    folder.keep_tracebacks(search)
                raise
            self.interrupt.is_searching = False
            result = result_of(search, stop)
            self.pool.close()
            result.notes.extend(notes)
            if folder is not None:
                result = dataclasses.replace(result, run_dir=str(folder.path))
                folder.finish(search, result)
                if folder.failure:
                    self.could_not_save = True
                    result.notes.append(folder.failure)
        return result
