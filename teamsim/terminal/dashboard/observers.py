"""Decides when a running search is shown, and in which form."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

from teamsim.core.snapshot import Moment, Observer, Snapshot
from teamsim.files.display import printable, show_number
from teamsim.terminal.dashboard.frame import Frame
from teamsim.terminal.dashboard.header import FRAME_SECONDS, bound_text, compiling_text
from teamsim.terminal.output import DIM
from teamsim.workers.compile_status import CompileStatus

_MOST_LOAD = 0.02
"""The part of one core that drawing may take. Frames come less often if they are slow."""
_SECONDS_BETWEEN_LINES = 1.0
_SECONDS_BETWEEN_COMPILING_LINES = 5.0
_SHORTEST_COMPILING_SHOWN = 0.5


@contextmanager
def watching(console: Console, plain: bool, compiling: CompileStatus) -> Iterator[Observer]:
    if plain or not _can_show_dashboard(console):
        yield PlainLines(console, compiling)
        return
    with Live(Text("reading the instance…", DIM), console=console, screen=True, auto_refresh=False) as live:
        live.refresh()
        yield Dashboard(live, compiling)


def _can_show_dashboard(console: Console) -> bool:
    return console.is_terminal and not console.is_dumb_terminal and console.encoding.startswith("utf")


class PlainLines(Observer):
    """A line each second, and less often as the run gets long."""

    def __init__(self, console: Console, compiling: CompileStatus) -> None:
        self._console = console
        self._compiling = compiling
        self._has_solution = False
        self._line_due = 0.0
        self._compiling_line_due = 0.0

    def is_due(self, moment: Moment) -> bool:
        if moment.has_new_best:
            self._has_solution = True
        now = time.monotonic()
        if self._compiling.is_compiling:
            return now >= self._compiling_line_due and self._compiling.seconds() > _SHORTEST_COMPILING_SHOWN
        return self._has_solution and now >= self._line_due

    def observe(self, snapshot: Snapshot) -> None:
        now = time.monotonic()
        if self._compiling.is_compiling:
            self._compiling_line_due = now + _SECONDS_BETWEEN_COMPILING_LINES
            self._console.out(compiling_text(self._compiling))
            return
        self._line_due = now + max(_SECONDS_BETWEEN_LINES, snapshot.elapsed / 10)
        latest = snapshot.history[-1]
        when = f"{snapshot.seconds:7.1f} s  iteration {snapshot.iterations:<7}"
        best = f"best {show_number(latest.objective)} by {printable(latest.agent)}"
        self._console.out(f"{when} {best}{bound_text(snapshot)}")


class Dashboard(Observer):
    def __init__(self, live: Live, compiling: CompileStatus) -> None:
        self._live = live
        self._compiling = compiling
        self._frame_due = 0.0

    def is_due(self, moment: Moment) -> bool:
        return time.monotonic() >= self._frame_due

    def observe(self, snapshot: Snapshot) -> None:
        began = time.thread_time()
        self._live.update(Frame(snapshot, self._compiling), refresh=True)
        cpu_seconds = time.thread_time() - began
        self._frame_due = time.monotonic() + max(FRAME_SECONDS, cpu_seconds / _MOST_LOAD)
