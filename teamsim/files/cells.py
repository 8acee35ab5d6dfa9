"""Reads the numbers in a table's cells, and refuses those whose point or comma may separate thousands."""

import re

from teamsim.core.source import Source
from teamsim.files.numbers import LONGEST_QUOTED, SURE_DECIMAL_COMMA, is_number, may_be_thousands

_MINUS_SIGN = "\u2212"
_INFINITY_SIGN = "\u221e"
_POINTED_CELL = re.compile(r"(?<![^\t\n])[-+]?\d+\.\d+(?![^\t\n])")
"""A number with a point that fills a whole cell between tabs."""


def doubted_marks(source: Source, delimiter: str) -> str:
    """Which of the point and the comma may separate thousands in this file."""
    if delimiter == ";":
        return "."  # Semicolons go with decimal commas.
    return ".," if _has_decimal_commas(source.text, delimiter) else ","


def _has_decimal_commas(text: str, delimiter: str) -> bool:
    if "," not in text:
        return False
    # Between commas, only a quoted cell can hold one.
    cell_edge = '["]' if delimiter == "," else f'[{re.escape(delimiter)}"\n]'
    return re.search(f"{cell_edge} ?{SURE_DECIMAL_COMMA} ?({cell_edge}|$)", text) is not None


def parse_numbers(
    source: Source, what: str, lines: list[int], cells: list[str], doubted: str, hint: str = ""
) -> list[float | None]:
    """Numbers that share one decimal mark, with None for an empty cell. `lines` has each cell's line.
    The `hint` follows the message about a cell that is no number."""
    cells = [cell.replace(_MINUS_SIGN, "-").replace(_INFINITY_SIGN, "inf") for cell in cells]
    _check_marks(source, what, lines, cells, doubted)
    values: list[float | None] = []
    for line, cell in zip(lines, cells, strict=True):
        pointed = cell.replace(",", ".")
        if not cell:
            values.append(None)
        elif is_number(pointed):
            values.append(float(pointed))
        else:
            raise source.error(f"{what}: {cell[:LONGEST_QUOTED]!r} is not a number{hint}", line)
    return values


def _check_marks(source: Source, what: str, lines: list[int], cells: list[str], doubted: str) -> None:
    """A `doubted` mark that may as well separate thousands is refused, unless another cell settles it."""
    with_point = [(line, cell) for line, cell in zip(lines, cells, strict=True) if "." in cell]
    with_comma = [(line, cell) for line, cell in zip(lines, cells, strict=True) if "," in cell]
    if with_point and with_comma:
        line, cell = with_comma[0]
        cause = f"{what}: both commas and points occur, as in {cell!r}; remove thousands separators"
        raise source.error(cause, line)
    mark = "." if with_point else ","
    marked = with_point or with_comma
    if marked and mark in doubted and all(may_be_thousands(cell) for _, cell in marked):
        line, cell = marked[0]
        advice = f"write {cell.replace(mark, '')} or {cell}0"
        raise source.error(f"{what}: {cell!r} may be thousands or a decimal; {advice}", line)


def thousands_notes(source: Source) -> list[str]:
    """Between tabs, nothing tells whether the point is the decimal mark."""
    if "\t" not in source.text:
        return []
    first = _POINTED_CELL.search(source.text)
    if first is None or not all(may_be_thousands(each[0]) for each in _POINTED_CELL.finditer(source.text)):
        return []
    return [f"{source.stem}: numbers such as {first[0]} are read as decimals; remove any thousands points"]
