"""Reads CSV and TSV as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from teamsim.engine.text import Source, is_number

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 20


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    source: Source
    delimiter: str
    header: list[str]
    """In lower case, with underscores for spaces and hyphens."""
    rows: list[Row]
    """Each is as long as the header. Blank rows are left out."""

    def texts(self, column: str) -> list[str]:
        place = self.header.index(column)
        return [row.cells[place] for row in self.rows]

    def numbers(self, column: str) -> list[float | None]:
        """None for an empty cell."""
        return parse_numbers(
            self.source, column, [row.line for row in self.rows], self.texts(column), self.delimiter
        )


def column_name(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def split_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, with their cells trimmed."""
    reader = csv.reader(io.StringIO(source.text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(trimmed := [cell.strip() for cell in cells]):
                yield Row(reader.line_num, trimmed)
    except csv.Error as error:
        raise source.error(f"{error}; is a quotation mark not closed?", reader.line_num) from None


def find_header(source: Source, is_header: Callable[[list[str]], bool]) -> tuple[str, int] | None:
    """The delimiter, and the line of the first row that passes for a header. Titles may stand above it."""
    top = source._replace(text=source.text[:65536])
    found = []
    for delimiter in _DELIMITERS:
        for _, row in zip(range(_MOST_TITLE_ROWS), split_rows(top, delimiter), strict=False):
            if is_header([column_name(cell) for cell in row.cells]):
                found.append((-len(row.cells), row.line, delimiter))
                break
    return (min(found)[2], min(found)[1]) if found else None


def read_table(source: Source, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    found = find_header(source, is_header)
    if found is None:
        raise source.error(f"no header row was found; expected {expected}")
    delimiter, line = found
    first, *rows = (row for row in split_rows(source, delimiter) if row.line >= line)
    header = [column_name(cell) for cell in first.cells]
    for name in filter(None, header):
        if header.count(name) > 1:
            raise source.error(f"the column {name} is given twice", line)
    for row in rows:
        if any(row.cells[len(header) :]):
            cause = f"this row has more cells than the header; put quotes round a cell with {delimiter!r}"
            raise source.error(cause, row.line)
    return Table(
        source,
        delimiter,
        header,
        [Row(at, (cells + [""] * len(header))[: len(header)]) for at, cells in rows],
    )


_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def parse_numbers(
    source: Source, what: str, lines: list[int], cells: list[str], delimiter: str
) -> list[float | None]:
    """Numbers that share one decimal mark. A mark that may as well separate thousands is refused,
    unless another cell settles the matter."""
    cells = [cell.replace("\u2212", "-") for cell in cells]
    marked = {
        mark: [(line, cell) for line, cell in zip(lines, cells, strict=True) if mark in cell] for mark in ".,"
    }
    if marked["."] and marked[","]:
        line, cell = marked[","][0]
        raise source.error(
            f"{what}: both commas and points occur, as in {cell!r}; remove thousands separators", line
        )
    # Where semicolons delimit, the point is the unusual mark. Elsewhere the comma is.
    unusual = marked["." if delimiter == ";" else ","]
    if unusual and all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in unusual):
        line, cell = unusual[0]
        advice = f"write {cell.replace(',', '').replace('.', '')} or {cell}0"
        raise source.error(f"{what}: {cell!r} may be thousands or a decimal; {advice}", line)
    values: list[float | None] = []
    for line, cell in zip(lines, cells, strict=True):
        if cell and not is_number(cell.replace(",", ".")):
            raise source.error(f"{what}: {cell[:30]!r} is not a number", line)
        values.append(float(cell.replace(",", ".")) if cell else None)
    return values
