"""Runs tasks in worker processes, the most urgent first, or in this process when there are no workers.

The standard pools start tasks in order of arrival, lose all their tasks when one worker dies, and
cannot end a single task that hangs. The simulated clock needs all three to be otherwise.
"""

import asyncio
import heapq
import itertools
import os
import pickle
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import IO, TYPE_CHECKING, Any, Self

from teamsim.engine.cores import usable_cores
from teamsim.engine.errors import RunError
from teamsim.engine.stop import whole_number
from teamsim.engine.watchdog import Overdue, alarm, overdue_reason
from teamsim.engine.worker import Watch, pickled, write_shared

if TYPE_CHECKING:
    from teamsim.engine.compile_events import Compiling

Runner = Callable[[Any, Watch], Any]
"""Carries out a task."""

MOST_ATTEMPTS = 3
MOST_WORKERS = 256

_NO_FILE = -1
_MOST_EARLY_WORKERS = 4
"""How many start before it is known how many jobs the team can have under way."""
_STARTING_SECONDS = 120
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def worker_count(asked: int | None) -> int:
    """By default, the cores that this process may use."""
    if asked is None:
        return min(usable_cores(), MOST_WORKERS)
    return whole_number("workers", asked, most=MOST_WORKERS)


@dataclass(eq=False)
class Ticket:
    """A submitted task. Once `done`, it has a result, or `lost` says why it has none."""

    task: Any
    patience: float
    """The seconds after which it counts as hanging."""
    done: bool = False
    result: Any = None
    lost: str | None = None
    attempts: int = 0


class _Worker:
    def __init__(self, shared: int) -> None:
        ours, theirs = socket.socketpair()
        # The worker gets our import path and not our main script, so scripts need no __main__ guard.
        program = (
            f"import sys; sys.path[:] = {[str(each) for each in sys.path]!r}; "
            f"from teamsim.engine.worker import serve; serve({theirs.fileno()}, {shared}, {os.getpid()})"
        )
        with ours, theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-c", program],
                pass_fds=[each for each in (theirs.fileno(), shared) if each != _NO_FILE],
                stdin=subprocess.DEVNULL,
                stdout=2,  # What an agent prints must not end up in --json output.
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )
            self.connection = Connection(ours.detach())
        self.ticket: Ticket | None = None
        self.priority: Any = None
        self.since = 0.0
        self.is_ready = False

    def send(self, message: object) -> None:
        # If the worker is dead, its end of file reaches the pool, which deals with it.
        with suppress(ConnectionError):
            self.connection.send_bytes(pickle.dumps(message, protocol=5))

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.connection.close()


