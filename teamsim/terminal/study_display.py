"""Shows a study's progress, and then its tables."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.text import Text
from typer import Exit

from teamsim.studies.conduct import Conductor, ShowProgress
from teamsim.studies.design.plan import Study
from teamsim.studies.report.tables import headline, remarks, text_tables
from teamsim.studies.statistics.study_result import StudyResult
from teamsim.terminal.output import console_for, print_json
from teamsim.terminal.panels import DIM, bar
from teamsim.terminal.summary import add_row, plain_table, print_line

_STYLES = {"helps": "green", "hurts": "red", "beaten": "green", "failed": "red", "note": "yellow"}
_FRAME_SECONDS, _LINE_SECONDS = 0.5, 10.0


def conduct_and_show(
    study: Study, out: Path | None, workers: int | None, scheduler: str | None, as_json: bool
) -> None:
    console = console_for(as_json)
    with _showing_progress(console) as progress, redirect_stdout(sys.stderr):
        conductor = Conductor(workers, scheduler, progress)
        result = conductor.conduct(study, out, save=True)
    if conductor.tracebacks:
        console.out(conductor.tracebacks)
    _print_tables(console, result)
    if as_json:
        print_json(result.to_dict())
    if conductor.interrupt.signal:
        raise Exit(128 + conductor.interrupt.signal)
    raise Exit(1 if result.failures else 0)


class _Estimate:
    """The time left, from the pace since the first run of this sitting ended."""

    def __init__(self) -> None:
        self._before: int | None = None
        self._first: tuple[int, float] | None = None
        self._began = time.monotonic()

    def describe(self, done: int, total: int, status: str) -> str:
        now = time.monotonic()
        self._before = done if self._before is None else self._before
        if self._first is None and done > self._before:
            self._first = (done, now)
        if not status and self._first and done < total:
            count, since = self._first
            pace = (
                (now - since) / (done - count)
                if done > count + 2
                else (now - self._began) / (done - self._before)
            )
            minutes, seconds = divmod(round(pace * (total - done)), 60)
            status = f"about {minutes}:{seconds:02} left"
        return f"{done} of {total} runs" + (f", {status}" if status else "")


@contextmanager
def _showing_progress(console: Console) -> Iterator[ShowProgress]:
    estimate, due = _Estimate(), 0.0

    def show(done: int, total: int, status: str) -> None:
        nonlocal due
        text = estimate.describe(done, total, status)
        if time.monotonic() < due:
            return
        due = time.monotonic() + (_FRAME_SECONDS if console.is_terminal else _LINE_SECONDS)
        if console.is_terminal:
            live.update(
                Text.assemble(bar(done / max(1, total), console.width // 3, "green"), " ", text), refresh=True
            )
        else:
            console.out(text)

    live = Live(console=console, transient=True, auto_refresh=False)
    if console.is_terminal:
        live.start()
    try:
        yield show
    finally:
        live.stop()


def _print_tables(console: Console, result: StudyResult) -> None:
    console.print(Text(headline(result), "bold"))
    for each in text_tables(result):
        table = plain_table(*each.header)
        for *cells, last in each.rows:
            add_row(table, *cells, Text(last, _STYLES.get(last, "")))
        console.print("", table)
        if each.caption:
            console.print(Text(each.caption, DIM))
    console.print()
    for label, text in remarks(result):
        print_line(console, label, text, _STYLES[label])
    print_line(console, "saved in", result.study_dir)
