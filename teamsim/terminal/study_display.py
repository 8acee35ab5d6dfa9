"""Shows a study's progress, and then its tables."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import NamedTuple

from rich.console import Console
from rich.live import Live
from rich.text import Text
from typer import Exit

from teamsim.files.display import printable
from teamsim.studies.conduct import Conductor, ShowProgress
from teamsim.studies.design.plan import Plan, Study
from teamsim.studies.execution.record import Records
from teamsim.studies.report.tables import headline, remarks, text_tables
from teamsim.studies.report.wording import conclusions
from teamsim.studies.statistics.answers import NEED_EACH_OTHER, STAND_IN
from teamsim.studies.statistics.findings import FAILED, HELPS, HURTS
from teamsim.studies.statistics.study_result import StudyResult
from teamsim.terminal import exit_status
from teamsim.terminal.options import Placement
from teamsim.terminal.output import DIM, add_row, console_for, plain_table, print_json, print_line
from teamsim.terminal.widgets import bar

_FINDING_STYLES = {
    HELPS: "green",
    HURTS: "red",
    FAILED: "bold red",
    STAND_IN: "cyan",
    NEED_EACH_OTHER: "cyan",
}
_REMARK_STYLES = {"beaten": "green", "failed": "red", "note": "yellow"}
_SECONDS_BETWEEN_FRAMES = 0.5
_SECONDS_BETWEEN_LINES = 10.0
_RUNS_FOR_A_STEADY_RATE = 3


def conduct_and_show(study: Study, placement: Placement, as_json: bool) -> None:
    console = console_for(as_json)
    with _showing_progress(console) as show_progress, redirect_stdout(sys.stderr):
        conductor = Conductor(placement.workers, placement.scheduler, show_progress)
        result = conductor.conduct(study, placement.out, save=True)
    if conductor.tracebacks:
        console.out(conductor.tracebacks)
    _print_tables(console, result)
    if as_json:
        print_json(result.to_dict())
    if conductor.interrupt.signal:
        raise Exit(exit_status.after_signal(conductor.interrupt.signal))
    if result.failures:
        raise Exit(exit_status.FAILED)


class _Mark(NamedTuple):
    """How many runs were done at some time."""

    done: int
    time: float


class TimeLeft:
    """Estimates it from the runs that have ended since this command began."""

    def __init__(self, began: float) -> None:
        self._began = began
        self._done_before: int | None = None
        self._first_ended: _Mark | None = None

    def seconds(self, done: int, total: int, now: float) -> float | None:
        """None until a run has ended, and once all have."""
        if self._done_before is None:
            self._done_before = done
        if done in (self._done_before, total):
            return None
        if self._first_ended is None:
            self._first_ended = _Mark(done, now)
        # The first run includes start-up and compiling, so it is left out once there are enough others.
        since = self._first_ended
        if done - since.done < _RUNS_FOR_A_STEADY_RATE:
            since = _Mark(self._done_before, self._began)
        seconds_per_run = (now - since.time) / (done - since.done)
        return seconds_per_run * (total - done)


def _progress_text(done: int, total: int, status: str, seconds_left: float | None) -> str:
    counts = f"{done} of {total} runs"
    if status:
        return f"{counts}, {status}"
    if seconds_left is None:
        return counts
    minutes, seconds = divmod(round(seconds_left), 60)
    return f"{counts}, about {minutes}:{seconds:02} left"


@contextmanager
def _showing_progress(console: Console) -> Iterator[ShowProgress]:
    """As a bar on a terminal, and as a line now and then elsewhere."""
    time_left = TimeLeft(began=time.monotonic())
    live = Live(console=console, transient=True, auto_refresh=False)
    due = 0.0

    def show(plan: Plan, records: Records, status: str) -> None:
        nonlocal due
        now = time.monotonic()
        done, total = len(records), len(plan.runs())
        text = _progress_text(done, total, status, time_left.seconds(done, total, now))
        if now < due:
            return
        if console.is_terminal:
            due = now + _SECONDS_BETWEEN_FRAMES
            progress = bar(done / max(1, total), console.width // 3, "green")
            live.update(Text.assemble(progress, " ", text), refresh=True)
        else:
            due = now + _SECONDS_BETWEEN_LINES
            console.out(text)

    if console.is_terminal:
        live.start()
    try:
        yield show
    finally:
        live.stop()


def _styled(cell: str) -> Text:
    """A finding ends its cell."""
    style = next((style for finding, style in _FINDING_STYLES.items() if cell.endswith(finding)), "")
    return Text(printable(cell), style)


def _print_tables(console: Console, result: StudyResult) -> None:
    """The answer comes last, where it stays on the screen."""
    console.print(Text(headline(result), "bold"))
    for text_table in text_tables(result):
        table = plain_table(*text_table.header)
        for column in table.columns:
            column.no_wrap = False
        for name, *cells in text_table.rows:
            add_row(table, name, *map(_styled, cells))
        console.print("", table)
        if text_table.caption:
            console.print(Text(text_table.caption, DIM))
    console.print()
    if sentences := conclusions(result):
        console.print(Text(printable(" ".join(sentences)), "bold"), "")
    for label, text in remarks(result):
        print_line(console, label, text, style=_REMARK_STYLES[label])
    print_line(console, "saved in", result.study_dir)
