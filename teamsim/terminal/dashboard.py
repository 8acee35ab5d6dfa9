"""Shows a search while it runs: as a full screen on a terminal, and as plain lines elsewhere."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console, ConsoleOptions, RenderResult
from rich.live import Live
from rich.segment import Segment
from rich.text import Text

from teamsim.core.snapshot import Observer, Snapshot
from teamsim.files.display import printable, show_bound, show_number
from teamsim.terminal import panels
from teamsim.terminal.panels import DIM, bar, cell
from teamsim.workers.compile_status import CompileStatus

FRAME_SECONDS = 0.25
MOST_LOAD = 0.02
"""The part of one core that drawing may take. Frames come less often if they are slow."""
LINE_SECONDS = 1.0

_SMALLEST_WIDTH, _SMALLEST_HEIGHT = 64, 16
_SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"

Fill = Callable[[Snapshot, int, int], list[Text]]


@contextmanager
def watching(console: Console, plain: bool, compiling: CompileStatus) -> Iterator[Observer]:
    if plain or not console.is_terminal or console.is_dumb_terminal or not console.encoding.startswith("utf"):
        yield PlainLines(console, compiling)
        return
    with Live(Text("reading the instance…", DIM), console=console, screen=True, auto_refresh=False) as live:
        live.refresh()
        yield Dashboard(live, compiling)


class PlainLines(Observer):
    """A line each second, and less often as the run gets long."""

    def __init__(self, console: Console, compiling: CompileStatus) -> None:
        self._console = console
        self._compiling = compiling
        self._has_solution = False
        self._next = 0.0
        self._next_compiling = 0.0

    def is_due(self, has_new_best: bool) -> bool:
        self._has_solution |= has_new_best
        if self._compiling.is_compiling:
            return time.monotonic() >= self._next_compiling and self._compiling.seconds() > 0.5
        return self._has_solution and time.monotonic() >= self._next

    def observe(self, snapshot: Snapshot) -> None:
        if self._compiling.is_compiling:
            self._next_compiling = time.monotonic() + 5 * LINE_SECONDS
            self._console.out(_compiling(self._compiling))
            return
        self._next = time.monotonic() + max(LINE_SECONDS, snapshot.elapsed / 10)
        best = snapshot.history[-1]
        when = f"{snapshot.seconds:7.1f} s  iteration {snapshot.iterations:<7}"
        self._console.out(
            f"{when} best {show_number(best.objective)} by {printable(best.agent)}{_bound(snapshot)}"
        )


class Dashboard(Observer):
    def __init__(self, live: Live, compiling: CompileStatus) -> None:
        self._live = live
        self._compiling = compiling
        self._next = 0.0

    def is_due(self, has_new_best: bool) -> bool:
        return time.monotonic() >= self._next

    def observe(self, snapshot: Snapshot) -> None:
        began = time.thread_time()
        self._live.update(Frame(snapshot, self._compiling), refresh=True)
        self._next = time.monotonic() + max(FRAME_SECONDS, (time.thread_time() - began) / MOST_LOAD)


class Frame:
    """One picture of the search, at whatever size the terminal has now."""

    def __init__(self, snapshot: Snapshot, compiling: CompileStatus) -> None:
        self._compiling = compiling
        self._snapshot = snapshot

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for line in self.lines(options.max_width, options.height or options.size.height):
            yield from line.render(console)
            yield Segment.line()

    def lines(self, width: int, height: int) -> list[Text]:
        snapshot = self._snapshot
        top, height = [_title(snapshot, width), _progress(snapshot, self._compiling, width)], height - 2
        if width < _SMALLEST_WIDTH or height + 2 < _SMALLEST_HEIGHT:
            return _fitted(top + panels.agent_lines(snapshot, width, height), width, height + 2)
        left_width = min(max(width * 11 // 20, 45), width - 24, 100)
        right_width = width - left_width
        agents_height = min(len(panels.shown_agents(snapshot)) + 3, height - 6)
        memories_height = min(panels.memory_height(snapshot, max(2, height // 7)) + 2, height - 6)
        left = self._box("agents", panels.agent_lines, left_width, agents_height)
        left += self._box(
            "best by iteration (log scale)", panels.chart_lines, left_width, height - agents_height
        )
        right = self._box("memory", panels.memory_lines, right_width, memories_height)
        right += self._box("best solution", panels.solution_lines, right_width, height - memories_height)
        return _fitted(top, width, 2) + [a + b for a, b in zip(left, right, strict=True)]

    def _box(self, title: str, fill: Fill, width: int, height: int) -> list[Text]:
        """rich's own Layout and Panel take several times as long, and the search pays for that."""
        lines = _fitted(fill(self._snapshot, width - 4, height - 2), width - 4, height - 2)
        return [
            Text.assemble(("╭─ ", DIM), (title, "bold"), (" " + "─" * (width - len(title) - 5) + "╮", DIM)),
            *(Text.assemble(("│ ", DIM), line, (" │", DIM)) for line in lines),
            Text.assemble(("╰" + "─" * (width - 2) + "╯", DIM)),
        ]


def _fitted(lines: list[Text], width: int, height: int) -> list[Text]:
    lines = (lines + [Text() for _ in range(height - len(lines))])[:height]
    for line in lines:
        line.truncate(width, overflow="crop", pad=True)
    return [Text.assemble(line) for line in lines]


def _bound(snapshot: Snapshot) -> str:
    return (
        ""
        if snapshot.lower_bound is None
        else f", bound {show_bound(snapshot.objective, snapshot.lower_bound)}"
    )


def _title(snapshot: Snapshot, width: int) -> Text:
    instance = snapshot.instance
    best = f" best {show_number(snapshot.objective)}{_bound(snapshot)} "
    about = f" {instance.name} · n = {instance.size} · team {snapshot.team} · seed {snapshot.seed}"
    if width < len(best) + 16:
        return Text(best.strip(), "bold green")
    return Text.assemble(
        (" teamsim ", "bold reverse"), cell(about, width - 9 - len(best)), (best, "bold green reverse")
    )


def _progress(snapshot: Snapshot, compiling: CompileStatus, width: int) -> Text:
    stop, iterations = snapshot.stop, snapshot.iterations
    if compiling.is_compiling:
        spinner = _SPINNER[int(time.monotonic() / FRAME_SECONDS) % len(_SPINNER)]
        return Text(f" {spinner} {_compiling(compiling)}", "yellow")
    parts = [
        f"{snapshot.elapsed:.1f}" + ("" if stop.time is None else f" of {stop.time:g}") + " s",
        f"iteration {iterations}" + ("" if stop.iterations is None else f" of {stop.iterations}"),
        *([] if stop.work is None else [f"work {snapshot.work:.1f} of {stop.work:g}"]),
        *([] if stop.target is None else [f"target {stop.target:.10g}"]),
    ]
    label = " " + " · ".join(parts).ljust(32)
    return Text.assemble(
        " ",
        bar(stop.progress(snapshot.elapsed, iterations, snapshot.work), width - len(label) - 2, "green"),
        label,
    )


def _compiling(status: CompileStatus) -> str:
    names = ", ".join(status.function_names())
    done = f"{status.functions_begun} parts in {status.seconds():.0f} s"
    return f"{status.describe()}: {done}, now {printable(names)}"
