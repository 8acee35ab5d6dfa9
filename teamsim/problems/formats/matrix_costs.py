"""Reads the costs in a matrix's cells, and what stands for a missing edge."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.cells import Notation, decimal_mark_in, doubted_marks, parse_numbers, thousands_notes
from teamsim.files.numbers import LONGEST_QUOTED, finite_number
from teamsim.problems.formats.matrix_grid import NO_EDGE_WORDS, Grid, PackedRow
from teamsim.problems.formats.matrix_layout import Layout
from teamsim.problems.geometry.numbers import LARGEST_NUMBER, fault_of

_HOW_TO_FORBID = "; write inf for an edge that is forbidden"
_USUAL_NO_EDGE = -1
_LEAST_TRIANGLE = 3


class Costs(NamedTuple):
    matrix: Array
    """Infinite where an edge is forbidden."""
    notes: list[str]
    are_minutes: bool = False


class CostReader:
    """Reads cells row by row, and remembers what the user should be told."""

    def __init__(self, source: Source, notation: Notation, options: Mapping[str, str]) -> None:
        self._source = source
        self._notation = notation._replace(allows_times=True)
        self.no_edge = finite_number(options["no_edge"], "no_edge") if "no_edge" in options else None
        self.has_times = False
        self._first_plain_line: int | None = None
        self._unit = ""
        self._first_mark: tuple[int, str] | None = None

    def read(self, lines: Sequence[int], cells: list[str]) -> Array:
        """NaN for a cell that is empty or has the option's number, and inf for one that forbids its edge."""
        marked = []
        if not NO_EDGE_WORDS.isdisjoint(map(str.lower, cells)):
            marked = [at for at, cell in enumerate(cells) if cell.lower() in NO_EDGE_WORDS]
        texts = list(cells)
        for at in marked:
            texts[at] = str(_USUAL_NO_EDGE)
        costs, is_time, unit = parse_numbers(
            self._source, "cost", lines, texts, self._notation, _HOW_TO_FORBID
        )
        self._check_unit(unit, lines[0])

        is_marked = costs == _USUAL_NO_EDGE
        if is_marked.any() and self._first_mark is None:
            at = int(is_marked.argmax())
            self._first_mark = lines[at], cells[at]
        costs[is_marked] = np.inf
        if self.no_edge is not None:
            costs[costs == self.no_edge] = np.nan
        is_wrong = (costs < 0) | (np.isfinite(costs) & (costs > LARGEST_NUMBER))
        if is_wrong.any():
            at = int(is_wrong.argmax())
            cause = f"the cost {cells[at][:LONGEST_QUOTED]} is {fault_of(costs[at])}"
            raise self._source.error(cause + _HOW_TO_FORBID, lines[at])

        self.has_times |= bool(is_time.any())
        is_plain = ~is_time & np.isfinite(costs) & (costs > 0)
        if self._first_plain_line is None and is_plain.any():
            self._first_plain_line = lines[int(is_plain.argmax())]
        return costs

    def _check_unit(self, unit: str, line: int) -> None:
        if unit and self._unit and unit != self._unit:
            raise self._source.error(f"cost: both {self._unit} and {unit} occur; use one unit", line)
        self._unit = self._unit or unit

    def notes(self) -> list[str]:
        source = self._source
        notes = thousands_notes(source)
        if self._first_mark is not None:
            line, cell = self._first_mark
            notes.append(f"{called(source)}: {cell} forbids an edge, as on {source.where(line)}")
        if self.has_times and self._first_plain_line is not None:
            where = source.where(self._first_plain_line)
            notes.append(f"{called(source)}: beside times, a plain number counts as minutes, as on {where}")
        return notes


def called(source: Source) -> str:
    """In a note."""
    if source.title:
        return f"sheet {source.title!r}"
    return source.name if source.row_labels else source.stem


def read_costs(grid: Grid, layout: Layout, options: Mapping[str, str], *, is_alone: bool = False) -> Costs:
    """In the order of the layout's rows. Whatever stands on the diagonal counts as 0."""
    source = grid.source
    reader = CostReader(source, _notation(grid, layout), options)
    size = len(layout.rows)
    matrix = np.empty((size, size))
    for place, row in enumerate(layout.rows):
        cells = _cost_cells(row, layout.columns)
        cells[place] = ""
        matrix[place] = reader.read([row.line] * size, cells)

    notes = [*(f"{called(source)}: {note}" for note in layout.notes), *reader.notes()]
    lines = np.array([row.line for row in layout.rows])
    is_upper = lines[:, None] < lines
    is_blank = np.isnan(matrix) | (matrix == 0) if is_alone and size >= _LEAST_TRIANGLE else np.isnan(matrix)
    blank_halves = [half for half in (is_upper, is_upper.T) if is_blank[half].all()]
    if len(blank_halves) == 1 and size >= _LEAST_TRIANGLE:
        matrix = np.where(blank_halves[0], matrix.T, matrix)
        notes.append(f"{called(source)}: only one triangle is filled, so costs are the same both ways")
    else:
        _refuse_short_rows(source, layout)
    np.fill_diagonal(matrix, 0)
    is_empty = np.isnan(matrix)
    if is_empty.any() and reader.no_edge is None:
        where = source.where(int(lines[is_empty.any(axis=1)].min()))
        notes.append(f"{called(source)}: an empty cell forbids an edge, as on {where}")
    matrix[is_empty] = np.inf
    return Costs(matrix, notes + zero_notes(source, matrix), reader.has_times)


def _cost_cells(row: PackedRow, columns: list[int]) -> list[str]:
    cells = row.cells
    cells += [""] * (max(columns) + 1 - len(cells))
    return [cells[column] for column in columns]


def _notation(grid: Grid, layout: Layout) -> Notation:
    doubted = doubted_marks(grid.source, grid.delimiter)
    if "." not in doubted and not any("," in row.text for row in layout.rows):
        return Notation(doubted)
    marked_rows = (row for row in layout.rows if "," in row.text or "." in row.text)
    cells = (cell for row in marked_rows for cell in _cost_cells(row, layout.columns))
    return Notation(doubted, settled=decimal_mark_in(cells))


def _refuse_short_rows(source: Source, layout: Layout) -> None:
    """A cell that is not even there may have been lost anywhere in its row."""
    last = max(layout.columns)
    for row, diagonal in zip(layout.rows, layout.columns, strict=True):
        needed = last if diagonal == last else last + 1
        if row.width < needed:
            count = sum(column < row.width for column in layout.columns)
            cause = f"this row has {count} costs, and there are {len(layout.rows)} places"
            raise source.error(cause, row.line)


def zero_notes(source: Source, matrix: Array) -> list[str]:
    """Zeros all along a row or a column are a known way to leave a tour open, and need no note."""
    is_zero = matrix == 0
    is_doubtful = is_zero & ~is_zero.all(axis=0) & ~is_zero.all(axis=1)[:, None]
    np.fill_diagonal(is_doubtful, False)
    if not is_doubtful.any():
        return []
    return [
        f"{called(source)}: {is_doubtful.sum()} of the costs between different places are 0, so those edges "
        "are free; if 0 means that there is no edge or no figure, add --set no_edge=0"
    ]
