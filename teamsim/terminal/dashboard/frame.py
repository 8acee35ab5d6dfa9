"""Lays out the dashboard: a header, and under it two columns of two panels each."""

from collections.abc import Callable

from rich.console import Console, ConsoleOptions, RenderResult
from rich.segment import Segment
from rich.text import Text

from teamsim.core.snapshot import Snapshot
from teamsim.terminal.dashboard.agent_panel import agent_lines, agent_lines_wanted
from teamsim.terminal.dashboard.chart_panel import chart_lines
from teamsim.terminal.dashboard.header import progress_line, title_line
from teamsim.terminal.dashboard.memory_panel import memory_lines, memory_lines_wanted
from teamsim.terminal.dashboard.solution_panel import solution_lines
from teamsim.terminal.output import DIM
from teamsim.workers.compile_status import CompileStatus

# A smaller terminal shows only the header and the agents.
_LEAST_WIDTH = 64
_LEAST_HEIGHT = 16

_LEFT_PERCENT = 55
_LEAST_LEFT_WIDTH = 45
_MOST_LEFT_WIDTH = 100
_LEAST_RIGHT_WIDTH = 24
_LEAST_LOWER_PANEL_HEIGHT = 6

_BORDER_WIDTH = 4
"""A line and a space on each side."""
_BORDER_HEIGHT = 2

FillPanel = Callable[[Snapshot, int, int], list[Text]]
"""Gives a panel's lines for a width and a height. What does not fit is cropped."""


class Frame:
    """One picture of the search, at whatever size the terminal has when it is drawn."""

    def __init__(self, snapshot: Snapshot, compiling: CompileStatus) -> None:
        self._snapshot = snapshot
        self._compiling = compiling

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for line in self.lines(options.max_width, options.height or options.size.height):
            yield from line.render(console)
            yield Segment.line()

    def lines(self, width: int, height: int) -> list[Text]:
        """Exactly `height` lines of exactly `width` cells."""
        header = [title_line(self._snapshot, width), progress_line(self._snapshot, self._compiling, width)]
        body_height = height - len(header)
        if width < _LEAST_WIDTH or height < _LEAST_HEIGHT:
            return _fitted(header + agent_lines(self._snapshot, width, body_height), width, height)
        left_width = _left_width(width)
        left = self._left_column(left_width, body_height)
        right = self._right_column(width - left_width, body_height)
        body = [left_line + right_line for left_line, right_line in zip(left, right, strict=True)]
        return _fitted(header, width, len(header)) + body

    def _left_column(self, width: int, height: int) -> list[Text]:
        upper = _upper_panel_height(agent_lines_wanted(self._snapshot), height)
        return [
            *self._panel("agents", agent_lines, width, upper),
            *self._panel("best by iteration (log scale)", chart_lines, width, height - upper),
        ]

    def _right_column(self, width: int, height: int) -> list[Text]:
        wanted = memory_lines_wanted(self._snapshot, entries=max(2, height // 7))
        upper = _upper_panel_height(wanted, height)
        return [
            *self._panel("memory", memory_lines, width, upper),
            *self._panel("best solution", solution_lines, width, height - upper),
        ]

    def _panel(self, title: str, fill: FillPanel, width: int, height: int) -> list[Text]:
        """rich's own Layout and Panel take several times as long, and the search pays for that."""
        inner_width = width - _BORDER_WIDTH
        inner_height = height - _BORDER_HEIGHT
        lines = _fitted(fill(self._snapshot, inner_width, inner_height), inner_width, inner_height)
        rule = "─" * (width - len(f"╭─ {title} ╮"))
        return [
            Text.assemble(("╭─ ", DIM), (title, "bold"), (f" {rule}╮", DIM)),
            *(Text.assemble(("│ ", DIM), line, (" │", DIM)) for line in lines),
            Text.assemble(("╰" + "─" * (width - len("╰╯")) + "╯", DIM)),
        ]


def _left_width(width: int) -> int:
    wanted = max(width * _LEFT_PERCENT // 100, _LEAST_LEFT_WIDTH)
    return min(wanted, width - _LEAST_RIGHT_WIDTH, _MOST_LEFT_WIDTH)


def _upper_panel_height(lines_wanted: int, column_height: int) -> int:
    return min(lines_wanted + _BORDER_HEIGHT, column_height - _LEAST_LOWER_PANEL_HEIGHT)


def _fitted(lines: list[Text], width: int, height: int) -> list[Text]:
    """Cropped or padded to exactly this size."""
    blank = [Text() for _ in range(height - len(lines))]
    lines = (lines + blank)[:height]
    for line in lines:
        line.truncate(width, overflow="crop", pad=True)
    # Assembling turns a line's own style into a span, so that it does not spread to what is added to it.
    return [Text.assemble(line) for line in lines]
