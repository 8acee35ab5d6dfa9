"""Reads the cost matrix that goes with a table of places. Rows are where an edge starts."""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.table import (
    MOST_TITLE_ROWS,
    Row,
    doubted_marks,
    parse_numbers,
    split_rows,
    thousands_notes,
)
from teamsim.files.text import is_number, loose
from teamsim.problems.geometry.network import LARGEST_NUMBER, MOST_MATRIX_ROWS

_HOW_TO_FORBID = "; write inf for an edge that is forbidden"


class _Line(NamedTuple):
    """A row kept as one string, because its cells would take ten times the room."""

    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        return self.text.split("\0")


def read_matrix(
    source: Source, ids: Sequence[object], labels: Sequence[str] | None
) -> tuple[Array, list[str]]:
    """With the places' ids or names above the columns, before the rows, both or neither. Without them,
    the order is the table's. The shape tells which, because ids may be numbers. Returns notes too."""
    size, delimiter, places = len(ids), _delimiter(source, len(ids)), _Places(source, ids, labels)
    lines = _lines(source, delimiter, size)
    top, body, has_header = lines[0], lines[-size:], len(lines) > size
    has_names = any(len(line.cells) > size for line in body)
    notes = [*source.notes, *thousands_notes(source)]
    notes += _doubt_labels(source, places, body, has_header, has_names)
    starts = columns = np.arange(size)
    if has_names:
        starts = columns = places.of([(line.number, line.cells[0]) for line in body])
    if has_header:
        has_corner = len(top.cells) > size
        if has_corner and re.match(r"to\b.*\bfrom", top.cells[0], re.IGNORECASE):
            raise source.error(
                "a row must hold the costs from its place, not to it; transpose the matrix", top.number
            )
        columns = places.of([(top.number, each) for each in top.cells[has_corner:]])
        starts = starts if has_names else columns
    matrix, doubted = np.empty((size, size)), doubted_marks(source, delimiter)
    for start, line in zip(starts, body, strict=True):
        row, own_column = Row(line.number, line.cells[has_names:]), int((columns == start).argmax())
        matrix[start, columns] = _costs(source, row, size, own_column, doubted)
    return matrix, notes


def _doubt_labels(
    source: Source, places: "_Places", body: list[_Line], has_header: bool, has_names: bool
) -> list[str]:
    """A matrix that lacks a row or a column has the right shape if its numbered labels pass for costs.
    Costs may happen to look like labels too, but then the diagonal is all alike."""
    first_row = not has_header and places.resemble(body[0].cells[has_names:])
    first_column = not has_names and places.resemble([line.text.partition("\0")[0] for line in body])
    if not (first_row or first_column):
        return []
    what = f"the first {'row' if first_row else 'column'} looks like a header"
    diagonal = {tuple(line.cells[at : at + 1]) for at, line in enumerate(body, has_names)}
    if len(diagonal) > 1:
        raise source.error(
            f"{what}, and then a place's costs are missing; is the file whole?", body[0].number
        )
    return [f"in {source.stem}, {what}, but is read as costs"] if first_row and first_column else []


def _lines(source: Source, delimiter: str, size: int) -> list[_Line]:
    """One for each place, and perhaps a header."""
    if size > MOST_MATRIX_ROWS:
        raise source.error(f"there are {size} places, and the limit for a matrix is {MOST_MATRIX_ROWS:,}")
    rows = itertools.dropwhile(lambda row: _is_title(row, size), map(_trimmed, split_rows(source, delimiter)))
    lines = [_Line(line, "\0".join(cells)) for line, cells in itertools.islice(rows, size + 2)]
    if len(lines) not in (size, size + 1):
        found = f"more than {size + 1}" if len(lines) > size else len(lines)
        raise source.error(
            f"it has {found} rows, and there are {size} places; is it the right file, and whole?"
        )
    return lines


class _Places:
    def __init__(self, source: Source, ids: Sequence[object], labels: Sequence[str] | None) -> None:
        self._source = source
        self._indices = [
            {str(each): place for place, each in enumerate(names)} for names in (ids, labels or ())
        ]

    def resemble(self, cells: list[str]) -> bool:
        """Whether these are all the ids or, after a corner, three or more ids or numbers in a row."""
        if len(cells) > 1 and any(set(cells) == set(index) for index in self._indices):
            return True
        rest, counting = cells[1:], [str(each) for each in range(len(cells) + 1)]
        are_ids = len(set(rest) & set(self._indices[0])) == len(rest)
        return len(rest) >= 3 and (
            are_ids or any(rest == counting[first : first + len(rest)] for first in range(3))
        )

    def of(self, named: list[tuple[int, str]]) -> Array:
        """By ids, or by names if more of them fit."""
        index = max(self._indices, key=lambda each: sum(name in each for _, name in named))
        alike = {loose(name): place for name, place in index.items()}
        found: dict[int, None] = {}
        for line, name in named:
            place = index.get(name, alike.get(loose(name)) if len(alike) == len(index) else None)
            if place is None:
                raise self._source.error(str(InputError.unknown("place", name, index)), line)
            if place in found:
                raise self._source.error(f"{name!r} is given twice", line)
            found[place] = None
        if len(found) != len(self._indices[0]):
            raise self._source.error(
                f"it names {len(found)} places, and there are {len(self._indices[0])}", named[0][0]
            )
        return np.array(list(found))


def _delimiter(source: Source, size: int) -> str:
    """Told from the last row, whose name may hold other separators: the one that sets most numbers apart.
    Commas come late, because they may be decimal marks."""
    last = re.sub(r'"[^"]*"', "", source.text.rstrip("\n\t ,;").rpartition("\n")[2])
    present = [each for each in "\t;|, " if each in last]

    def fit(delimiter: str) -> tuple[bool, int]:
        cells = last.split(delimiter)
        return len(cells) >= size - 1, sum(is_number(cell.strip().replace(",", ".")) for cell in cells)

    return max(present, key=fit, default=",")


def _trimmed(row: Row) -> Row:
    while not row.cells[-1]:
        row.cells.pop()
    return row


def _is_title(row: Row, size: int) -> bool:
    is_text = not any(is_number(each.replace(",", ".")) for each in row.cells)
    return row.line <= MOST_TITLE_ROWS and is_text and sum(map(bool, row.cells)) < min(size, max(2, size - 1))


def _costs(source: Source, row: Row, size: int, diagonal: int, doubted: str) -> Array:
    cells = row.cells + [""] * (len(row.cells) == size - 1 == diagonal)
    if len(cells) != size:
        raise source.error(f"this row has {len(cells)} costs, and there are {size} places", row.line)
    cells[diagonal] = "0"
    if "" in cells:
        raise source.error(f"a cost is empty{_HOW_TO_FORBID}", row.line)
    costs = _parsed(source, row.line, cells, doubted)
    is_wrong = (costs < 0) | (np.isfinite(costs) & (costs > LARGEST_NUMBER))
    if is_wrong.any():
        column = int(is_wrong.argmax())
        cause = "negative" if costs[column] < 0 else "above the limit of 1e15"
        raise source.error(f"the cost {cells[column][:30]} is {cause}{_HOW_TO_FORBID}", row.line)
    return costs


def _parsed(source: Source, line: int, cells: list[str], doubted: str) -> Array:
    if not re.search("[^0-9]" if "." in doubted else "[^0-9.]", "".join(cells)):
        with suppress(ValueError):
            return np.array(cells, float)
    return np.array(parse_numbers(source, "cost", [line] * len(cells), cells, doubted, _HOW_TO_FORBID))
