"""Shows a search while it runs: as a full screen on a terminal, and as plain lines elsewhere."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console, ConsoleOptions, RenderResult
from rich.live import Live
from rich.segment import Segment
from rich.text import Text

from teamsim.engine.search import Observer, Search
from teamsim.engine.text import printable, show_bound, show_number
from teamsim.terminal import panels
from teamsim.terminal.panels import DIM, bar, cell

FRAME_SECONDS = 0.25
MOST_LOAD = 0.02
"""The part of one core that drawing may take. Frames come less often if they are slow."""
LINE_SECONDS = 1.0

_SMALLEST_WIDTH, _SMALLEST_HEIGHT = 64, 16
_SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"

Fill = Callable[[Search, int, int], list[Text]]


@contextmanager
def watching(console: Console, plain: bool) -> Iterator[Observer]:
    if plain or not console.is_terminal or console.is_dumb_terminal or not console.encoding.startswith("utf"):
        yield PlainLines(console)
        return
    with Live(Text("reading the instance…", DIM), console=console, screen=True, auto_refresh=False) as live:
        live.refresh()
        yield Dashboard(live)


class PlainLines:
    """A line each second, and less often as the run gets long."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._next = 0.0
        self._next_compiling = 0.0

    def __call__(self, search: Search) -> None:
        if search.pool.compiling:
            if time.monotonic() >= self._next_compiling and search.pool.compile_seconds() > 0.5:
                self._next_compiling = time.monotonic() + 5 * LINE_SECONDS
                self._console.out(_compiling(search))
        elif search.objective is not None and search.elapsed >= self._next:
            self._next = search.elapsed + max(LINE_SECONDS, search.elapsed / 10)
            best = search.state.ledger.history[-1]
            when = f"{search.seconds:7.1f} s  iteration {search.state.iterations:<7}"
            self._console.out(
                f"{when} best {show_number(best.objective)} by {printable(best.agent)}{_bound(search)}"
            )


class Dashboard:
    def __init__(self, live: Live) -> None:
        self._live = live
        self._next = 0.0

    def __call__(self, search: Search) -> None:
        if time.monotonic() >= self._next:
            began = time.thread_time()
            self._live.update(Frame(search), refresh=True)
            self._next = time.monotonic() + max(FRAME_SECONDS, (time.thread_time() - began) / MOST_LOAD)


class Frame:
    """One picture of the search, at whatever size the terminal has now."""

    def __init__(self, search: Search) -> None:
        self._search = search

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for line in self.lines(options.max_width, options.height or options.size.height):
            yield from line.render(console)
            yield Segment.line()

    def lines(self, width: int, height: int) -> list[Text]:
        search = self._search
        top, height = [_title(search, width), _progress(search, width)], height - 2
        if width < _SMALLEST_WIDTH or height + 2 < _SMALLEST_HEIGHT:
            return _fitted(top + panels.agent_lines(search, width, height), width, height + 2)
        left_width = min(max(width * 11 // 20, 45), width - 24, 100)
        right_width = width - left_width
        agents_height = min(len(panels.shown_agents(search)) + 3, height - 6)
        memories_height = min(panels.memory_height(search, max(2, height // 7)) + 2, height - 6)
        left = self._box("agents", panels.agent_lines, left_width, agents_height)
        left += self._box(
            "best by iteration (log scale)", panels.chart_lines, left_width, height - agents_height
        )
        right = self._box("memory", panels.memory_lines, right_width, memories_height)
        right += self._box("best solution", panels.solution_lines, right_width, height - memories_height)
        return _fitted(top, width, 2) + [a + b for a, b in zip(left, right, strict=True)]

    def _box(self, title: str, fill: Fill, width: int, height: int) -> list[Text]:
        """rich's own Layout and Panel take several times as long, and the search pays for that."""
        lines = _fitted(fill(self._search, width - 4, height - 2), width - 4, height - 2)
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


def _bound(search: Search) -> str:
    return "" if search.lower_bound is None else f", bound {show_bound(search.objective, search.lower_bound)}"


def _title(search: Search, width: int) -> Text:
    instance = search.instance
    best = f" best {show_number(search.objective)}{_bound(search)} "
    about = f" {instance.name} · n = {instance.size} · team {search.team.name} · seed {search.seed}"
    if width < len(best) + 16:
        return Text(best.strip(), "bold green")
    return Text.assemble(
        (" teamsim ", "bold reverse"), cell(about, width - 9 - len(best)), (best, "bold green reverse")
    )


def _progress(search: Search, width: int) -> Text:
    stop, iterations = search.stop, search.state.iterations
    if search.pool.compiling:
        spinner = _SPINNER[int(time.monotonic() / FRAME_SECONDS) % len(_SPINNER)]
        return Text(f" {spinner} {_compiling(search)}", "yellow")
    parts = [
        f"{search.elapsed:.1f}" + ("" if stop.time is None else f" of {stop.time:g}") + " s",
        f"iteration {iterations}" + ("" if stop.iterations is None else f" of {stop.iterations}"),
        *([] if stop.work is None else [f"work {search.work:.1f} of {stop.work:g}"]),
        *([] if stop.target is None else [f"target {stop.target:.10g}"]),
    ]
    label = " " + " · ".join(parts).ljust(32)
    return Text.assemble(
        " ",
        bar(stop.progress(search.elapsed, iterations, search.work), width - len(label) - 2, "green"),
        label,
    )


def _compiling(search: Search) -> str:
    names = ", ".join(sorted({name.strip("_") for name, _ in search.pool.compiling.values()}))
    done = f"{search.pool.compiled} parts in {search.pool.compile_seconds():.0f} s"
    return f"{search.pool.describe_compiling()}: {done}, now {printable(names)}"
