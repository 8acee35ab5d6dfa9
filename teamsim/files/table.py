"""Reads CSV and TSV as spreadsheets save them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from teamsim.core.errors import InputError
from teamsim.core.source import Source
from teamsim.files.text import DECIMAL_COMMA, MAYBE_THOUSANDS, is_number

_DELIMITERS = ",;\t|"
MOST_TITLE_ROWS = 20
_END = "\uffff"
MOST_ROWS = 1_000_000


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    source: Source
    doubted_marks: str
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


def column_name(text: str) -> str:
    """A unit in brackets, or a `#` that makes the header a comment, is no part of the name."""
    return re.sub(r"[\s-]+", "_", re.sub(r"[(\[][^(\[]*[)\]]$", "", text).strip("#: ").lower())


def split_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, with their cells trimmed."""
    # A quotation that is never closed takes in the end mark too.
    lines = itertools.chain(io.StringIO(source.text), [_END])
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    while (cells := _next_cells(reader, source, line)) != [_END]:
        if cells and cells[-1].endswith(_END):
            raise source.error("a quotation mark is not closed", line)
        if any(trimmed := [cell.strip() for cell in cells]):
            yield Row(line, trimmed)
        line = reader.line_num + 1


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


def find_header(source: Source, is_header: Callable[[list[str]], bool]) -> tuple[str, int] | None:
    """The delimiter, and the line of the first row that passes for a header. Titles may stand above it."""
    top = source._replace(text=source.text[:65536])
    found = []
    for delimiter in _DELIMITERS:
        with suppress(InputError):
            for row in itertools.islice(split_rows(top, delimiter), MOST_TITLE_ROWS):
                if is_header([column_name(cell[:100]) for cell in row.cells]):
                    found.append((-len(row.cells), row.line, _DELIMITERS.index(delimiter)))
                    break
    return (_DELIMITERS[min(found)[2]], min(found)[1]) if found else None


def read_table(source: Source, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    found = find_header(source, is_header)
    if found is None:
        raise source.error(f"no header row was found; expected {expected}")
    delimiter, line = found
    if source.text.count("\n") > 2 * MOST_ROWS + MOST_TITLE_ROWS:
        raise source.error(f"it has more rows than the limit of {MOST_ROWS:,}")
    first, *rows = (row for row in split_rows(source, delimiter) if row.line >= line)
    header = [column_name(cell[:100]) for cell in first.cells]
    while not header[-1]:
        header.pop()
    for name, count in Counter(filter(None, header)).items():
        if count > 1:
            raise source.error(f"the column {name} is given twice", line)
    for row in rows:
        if any(row.cells[len(header) :]):
            cause = f"this row has more cells than the header; put quotes round a cell with {delimiter!r}"
            raise source.error(cause, row.line)
        if _holds_several_rows(row.cells, delimiter, len(header)):
            raise source.error("a quotation mark here takes in the rows below; is it not closed?", row.line)
    return Table(
        source,
        doubted_marks(source, delimiter),
        header,
        [Row(at, (cells + [""] * len(header))[: len(header)]) for at, cells in rows],
    )


def _holds_several_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """Two stray quotation marks make one cell of all between them. Unlike the lines of an address, the
    lines of such a row are rows themselves: they have numbers in most of the columns where it has."""
    if not any("\n" in cell for cell in cells):
        return False
    numeric = _numeric_columns(cells)
    lines = [line.split(delimiter) for line in delimiter.join(cells).split("\n")]
    if numeric:
        rows = [line for line in lines if 2 * len(numeric & _numeric_columns(line)) > len(numeric)]
        return len(rows) > 1
    return len(cells) < width and sum(len(line) >= width for line in lines) > 1


def _numeric_columns(cells: list[str]) -> set[int]:
    return {column for column, cell in enumerate(cells) if is_number(cell.strip().replace(",", "."))}


def doubted_marks(source: Source, delimiter: str) -> str:
    """Which of the point and the comma may separate thousands in this file. Semicolons go with decimal
    commas."""
    if delimiter == ";":
        return "."
    edge = '"' if delimiter == "," else re.escape(delimiter) + '"\n'
    has_decimal_commas = "," in source.text and re.search(
        f"[{edge}] ?{DECIMAL_COMMA.pattern} ?([{edge}]|$)", source.text
    )
    return ".," if has_decimal_commas else ","


def parse_numbers(
    source: Source, what: str, lines: list[int], cells: list[str], doubted: str, hint: str = ""
) -> list[float | None]:
    """Numbers that share one decimal mark. A `doubted` mark that may as well separate thousands is refused,
    unless another cell settles the matter. The `hint` follows the message about a cell that is no number."""
    cells = [cell.replace("\u2212", "-").replace("\u221e", "inf") for cell in cells]
    marked = {
        mark: [(line, cell) for line, cell in zip(lines, cells, strict=True) if mark in cell] for mark in ".,"
    }
    if marked["."] and marked[","]:
        line, cell = marked[","][0]
        raise source.error(
            f"{what}: both commas and points occur, as in {cell!r}; remove thousands separators", line
        )
    unusual = [each for mark in doubted for each in marked[mark]]
    if unusual and all(MAYBE_THOUSANDS.fullmatch(cell) for _, cell in unusual):
        line, cell = unusual[0]
        advice = f"write {cell.replace(',', '').replace('.', '')} or {cell}0"
        raise source.error(f"{what}: {cell!r} may be thousands or a decimal; {advice}", line)
    values: list[float | None] = []
    for line, cell in zip(lines, cells, strict=True):
        if cell and not is_number(cell.replace(",", ".")):
            raise source.error(f"{what}: {cell[:30]!r} is not a number{hint}", line)
        values.append(float(cell.replace(",", ".")) if cell else None)
    return values


def thousands_notes(source: Source) -> list[str]:
    """Between tabs, nothing tells whether the point is the decimal mark."""
    if "\t" not in source.text:
        return []
    pointed = (each[0] for each in re.finditer(r"(?<![^\t\n])[-+]?\d+\.\d+(?![^\t\n])", source.text))
    first = next(pointed, "")
    if not all(map(MAYBE_THOUSANDS.fullmatch, itertools.chain([first], pointed))):
        return []
    return [f"{source.stem}: numbers such as {first} are read as decimals; remove any thousands points"]
