"""Where a study's runs are carried out: on warm workers here, or on a Dask cluster."""

import asyncio
from functools import partial
from typing import Any, Protocol

from teamsim.engine.errors import InputError, RunError
from teamsim.engine.pool import Pool, Ticket
from teamsim.engine.stop import Interrupt
from teamsim.studies.trial import Record, Trial, run_trial

POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10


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
    def __init__(self, workers: int, interrupt: Interrupt) -> None:
        self._pool = Pool(workers)
        self._pool.load(run_trial if workers else partial(run_trial, interrupt=interrupt))
        self._tickets: list[Ticket] = []
        self.capacity = workers + 1

    @property
    def status(self) -> str:
        return "compiling, only this once" if self._pool.compiling else ""

    def submit(self, trial: Trial) -> None:
        # Within a run without workers, nothing else can end a compiled agent that hangs.
        limit = trial.stop.time or trial.stop.work
        self._tickets.append(
            self._pool.submit(trial, 0, 300 + 30 * limit if limit and self._pool.size else float("inf"))
        )

    async def finished(self) -> list[Record]:
        await self._pool.progress(POLL_SECONDS)
        done = [ticket for ticket in self._tickets if ticket.done]
        self._tickets = [ticket for ticket in self._tickets if not ticket.done]
        return [Record.failure(ticket.task, ticket.lost) if ticket.lost else ticket.result for ticket in done]

    def close(self) -> None:
        self._pool.close()


class DaskExecutor:
    """Dask itself runs a trial again when its worker is lost."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install teamsim with the extra `cluster`") from None
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address}: {str(error).splitlines()[0]}"
            ) from None
        self._futures: dict[Any, Trial] = {}
        self._threads = 0

    @property
    def capacity(self) -> int:
        return 2 * self._threads + 2

    @property
    def status(self) -> str:
        return "" if self._threads else "waiting for the cluster's workers"

    def submit(self, trial: Trial) -> None:
        # Dask would look inside a tuple for tasks of its own.
        self._futures[self._client.submit(partial(run_trial, trial), pure=False)] = trial

    async def finished(self) -> list[Record]:
        await asyncio.sleep(POLL_SECONDS)
        try:
            self._threads = sum(self._client.nthreads().values())
        except (OSError, RuntimeError):
            raise RunError("the Dask scheduler is gone; the same command carries on from here") from None
        done = [future for future in self._futures if future.done()]
        return [record for future in done if (record := self._collect(future))]

    def _collect(self, future: Any) -> Record | None:
        try:
            record = future.result(timeout=1)
        except TimeoutError:
            return None  # Its worker was lost with the result, which is being computed again.
        except Exception as error:
            record = Record.failure(self._futures[future], f"{type(error).__name__}: {error}")
        del self._futures[future]
        return record

    def close(self) -> None:
        self._client.close()
