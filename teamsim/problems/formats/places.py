"""Reads a table of places, as CSV or TSV."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.table import Table, column_name, find_header, read_table, thousands_notes
from teamsim.files.text import file_beside, read_source
from teamsim.problems.formats.matrix_file import read_matrix
from teamsim.problems.geometry.metrics import GREAT_CIRCLE
from teamsim.problems.geometry.network import EXPLICIT, LARGEST_NUMBER, MOST_POINTS, matrix_fields

_SYNONYMS = {
    "latitude": "lat",
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "prizes": "prize",
    "penalties": "penalty",
    "weights": "weight",
}
_COORDINATES = {("x", "y"): "EXACT_2D", ("lat", "lon"): GREAT_CIRCLE}
_COORDINATE_LIMITS = {"lat": (90, "a latitude within ±90"), "lon": (360, "a longitude within ±360")}
_SUMMARY = re.compile(r"(grand |sub)?(totals?|totale|sum|summe|soma|somme|suma|average|mean)\b|gesamt", re.I)
_UNSURE = 0.5
_KNOWN = {"id", "name", "x", "y", "lat", "lon", "prize", "penalty", "weight"}


class Places(NamedTuple):
    network: dict[str, Any]
    """The fields of a `Network`."""
    values: dict[str, Array]
    """Those of the wanted columns that the table has."""


def _standard(names: Sequence[str]) -> list[str]:
    return [_SYNONYMS.get(name, name) for name in names]


def has_columns(source: Source, *wanted: str) -> bool:
    """Whether a row near the top names all of these, and is more than a title of one word."""
    return (
        find_header(source, lambda names: len(names) > 1 and set(wanted) <= set(_standard(names))) is not None
    )


def sureness(source: Source) -> float:
    """That this is a table of places."""
    if any(has_columns(source, *pair) for pair in _COORDINATES):
        return 0.95
    is_matrix = re.search(r"^[ \t]*[\d.]+ +[\d. ]+$", source.text[:65536], re.MULTILINE) is not None
    return _UNSURE * (not is_matrix and find_header(source, _is_header) is not None)


def is_table(
    source: Source, options: Mapping[str, str], table_options: Sequence[str], is_other: bool
) -> bool:
    """`is_other` says whether the file also looks like one of another format."""
    given, certainty = [each for each in table_options if each in options], sureness(source)
    if is_other and not (certainty > _UNSURE and "_SECTION" not in source.text.upper()):
        if given:
            raise source.error(f"the option {given[0]} is only for a table of places")
        return False
    return bool(certainty or given)


def _is_header(names: list[str]) -> bool:
    return bool(_KNOWN & set(_standard(names)))


def read_places(source: Source, options: Mapping[str, str], wanted: Sequence[str]) -> Places:
    """The option `matrix` names a file of costs, and one named like a wanted column names another column
    for it."""
    columns = {each: column_name(options.get(each, each)) for each in wanted}
    renamed = {column for each, column in columns.items() if each in options}
    table = _table(source, renamed)
    network: dict[str, Any] = {
        "name": source.stem,
        "metric": EXPLICIT,
        "ids": _ids(table),
        "notes": thousands_notes(source),
    }
    if {"id", "name"} <= set(table.header):
        network["labels"] = table.texts("name")
    pairs = [pair for pair in _COORDINATES if set(pair) <= set(table.header)]
    if "matrix" not in options and len(pairs) != 1:
        advice = "keep one pair" if pairs else "add one pair, or give the costs with --set matrix=FILE"
        raise source.error(f"it has {'both x, y and' if pairs else 'neither x, y nor'} lat, lon; {advice}")
    if pairs:
        points = np.column_stack([_numbers(table, each) for each in pairs[0]])
        _check_points(table, network["ids"], pairs[0], points)
        network |= {"metric": _COORDINATES[pairs[0]], "points": points}
    if "matrix" in options:
        costs = read_source(file_beside(options["matrix"], Path(source.name).parent), source.encoding)
        matrix, notes = read_matrix(costs, network["ids"], network.get("labels"))
        network |= matrix_fields(matrix) | {"notes": network["notes"] + notes}
    for column in renamed - set(table.header):
        raise source.error(str(InputError.unknown("column", column, filter(None, table.header))))
    used = {"", "id", "name", *columns.values(), *(pairs[0] if pairs else ())}
    if ignored := [each for each in table.header if each not in used]:
        network["notes"].append(f"these columns are not used: {', '.join(ignored)}")
    values = {each: _numbers(table, column) for each, column in columns.items() if column in table.header}
    for what, numbers in values.items():
        _check_values(table, network["ids"], what, numbers)
    if numeric := [*values.values(), *([network["points"]] if pairs else [])]:
        network["notes"] += _doubt_totals(table, np.column_stack(numeric), bool(values))
    return Places(network, values)


def _check_points(table: Table, ids: Sequence[object], axes: Sequence[str], points: Array) -> None:
    """The instance checks its numbers too, but it knows no lines."""
    for axis, numbers in zip(axes, points.T, strict=True):
        limit, rule = _COORDINATE_LIMITS.get(axis, (LARGEST_NUMBER, "values within ±1e15"))
        is_wrong = np.abs(numbers) > limit
        if is_wrong.any():
            place = int(is_wrong.argmax())
            cause = f"the coordinates of vertex {ids[place]} must have {rule}"
            raise table.source.error(cause, table.rows[place].line)


def _check_values(table: Table, ids: Sequence[object], what: str, numbers: Array) -> None:
    """A huge penalty is a way to say that a place must be visited, so it is left to the problem."""
    limit = np.inf if what == "penalty" else LARGEST_NUMBER
    is_wrong = (numbers < 0) | (numbers > limit)
    if is_wrong.any():
        place = int(is_wrong.argmax())
        fault = "negative" if numbers[place] < 0 else "above the limit of 1e15"
        cause = f"the {what} of vertex {ids[place]} is {fault} ({numbers[place]:g})"
        raise table.source.error(cause, table.rows[place].line)


def _doubt_totals(table: Table, numbers: Array, has_values: bool) -> list[str]:
    """A row that is both called a total and sums a column is refused. Either alone gets a note."""
    with np.errstate(all="ignore"):
        is_sum = np.isfinite(numbers) & np.isclose(2 * numbers, numbers.sum(axis=0))
    notes = []
    for place in np.flatnonzero((is_sum & (numbers != 0)).any(axis=1)):
        row = table.rows[place]
        if any(map(_SUMMARY.match, row.cells)):
            raise table.source.error("this row holds totals, not a place; remove it", row.line)
        if has_values and len(numbers) > 3 and is_sum[place].all() and np.count_nonzero(numbers[place]) > 1:
            notes.append(f"line {row.line} is the sum of the others, but is read as a place")
    if called := next((row for row in table.rows if _SUMMARY.match(row.cells[0])), None):
        notes.append(f"line {called.line} ({called.cells[0]}) is read as a place")
    return notes


def _table(source: Source, renamed: set[str]) -> Table:
    """The header is the first row with coordinates or, if there is none, with any column that we know."""
    pair = next((set(each) for each in _COORDINATES if has_columns(source, *each)), None)

    def is_header(names: list[str]) -> bool:
        return pair <= set(_standard(names)) if pair else _is_header(names) or bool(renamed & set(names))

    table = read_table(source, is_header, "columns such as name, x, y, prize and penalty")
    header = [name if name in renamed else _SYNONYMS.get(name, name) for name in table.header]
    for name in _KNOWN:
        if header.count(name) > 1:
            raise source.error(f"two columns both give the {name}")
    if not 1 <= len(table.rows) <= MOST_POINTS:
        raise source.error(
            f"it has {len(table.rows)} places; there must be from 1 to the limit of {MOST_POINTS:,}"
        )
    return table._replace(header=header)


def _ids(table: Table) -> list[int] | list[str]:
    """Numbers if all are plainly numbers, so that 007 stays as it is. Without a column, rows count from 1."""
    column = next((each for each in ("id", "name") if each in table.header), None)
    if column is None:
        return list(range(1, len(table.rows) + 1))
    lines: dict[str, int] = {}
    for row, text in zip(table.rows, table.texts(column), strict=True):
        if not text:
            raise table.source.error(f"the {column} is empty", row.line)
        if text in lines:
            cause = f"the {column} {text!r} is given twice, first on line {lines[text]}"
            raise table.source.error(cause, row.line)
        lines[text] = row.line
    are_numbers = all(re.fullmatch("0|[1-9][0-9]{0,14}", each) for each in lines)
    return [int(each) for each in lines] if are_numbers else list(lines)


def _numbers(table: Table, column: str) -> Array:
    values = table.numbers(column)
    if None in values:
        cause = f"{column}: the cell is empty; write 0 if that is meant, or is the file cut short?"
        raise table.source.error(cause, table.rows[values.index(None)].line)
    return np.array(values, float)
