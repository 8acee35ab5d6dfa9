"""Reads the cost matrix that goes with a table of places. Rows are where an edge starts."""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from teamsim.engine.errors import InputError
from teamsim.engine.problem import Array
from teamsim.engine.table import Row, parse_numbers, split_rows
from teamsim.engine.text import Source, is_number
from teamsim.problems.network import MOST_MATRIX_ROWS

_MOST_TITLE_ROWS = 20
_NOT_PLAIN = {";": re.compile(r"[^0-9 ]"), ",": re.compile(r"[^0-9. ]")}


def read_matrix(source: Source, ids: Sequence[object], labels: Sequence[str] | None) -> Array:
    """With the places' ids or names above the columns, before the rows, both or neither. Without them,
    the order is the table's. The shape tells which, because ids may be numbers."""
    size = len(ids)
    if size > MOST_MATRIX_ROWS:
        raise source.error(f"there are {size} places, and the limit for a matrix is {MOST_MATRIX_ROWS:,}")
    delimiter = _delimiter(source, size)
    rows = itertools.dropwhile(lambda row: _is_title(row, size), map(_trimmed, split_rows(source, delimiter)))
    # Each row is kept as one string, because its cells would take ten times the room.
    packed = [(line, "\0".join(cells)) for line, cells in itertools.islice(rows, size + 2)]
    if len(packed) not in (size, size + 1):
        found = f"more than {size + 1}" if len(packed) > size else len(packed)
        raise source.error(
            f"it has {found} rows, and there are {size} places; is it the right file, and whole?"
        )
    (top_line, top), body, places = packed[0], packed[-size:], _Places(source, ids, labels)
    has_names = max(text.count("\0") for _, text in body) >= size
    if len(packed) == size > 1 and _is_header(top.split("\0")[has_names:], places, body, has_names):
        raise source.error(
            "this row looks like a header, and then a row is missing; is the file cut short?", top_line
        )
    starts = columns = np.arange(size)
    if has_names:
        starts = columns = places.of([(line, text.partition("\0")[0]) for line, text in body])
    if len(packed) > size:
        columns = places.of([(top_line, each) for each in top.split("\0")[top.count("\0") >= size :]])
        starts = starts if has_names else columns
    matrix = np.empty((size, size))
    for start, (line, text) in zip(starts, body, strict=True):
        row, diagonal = Row(line, text.split("\0")[has_names:]), int((columns == start).argmax())
        matrix[start, columns] = _costs(source, row, size, diagonal, delimiter)
    return matrix


def _is_header(cells: list[str], places: "_Places", rows: list[tuple[int, str]], has_names: bool) -> bool:
    """A first row of costs may happen to equal the ids, but then the diagonal is all alike."""
    if not places.are_all(cells):
        return False
    return len({tuple(text.split("\0")[at + has_names :][:1]) for at, (_, text) in enumerate(rows)}) > 1


class _Places:
    def __init__(self, source: Source, ids: Sequence[object], labels: Sequence[str] | None) -> None:
        self._source = source
        self._indices = [
            {str(each): place for place, each in enumerate(names)} for names in (ids, labels or ())
        ]

    def of(self, named: list[tuple[int, str]]) -> Array:
        """By ids, or by names if more of them fit."""
        index = max(self._indices, key=lambda each: sum(name in each for _, name in named))
        seen = set()
        for line, name in named:
            if name not in index or name in seen:
                cause = (
                    f"{name!r} is given twice"
                    if name in seen
                    else str(InputError.unknown("place", name, index))
                )
                raise self._source.error(cause, line)
            seen.add(name)
        if missing := [each for each in self._indices[0] if each not in seen][
            : len(self._indices[0]) - len(seen)
        ]:
            raise self._source.error(
                f"the header lacks a place, such as {missing[0]!r}", named[0][0] if named else None
            )
        return np.array([index[name] for _, name in named])


def _delimiter(source: Source, size: int) -> str:
    """Commas come late, because they may be decimal marks."""
    last = source.text.rstrip("\n\t ,;").rpartition("\n")[2]
    unquoted = re.sub(r'"[^"]*"', "", last)
    return next((each for each in "\t;|," if unquoted.count(each) >= max(1, size - 2)), None) or next(
        (each for each in "\t;|, " if each in unquoted), ","
    )


def _trimmed(row: Row) -> Row:
    while not row.cells[-1]:
        row.cells.pop()
    return row


def _is_title(row: Row, size: int) -> bool:
    is_text = not any(is_number(each.replace(",", ".")) for each in row.cells)
    return (
        row.line <= _MOST_TITLE_ROWS and is_text and sum(map(bool, row.cells)) < min(size, max(2, size - 1))
    )


def _costs(source: Source, row: Row, size: int, diagonal: int, delimiter: str) -> Array:
    cells = row.cells + [""] * (len(row.cells) == size - 1 == diagonal)
    if len(cells) != size:
        raise source.error(f"this row has {len(cells)} costs, and there are {size} places", row.line)
    cells[diagonal] = "0"
    if "" in cells:
        raise source.error("a cost is empty; write inf for an edge that is forbidden", row.line)
    if not _NOT_PLAIN[";" if delimiter == ";" else ","].search(" ".join(cells)):
        with suppress(ValueError):
            return np.array(cells, float)
    return np.array(parse_numbers(source, "cost", [row.line] * size, cells, delimiter))
