"""Reads CSV and TSV as spreadsheets save them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from teamsim.core.errors import InputError
from teamsim.core.source import Source
from teamsim.files.cells import doubted_marks, parse_numbers
from teamsim.files.numbers import is_number_with_either_mark
from teamsim.files.text import TOP_CHARACTERS

MOST_TITLE_ROWS = 20
MOST_ROWS = 1_000_000
_DELIMITERS = ",;\t|"
_LONGEST_COLUMN_NAME = 100
_END = "\uffff"
"""A line that is added after the file's last. A quotation that is never closed takes it in."""
_UNIT = re.compile(r"[(\[][^(\[]*[)\]]$")
"""Round or square brackets at the end of a name, as in `x (km)`."""


class Row(NamedTuple):
    line: int
    cells: list[str]


class TopRow(NamedTuple):
    """A row that may be the header, as one delimiter splits it."""

    delimiter: str
    line: int
    names: list[str]
    """Its cells as `column_name` gives them."""


class Table(NamedTuple):
    source: Source
    doubted_marks: str
    """Which of the point and the comma may separate thousands."""
    header: list[str]
    """In lower case, with underscores for spaces and hyphens."""
    rows: list[Row]
    """Each is as long as the header. Blank rows are left out."""

    def texts(self, column: str) -> list[str]:
        place = self.header.index(column)
        return [row.cells[place] for row in self.rows]

    def numbers(self, column: str) -> list[float | None]:
        """None for an empty cell."""
        lines = [row.line for row in self.rows]
        return parse_numbers(self.source, column, lines, self.texts(column), self.doubted_marks)

    def error(self, row: int, cause: str) -> InputError:
        return self.source.error(cause, self.rows[row].line)


def column_name(text: str) -> str:
    """A unit in brackets, or a `#` that makes the header a comment, is no part of the name."""
    name = _UNIT.sub("", text).strip("#: ").lower()
    return re.sub(r"[\s-]+", "_", name)


def _column_names(row: Row) -> list[str]:
    return [column_name(cell[:_LONGEST_COLUMN_NAME]) for cell in row.cells]


def split_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, with their cells trimmed."""
    lines = itertools.chain(io.StringIO(source.text), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    while True:
        line = reader.line_num + 1
        cells = _next_cells(reader, source, line)
        if cells == [_END]:
            return
        if cells and cells[-1].endswith(_END):
            raise source.error("a quotation mark is not closed", line)
        trimmed = [cell.strip() for cell in cells]
        if any(trimmed):
            yield Row(line, trimmed)


def _next_cells(reader: Iterator[list[str]], source: Source, line: int) -> list[str]:
    """A cell may be as long as the file: maps export whole outlines in one. The csv module's limit is the
    whole program's, so it is put back."""
    limit = csv.field_size_limit(len(source.text) + len(_END))
    try:
        return next(reader)
    except csv.Error as error:
        raise source.error(f"this row cannot be read: {error}", line) from None
    finally:
        csv.field_size_limit(limit)


def top_rows(source: Source) -> tuple[TopRow, ...]:
    """The first rows under each delimiter in turn. Titles may stand above a header, so any may be it."""
    return _split_top(source.text[:TOP_CHARACTERS])


@lru_cache(maxsize=1)
def _split_top(text: str) -> tuple[TopRow, ...]:
    """Cached, because every problem looks at a file before one of them reads it."""
    rows = []
    for delimiter in _DELIMITERS:
        with suppress(InputError):  # The delimiter is wrong, or the text ends within a quotation.
            for row in itertools.islice(split_rows(Source("", text), delimiter), MOST_TITLE_ROWS):
                rows.append(TopRow(delimiter, row.line, _column_names(row)))
    return tuple(rows)


def find_header(source: Source, is_header: Callable[[list[str]], bool]) -> TopRow | None:
    """The first row that passes for a header, under the delimiter that gives it most columns."""
    first_by_delimiter: dict[str, TopRow] = {}
    for row in top_rows(source):
        if row.delimiter not in first_by_delimiter and is_header(row.names):
            first_by_delimiter[row.delimiter] = row
    return min(first_by_delimiter.values(), key=lambda row: (-len(row.names), row.line), default=None)


def read_table(source: Source, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    """The table under the header that `find_header` finds. `expected` describes that header to the user."""
    found = find_header(source, is_header)
    if found is None:
        raise source.error(f"no header row was found; expected {expected}")
    if source.text.count("\n") > 2 * MOST_ROWS + MOST_TITLE_ROWS:  # Every other line may be blank.
        raise source.error(f"it has more rows than the limit of {MOST_ROWS:,}")
    first, *body = (row for row in split_rows(source, found.delimiter) if row.line >= found.line)
    header = _checked_header(source, first)
    rows = [_fitted(source, row, found.delimiter, len(header)) for row in body]
    return Table(source, doubted_marks(source, found.delimiter), header, rows)


def _checked_header(source: Source, row: Row) -> list[str]:
    header = _column_names(row)
    while not header[-1]:
        header.pop()
    for name, count in Counter(header).items():
        if name and count > 1:
            raise source.error(f"the column {name} is given twice", row.line)
    return header


def _fitted(source: Source, row: Row, delimiter: str, width: int) -> Row:
    """The row with `width` cells. Only empty ones are added or dropped."""
    if any(row.cells[width:]):
        cause = f"this row has more cells than the header; put quotes round a cell with {delimiter!r}"
        raise source.error(cause, row.line)
    if _holds_several_rows(row.cells, delimiter, width):
        raise source.error("a quotation mark here takes in the rows below; is it not closed?", row.line)
    padded = row.cells + [""] * width
    return Row(row.line, padded[:width])


def _holds_several_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """Two stray quotation marks make one cell of all between them. Unlike the lines of an address, the
    lines of such a row are rows themselves: they have numbers in most of the columns where it has."""
    if not any("\n" in cell for cell in cells):
        return False
    numeric = _numeric_columns(cells)
    lines = [line.split(delimiter) for line in delimiter.join(cells).split("\n")]
    if numeric:
        like_rows = [line for line in lines if len(numeric & _numeric_columns(line)) > len(numeric) / 2]
        return len(like_rows) > 1
    full_lines = [line for line in lines if len(line) >= width]
    return len(cells) < width and len(full_lines) > 1


def _numeric_columns(cells: list[str]) -> set[int]:
    return {column for column, cell in enumerate(cells) if is_number_with_either_mark(cell)}
