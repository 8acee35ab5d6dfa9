"""Reads the cost matrix that goes with a table of places. Rows are where an edge starts.

The places' ids or names may stand above the columns (a header), before the rows (row names), in both
positions or in neither. The shape tells which, because ids may be numbers.
"""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.cells import doubted_marks, parse_numbers, thousands_notes
from teamsim.files.numbers import LONGEST_QUOTED, is_number_with_either_mark
from teamsim.files.table import MOST_TITLE_ROWS, Row, split_rows
from teamsim.files.text import loose, loose_index
from teamsim.problems.geometry.network import MOST_MATRIX_ROWS
from teamsim.problems.geometry.numbers import LARGEST_NUMBER, fault_of

_HOW_TO_FORBID = "; write inf for an edge that is forbidden"
_DELIMITERS = "\t;|, "
"""In order of preference. Commas come late, because they may be decimal marks."""
_TRANSPOSED_CORNER = re.compile(r"to\b.*\bfrom", re.IGNORECASE)
_LEAST_TELLING_LABELS = 3
"""Fewer numbers than this too often look like labels by chance."""


class _PackedRow(NamedTuple):
    """A row kept as one string, because its cells would take ten times the room."""

    line: int
    text: str
    """The cells, joined by a character that no text file has."""

    @property
    def cells(self) -> list[str]:
        return self.text.split("\0")

    @property
    def first_cell(self) -> str:
        return self.text.partition("\0")[0]


class _Layout(NamedTuple):
    header: _PackedRow | None
    body: list[_PackedRow]
    """A row for each place."""
    has_row_names: bool

    @property
    def first_cost(self) -> int:
        """The column in which the costs start."""
        return 1 if self.has_row_names else 0


class _PlaceIndex:
    """Finds the table's places by their ids or by their names."""

    def __init__(self, source: Source, ids: Sequence[object], labels: Sequence[str] | None) -> None:
        self._source = source
        self.size = len(ids)
        self._by_id = {str(each): place for place, each in enumerate(ids)}
        self._by_name = {name: place for place, name in enumerate(labels or ())}

    def look_like_labels(self, cells: list[str]) -> bool:
        """Whether these are all the ids or names or, after a corner, several ids or numbers in a row."""
        if len(cells) > 1 and set(cells) in (set(self._by_id), set(self._by_name)):
            return True
        after_corner = cells[1:]
        count = len(after_corner)
        if count < _LEAST_TELLING_LABELS:
            return False
        if len(self._by_id.keys() & after_corner) == count:
            return True
        # They start at 2 if the corner is itself the label 1.
        return any(after_corner == list(map(str, range(first, first + count))) for first in (0, 1, 2))

    def places(self, named: list[tuple[int, str]]) -> Array:
        """The place of each name, which comes with its line: by ids, or by names if more of them fit."""
        index = max(self._by_id, self._by_name, key=lambda each: sum(name in each for _, name in named))
        by_loose_name = loose_index(index)
        places = []
        seen = set()
        for line, name in named:
            place = index.get(name, by_loose_name.get(loose(name)))
            if place is None:
                raise self._source.error(str(InputError.unknown("place", name, index)), line)
            if place in seen:
                raise self._source.error(f"{name!r} is given twice", line)
            places.append(place)
            seen.add(place)
        if len(places) != self.size:
            first_line, _ = named[0]
            raise self._source.error(f"it names {len(places)} places, and there are {self.size}", first_line)
        return np.array(places)


def read_matrix(
    source: Source, ids: Sequence[object], labels: Sequence[str] | None
) -> tuple[Array, list[str]]:
    """The costs in the order of the ids, and notes."""
    size = len(ids)
    if size > MOST_MATRIX_ROWS:
        raise source.error(f"there are {size} places, and the limit for a matrix is {MOST_MATRIX_ROWS:,}")
    delimiter = _delimiter(source, size)
    layout = _layout(source, delimiter, size)
    index = _PlaceIndex(source, ids, labels)
    notes = [*source.notes, *thousands_notes(source), *_doubt_labels(source, layout, index)]
    row_places, column_places = _places_of_rows_and_columns(source, layout, index)

    doubted = doubted_marks(source, delimiter)
    matrix = np.empty((size, size))
    for place, packed in zip(row_places, layout.body, strict=True):
        row = Row(packed.line, packed.cells[layout.first_cost :])
        diagonal = int((column_places == place).argmax())
        matrix[place, column_places] = _costs(source, row, size, diagonal, doubted)
    return matrix, notes


def _delimiter(source: Source, size: int) -> str:
    """Told from the last row, whose name may hold other separators: the one that sets most numbers apart."""
    last_row = source.text.rstrip("\n\t ,;").rpartition("\n")[2]
    unquoted = re.sub(r'"[^"]*"', "", last_row)

    def fit(delimiter: str) -> tuple[bool, int]:
        cells = unquoted.split(delimiter)
        has_enough_cells = len(cells) >= size - 1  # The diagonal may be empty.
        return has_enough_cells, sum(map(is_number_with_either_mark, cells))

    return max((each for each in _DELIMITERS if each in unquoted), key=fit, default=",")


