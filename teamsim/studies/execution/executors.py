"""What carries out a study's runs, and the executor that does so on warm workers of this machine."""

from typing import Protocol

from teamsim.studies.execution.record import Record
from teamsim.studies.execution.trial import Trial
from teamsim.workers.pool import Pool, Runner
from teamsim.workers.process import PoolTicket

POLL_SECONDS = 0.1


class Executor(Protocol):
    @property
    def capacity(self) -> int:
        """How many trials to keep submitted."""

    @property
    def status(self) -> str:
        """Why nothing is finishing just now, if there is a reason."""

    def submit(self, trial: Trial) -> None: ...

    async def finished(self) -> list[Record]:
        """Those that have finished since the last call. Returns soon, also if there are none."""

    def close(self) -> None: ...


class LocalExecutor:
    """With no workers, the trials run in this process."""

    def __init__(self, workers: int, runner: Runner) -> None:
        self._pool = Pool(workers)
        self._pool.load(runner)
        self._tickets: list[PoolTicket] = []
        self.capacity = workers + 1  # One more waits, so that a worker that finishes is never idle.

    @property
    def status(self) -> str:
        status = self._pool.compile_status
        return status.describe() if status.is_compiling else ""

    def submit(self, trial: Trial) -> None:
        # Within a run without workers, nothing else can end a compiled agent that hangs.
        patience = trial.patience if self._pool.size else float("inf")
        self._tickets.append(self._pool.submit(trial, 0, patience))

    async def finished(self) -> list[Record]:
        await self._pool.progress(POLL_SECONDS)
        done = [ticket for ticket in self._tickets if ticket.done]
        self._tickets = [ticket for ticket in self._tickets if not ticket.done]
        return [_record_of(ticket) for ticket in done]

    def close(self) -> None:
        self._pool.close()


def _record_of(ticket: PoolTicket) -> Record:
    if ticket.lost:
        return Record.failure(ticket.task.key, ticket.lost)
    return ticket.result
