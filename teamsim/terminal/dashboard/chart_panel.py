"""The panel that charts the best objective against the iterations."""

import numpy as np
from rich.text import Text

from teamsim.core.problem import Array
from teamsim.core.snapshot import Snapshot
from teamsim.files.display import show_number
from teamsim.terminal.dashboard.canvas import Canvas
from teamsim.terminal.output import DIM

_LINEAR_PART = 1e-3
"""The scale is about linear within this part of the best objective, and logarithmic above."""
_LEAST_ROWS_FOR_MIDDLE_LABEL = 5


class _LogScale:
    """A level is the logarithm of the distance to the best, or the first gains would flatten the rest."""

    def __init__(self, first: float, best: float) -> None:
        self.first = first
        self.best = best
        self._unit = _LINEAR_PART * abs(best) or _LINEAR_PART * abs(first) or 1.0
        self._top_level = np.log1p((first - best) / self._unit)

    def heights(self, objectives: list[float]) -> Array:
        """From 0 for the best to 1 for the first."""
        distances = np.array([objective - self.best for objective in objectives])
        return np.log1p(distances / self._unit) / (self._top_level or 1)

    def objective_at(self, height: float) -> float:
        objective = self.best + self._unit * float(np.expm1(self._top_level * height))
        return round(objective) if isinstance(self.best, int) else objective


def chart_lines(snapshot: Snapshot, width: int, height: int) -> list[Text]:
    if not snapshot.history:
        return [Text("no solution yet", DIM)]
    rows = height - 1  # The last line is the axis.
    if rows < 1:
        return []
    scale = _LogScale(first=snapshot.history[0].objective, best=snapshot.history[-1].objective)
    labels = _labels_by_row(scale, rows)
    margin = max(len(label) for label in labels.values())
    canvas = Canvas(max(1, width - margin - 1), rows)
    _draw_staircase(canvas, snapshot, scale)

    lines = []
    for number, row in enumerate(canvas.rows()):
        axis = f"{labels[number]}┤" if number in labels else "│"
        lines.append(Text.assemble((axis.rjust(margin + 1), DIM), row))
    origin = " " * margin + "└0"
    lines.append(Text(origin + f" iteration {snapshot.iterations}".rjust(width - len(origin), "─"), DIM))
    return lines


def _labels_by_row(scale: _LogScale, rows: int) -> dict[int, str]:
    bottom = rows - 1
    labels = {0: show_number(scale.first), bottom: show_number(scale.best)}
    if rows >= _LEAST_ROWS_FOR_MIDDLE_LABEL and scale.first > scale.best:
        middle = bottom // 2
        labels[middle] = show_number(scale.objective_at(1 - middle / bottom))
    return labels


def _draw_staircase(canvas: Canvas, snapshot: Snapshot, scale: _LogScale) -> None:
    """Each best is level from its own iteration to the next one's, and the last one to the present."""
    edges = np.array([*(improvement.iteration for improvement in snapshot.history), snapshot.iterations])
    x = edges / max(1, snapshot.iterations) * (canvas.width - 1)
    y = scale.heights([improvement.objective for improvement in snapshot.history]) * (canvas.height - 1)
    corners = np.column_stack([np.repeat(x, 2)[1:-1], np.repeat(y, 2)])
    canvas.lines(corners[:-1], corners[1:], "green")
