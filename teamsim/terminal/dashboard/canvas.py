"""Draws with Braille characters, which give each terminal cell two by four dots."""

from itertools import pairwise

import numpy as np
from rich.text import Span, Text

from teamsim.core.problem import Array

_DOTS_ACROSS = 2
_DOTS_DOWN = 4
_BLANK_BRAILLE = 0x2800
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
"""What each dot of a cell adds to the blank character's code point, by row and column."""
_MOST_SAMPLES = 400_000
"""Lines that are longer than this in all are drawn dotted, which bounds the time of a frame."""


class Canvas:
    """Dots are counted from the bottom left. A cell takes the style that was last drawn in it."""

    def __init__(self, columns: int, rows: int) -> None:
        self.width = _DOTS_ACROSS * columns
        self.height = _DOTS_DOWN * rows
        self._bits = np.zeros((rows, columns), np.int64)
        self._style_numbers = np.zeros((rows, columns), np.int64)
        self._styles = [""]

    def dots(self, points: Array, style: str) -> None:
        """Each point sets the nearest dot."""
        x = np.clip(points[:, 0] + 0.5, 0, self.width - 1).astype(int)
        y = np.clip(points[:, 1] + 0.5, 0, self.height - 1).astype(int)
        row, row_in_cell = np.divmod(self.height - 1 - y, _DOTS_DOWN)
        column, column_in_cell = np.divmod(x, _DOTS_ACROSS)
        np.bitwise_or.at(self._bits, (row, column), _DOT_BITS[row_in_cell, column_in_cell])
        self._style_numbers[row, column] = len(self._styles)
        self._styles.append(style)

    def lines(self, starts: Array, ends: Array, style: str) -> None:
        """Each line is sampled about once a dot, with both its ends. All samples are computed at once."""
        lengths = np.abs(ends - starts).max(axis=1, initial=0)
        spacing = max(1.0, lengths.sum() / _MOST_SAMPLES)
        counts = (lengths / spacing).astype(int) + 2
        first_sample = counts.cumsum() - counts
        line = np.repeat(np.arange(len(counts)), counts)  # Of each sample.
        along = (np.arange(len(line)) - first_sample[line]) / (counts[line] - 1)
        self.dots(starts[line] + (ends - starts)[line] * along[:, None], style)

    def rows(self) -> list[Text]:
        return [self._row(*row) for row in zip(self._bits, self._style_numbers, strict=True)]

    def _row(self, bits: Array, style_numbers: Array) -> Text:
        # A blank cell takes the style of the last drawn one, because rich takes its time over each span.
        last_drawn = np.maximum.accumulate(np.where(bits > 0, np.arange(len(bits)), 0))
        style_numbers = style_numbers[last_drawn]
        changes = np.flatnonzero(np.diff(style_numbers)) + 1
        edges = [0, *changes.tolist(), len(bits)]
        spans = [Span(start, end, self._styles[style_numbers[start]]) for start, end in pairwise(edges)]
        characters = [chr(_BLANK_BRAILLE + cell) if cell else " " for cell in bits.tolist()]
        return Text("".join(characters), spans=spans)
