"""Draws with Braille characters, which give each terminal cell two by four dots."""

from itertools import pairwise

import numpy as np
from rich.text import Span, Text

from teamsim.core.problem import Array, Drawing

_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_MOST_SAMPLES = 400_000


class Canvas:
    """Dots are counted from the bottom left. A cell takes the style that was last drawn in it."""

    def __init__(self, columns: int, rows: int) -> None:
        self.width, self.height = 2 * columns, 4 * rows
        self._cells = np.zeros((rows, columns), np.int64)
        self._layers = np.zeros((rows, columns), np.int64)
        self._styles = [""]

    def dots(self, points: Array, style: str) -> None:
        x = np.clip(points[:, 0] + 0.5, 0, self.width - 1).astype(int)
        y = self.height - 1 - np.clip(points[:, 1] + 0.5, 0, self.height - 1).astype(int)
        self._styles.append(style)
        np.bitwise_or.at(self._cells, (y // 4, x // 2), _DOT_BITS[y % 4, x % 2])
        self._layers[y // 4, x // 2] = len(self._styles) - 1

    def lines(self, starts: Array, ends: Array, style: str) -> None:
        lengths = np.abs(ends - starts).max(axis=1, initial=0)
        counts = (lengths / max(1.0, lengths.sum() / _MOST_SAMPLES)).astype(int) + 2
        line = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(line)) - (counts.cumsum() - counts)[line]) / (counts[line] - 1)
        self.dots(starts[line] + (ends - starts)[line] * along[:, None], style)

    def rows(self) -> list[Text]:
        return [self._row(cells, layers) for cells, layers in zip(self._cells, self._layers, strict=True)]

    def _row(self, cells: Array, layers: Array) -> Text:
        # A blank cell joins the run before it, because rich takes its time over each span.
        layers = layers[np.maximum.accumulate(np.where(cells > 0, np.arange(len(cells)), 0))]
        edges = [0, *(np.flatnonzero(np.diff(layers)) + 1).tolist(), len(cells)]
        spans = [Span(start, end, self._styles[layers[start]]) for start, end in pairwise(edges)]
        return Text("".join(chr(0x2800 + cell) if cell else " " for cell in cells.tolist()), spans=spans)


def draw(drawing: Drawing, columns: int, rows: int) -> list[Text]:
    """A solution, centred and in proportion."""
    canvas = Canvas(columns, rows)
    room = np.array([canvas.width - 1, canvas.height - 1])
    points = drawing.points - drawing.points.min(axis=0)
    points = points / max(float((points.max(axis=0) / room).max()), 1e-300)
    points += (room - points.max(axis=0)) / 2
    canvas.dots(points, "bright_black")
    if drawing.minor_lines is not None:
        canvas.lines(points[drawing.minor_lines[:, 0]], points[drawing.minor_lines[:, 1]], "bright_black")
    canvas.dots(points[drawing.chosen], "cyan")
    canvas.lines(points[drawing.lines[:, 0]], points[drawing.lines[:, 1]], "cyan")
    return canvas.rows()