def _layout(source: Source, delimiter: str, size: int) -> _Layout:
    trimmed = map(_without_empty_end, split_rows(source, delimiter))
    below_titles = itertools.dropwhile(lambda row: _is_title(row, size), trimmed)
    most_rows = size + 1
    rows = [
        _PackedRow(line, "\0".join(cells)) for line, cells in itertools.islice(below_titles, most_rows + 1)
    ]
    if not size <= len(rows) <= most_rows:
        found = f"more than {most_rows}" if len(rows) > most_rows else len(rows)
        raise source.error(
            f"it has {found} rows, and there are {size} places; is it the right file, and whole?"
        )
    header = rows[0] if len(rows) > size else None
    body = rows[-size:]
    return _Layout(header, body, has_row_names=any(len(row.cells) > size for row in body))


def _without_empty_end(row: Row) -> Row:
    while not row.cells[-1]:
        row.cells.pop()
    return row


def _is_title(row: Row, size: int) -> bool:
    """Words near the top, too few to be the header, even one that lacks a name."""
    if row.line > MOST_TITLE_ROWS or any(map(is_number_with_either_mark, row.cells)):
        return False
    least_in_header = size if size <= 2 else size - 1
    filled = [cell for cell in row.cells if cell]
    return len(filled) < least_in_header


def _doubt_labels(source: Source, layout: _Layout, index: _PlaceIndex) -> list[str]:
    """A matrix that lacks a row or a column has the right shape if its numbered labels pass for costs.
    Costs may happen to look like labels too, but then the diagonal is all alike."""
    first_row = layout.body[0].cells[layout.first_cost :]
    first_column = [row.first_cell for row in layout.body]
    doubts_row = layout.header is None and index.look_like_labels(first_row)
    doubts_column = not layout.has_row_names and index.look_like_labels(first_column)
    if not doubts_row and not doubts_column:
        return []
    doubt = f"the first {'row' if doubts_row else 'column'} looks like a header"
    # These are slices because a row may be too short to reach its diagonal.
    diagonal = {tuple(row.cells[at : at + 1]) for at, row in enumerate(layout.body, layout.first_cost)}
    if len(diagonal) > 1:
        cause = f"{doubt}, and then a place's costs are missing; is the file whole?"
        raise source.error(cause, layout.body[0].line)
    if doubts_row and doubts_column:
        return [f"in {source.stem}, {doubt}, but is read as costs"]
    return []


def _places_of_rows_and_columns(source: Source, layout: _Layout, index: _PlaceIndex) -> tuple[Array, Array]:
    """Names on one side alone hold for both. Without any, the order is the table's."""
    if layout.has_row_names:
        rows = index.places([(row.line, row.first_cell) for row in layout.body])
        columns = rows if layout.header is None else _places_in_header(source, layout.header, index)
        return rows, columns
    if layout.header is None:
        return np.arange(index.size), np.arange(index.size)
    columns = _places_in_header(source, layout.header, index)
    return columns, columns


def _places_in_header(source: Source, header: _PackedRow, index: _PlaceIndex) -> Array:
    names = header.cells
    if len(names) > index.size:
        corner = names.pop(0)
        if _TRANSPOSED_CORNER.match(corner):
            cause = "a row must hold the costs from its place, not to it; transpose the matrix"
            raise source.error(cause, header.line)
    return index.places([(header.line, name) for name in names])


def _costs(source: Source, row: Row, size: int, diagonal: int, doubted: str) -> Array:
    """The costs in one row. Whatever stands in the column `diagonal` counts as 0."""
    cells = list(row.cells)
    if len(cells) == size - 1 and diagonal == size - 1:
        cells.append("")  # An empty diagonal at the row's end has been trimmed away.
    if len(cells) != size:
        raise source.error(f"this row has {len(cells)} costs, and there are {size} places", row.line)
    cells[diagonal] = "0"
    if "" in cells:
        raise source.error(f"a cost is empty{_HOW_TO_FORBID}", row.line)
    costs = _parsed(source, row.line, cells, doubted)
    is_wrong = (costs < 0) | (np.isfinite(costs) & (costs > LARGEST_NUMBER))
    if is_wrong.any():
        column = int(is_wrong.argmax())
        cause = f"the cost {cells[column][:LONGEST_QUOTED]} is {fault_of(costs[column])}"
        raise source.error(cause + _HOW_TO_FORBID, row.line)
    return costs


def _parsed(source: Source, line: int, cells: list[str], doubted: str) -> Array:
    """A row of nothing but digits and trusted points needs no checks, and NumPy reads it far faster."""
    needs_checks = "[^0-9]" if "." in doubted else "[^0-9.]"
    if not re.search(needs_checks, "".join(cells)):
        with suppress(ValueError):
            return np.array(cells, float)
    return np.array(parse_numbers(source, "cost", [line] * len(cells), cells, doubted, _HOW_TO_FORBID))