class Pool:
    """Workers start at once, and get ready while the caller reads its input. Then `load` a runner,
    `submit` tasks, and await `progress` until the ticket that you need is done."""

    def __init__(self, workers: int | None) -> None:
        """With None, there is a worker for each usable core, as far as `fit` finds work for them."""
        self._most = worker_count(workers)
        self._is_fitted = workers is None
        self.size = min(self._most, _MOST_EARLY_WORKERS) if self._is_fitted else self._most
        self.compiling: dict[object, Compiling] = {}
        """What each worker that is compiling is at."""
        self.compiled = 0
        """How many functions have been started on, as a sign of progress."""
        self.on_compile: Callable[[], None] = lambda: None
        self._compile_seconds = 0.0
        self._compiling_since = 0.0
        self._own_watch = Watch(lambda compiling: self._note_compiling(self, compiling))
        self._waiting: list[tuple[Any, int, Ticket]] = []
        self._arrivals = itertools.count()
        self._news = asyncio.Event()
        self._runner: Runner | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._broken: str | None = None
        self._unshared: bytes | None = None
        self._shared: IO[bytes] | None = None
        with suppress(OSError):
            # A file with no name cannot be left behind, however the run ends.
            self._shared = tempfile.TemporaryFile() if self.size else None  # noqa: SIM115
        self._workers: list[_Worker] = []
        try:
            self._resize(self.size)
        except BaseException:
            self.close()
            raise

    def fit(self, width: int) -> None:
        """Before `load`: at most this many tasks will be under way at once."""
        if self._is_fitted:
            self.size = max(1, min(self._most, width))
            self._resize(self.size)

    def _resize(self, size: int) -> None:
        while len(self._workers) > size:
            self._retire(self._workers[-1])
        while len(self._workers) < size:
            self._workers.append(self._start_worker())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End the workers, abandoning what they are doing."""
        for worker in self._workers:
            worker.process.kill()
        while self._workers:
            self._retire(self._workers[0])
        if self._shared:
            with suppress(OSError):
                self._shared.close()

    def load(self, runner: Runner) -> None:
        self._runner = runner
        self._loop = asyncio.get_running_loop()
        if self.size and not self._share(runner):
            self._unshared = pickled(runner)  # With no disk to be had, each worker gets a copy.
        for worker in self._workers:
            self._listen(worker)

    def _share(self, runner: Runner) -> bool:
        if self._shared is not None:
            with suppress(OSError):
                write_shared(self._shared, runner)
                return True
        return False

    def submit(self, task: Any, priority: Any, patience: float = float("inf")) -> Ticket:
        ticket = Ticket(task, patience)
        heapq.heappush(self._waiting, (priority, next(self._arrivals), ticket))
        self._dispatch()
        return ticket

    async def progress(self, timeout: float) -> None:
        """Return when some task is done, or after the timeout."""
        if not self.size:
            self._run_here(heapq.heappop(self._waiting)[-1])
            return
        self._news.clear()
        timer = asyncio.get_running_loop().call_later(timeout, self._news.set)
        await self._news.wait()
        timer.cancel()
        if self._broken:
            raise RunError(
                f"a worker cannot load the team or the instance ({self._broken}); try with 0 workers"
            )
        self._end_hanging()

    def running(self) -> list[tuple[Any, float]]:
        """The tasks that workers are at, apart from compiling, each with its seconds so far."""
        busy = [each for each in self._workers if each.is_ready and each not in self.compiling]
        return [(each.ticket.task, time.monotonic() - each.since) for each in busy if each.ticket]

    def compile_seconds(self) -> float:
        """The wall time during which some worker was compiling."""
        return self._compile_seconds + (time.monotonic() - self._compiling_since if self.compiling else 0.0)

    def describe_compiling(self) -> str:
        are_kept = all(is_kept for _, is_kept in self.compiling.values())
        return "compiling, only this once" if are_kept else "compiling what cannot be kept for later runs"

    def call_here(self, function: Callable[[], Any]) -> Any:
        """Call a function in this process, counting what it compiles as the workers' is counted."""
        from teamsim.engine.compile_events import listener

        outer = listener.get()

        def tell_both(compiling: "Compiling | None") -> None:
            """This process may itself be the worker of a study."""
            self._own_watch.hear(compiling)
            outer(compiling)

        token = listener.set(tell_both)
        try:
            return function()
        finally:
            listener.reset(token)

    def _run_here(self, ticket: Ticket) -> None:
        runner = self._runner
        assert runner is not None

        def run_watched() -> Any:
            with alarm(ticket.patience, self.compile_seconds):
                return runner(ticket.task, self._own_watch)

        try:
            ticket.result = self.call_here(run_watched)
        except Overdue:
            ticket.lost = overdue_reason(ticket.patience)
        ticket.done = True

    def _start_worker(self) -> _Worker:
        return _Worker(self._shared.fileno() if self._shared else _NO_FILE)

    def _listen(self, worker: _Worker) -> None:
        assert self._loop is not None
        self._loop.add_reader(worker.connection.fileno(), self._receive, worker)
        # uvloop has just made it non-blocking, which would break a long message in two.
        os.set_blocking(worker.connection.fileno(), True)
        worker.send((sys.path, self._unshared))

    def _dispatch(self) -> None:
        for worker in self._workers:
            if worker.ticket is None and self._waiting:
                worker.priority, _, worker.ticket = heapq.heappop(self._waiting)
                worker.since = time.monotonic()
                worker.send(worker.ticket.task)

    def _receive(self, worker: _Worker) -> None:
        try:
            kind, content = pickle.loads(worker.connection.recv_bytes())
        except (EOFError, OSError):
            self._replace_dead(worker)
            return
        if kind == "broken":
            self._broken = content
        elif kind != "done":
            worker.since, worker.is_ready = time.monotonic(), True
            self._note_compiling(worker, content)
        else:
            assert worker.ticket is not None
            worker.ticket.result, worker.ticket.done = content, True
            worker.ticket = None
            self._dispatch()
            self._news.set()

    def _note_compiling(self, who: object, compiling: "Compiling | None") -> None:
        self._compile_seconds, self._compiling_since = self.compile_seconds(), time.monotonic()
        if compiling is None:
            self.compiling.pop(who, None)
        elif self.compiling.get(who) != compiling:
            self.compiling[who] = compiling
            self.compiled += 1
        self.on_compile()

    def _replace_dead(self, worker: _Worker) -> None:
        if ticket := worker.ticket:
            ticket.attempts += 1
            if ticket.attempts < MOST_ATTEMPTS:
                heapq.heappush(self._waiting, (worker.priority, next(self._arrivals), ticket))
            else:
                ticket.done = True
                ticket.lost = f"its worker died {MOST_ATTEMPTS} times (exit status {worker.process.wait()})"
        self._replace(worker)

    def _end_hanging(self) -> None:
        now = time.monotonic()
        for worker in self._workers.copy():
            ticket = worker.ticket
            grace = 0 if worker.is_ready else _STARTING_SECONDS
            is_overdue = (
                ticket and worker not in self.compiling and now - worker.since > ticket.patience + grace
            )
            # If this process was suspended, the answer may have been waiting all along.
            if ticket and is_overdue and not worker.connection.poll():
                ticket.done, ticket.lost = True, overdue_reason(ticket.patience)
                self._replace(worker)

    def _replace(self, worker: _Worker) -> None:
        self._retire(worker)
        self._workers.append(self._start_worker())
        self._listen(self._workers[-1])
        self._dispatch()
        self._news.set()

    def _retire(self, worker: _Worker) -> None:
        if self._loop and not self._loop.is_closed():
            self._loop.remove_reader(worker.connection.fileno())
        if worker in self.compiling:
            self._note_compiling(worker, None)
        self._workers.remove(worker)
        worker.end()
