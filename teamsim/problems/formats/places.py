"""Reads a table of places, as CSV or TSV."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.cells import thousands_notes
from teamsim.files.table import Table, column_name, read_table
from teamsim.files.text import file_beside, read_source
from teamsim.problems.formats.matrix_file import read_matrix
from teamsim.problems.formats.place_columns import (
    KNOWN_COLUMNS,
    METRIC_OF_AXES,
    Axes,
    Survey,
    axes_among,
    known_among,
    standard_name,
)
from teamsim.problems.geometry.network import (
    EXPLICIT,
    MOST_LATITUDE,
    MOST_LONGITUDE,
    MOST_POINTS,
    Ids,
    NetworkFields,
    set_matrix,
)
from teamsim.problems.geometry.numbers import LARGEST_NUMBER, fault_of

_COORDINATE_LIMITS = {
    "x": (LARGEST_NUMBER, "values within ±1e15"),
    "y": (LARGEST_NUMBER, "values within ±1e15"),
    "lat": (MOST_LATITUDE, "a latitude within ±90"),
    "lon": (MOST_LONGITUDE, "a longitude within ±360"),
}
_SUMMARY_WORD = re.compile(
    r"""
    (grand[ ] | sub)?
    (totals? | totale | sum | summe | soma | somme | suma | average | mean) \b
    | gesamt  # German joins more words on, as in Gesamtergebnis.
    """,
    re.VERBOSE | re.IGNORECASE,
)
_PLAIN_INTEGER = re.compile("0|[1-9][0-9]{0,14}")
"""Without a leading zero, and short enough for a float to hold."""
_LEAST_ROWS_FOR_A_SUM = 4
"""Among fewer, a row is too often the sum of the others by chance."""


class Places(NamedTuple):
    network: NetworkFields
    values: dict[str, Array]
    """Those of the wanted columns that the table has."""


def read_places(source: Source, survey: Survey, options: Mapping[str, str], wanted: Sequence[str]) -> Places:
    """The option `matrix` names a file of costs, and one named like a wanted column names another column
    for it."""
    column_for = {what: column_name(options.get(what, what)) for what in wanted}
    chosen_columns = [column for what, column in column_for.items() if what in options]
    table = _read_table(source, survey, chosen_columns)
    ids = _ids(table)
    axes = _axes(table, has_matrix="matrix" in options)

    notes = thousands_notes(source)
    network = NetworkFields(name=source.stem, metric=EXPLICIT, ids=ids, notes=notes)
    if "id" in table.header and "name" in table.header:
        network["labels"] = table.texts("name")
    if axes is not None:
        network["metric"] = METRIC_OF_AXES[axes]
        network["points"] = _points(table, ids, axes)
    if "matrix" in options:
        costs = read_source(file_beside(options["matrix"], Path(source.name).parent), source.encoding)
        matrix, matrix_notes = read_matrix(costs, ids, network.get("labels"))
        set_matrix(network, matrix)
        notes += matrix_notes

    _check_columns_exist(table, chosen_columns)
    values = {what: _numbers(table, column) for what, column in column_for.items() if column in table.header}
    for what, numbers in values.items():
        _check_values(table, ids, what, numbers)
    notes += _unused_column_notes(table, used=[*column_for.values(), *(axes or ())])
    notes += _doubt_totals(table, list(values.values()), network.get("points"))
    return Places(network, values)


def _read_table(source: Source, survey: Survey, chosen_columns: Sequence[str]) -> Table:
    """With standard names in its header, except for the columns that the user has chosen by name."""

    def is_header(names: list[str]) -> bool:
        """The first row with coordinates or, if there is none, with any column that we know of."""
        known = known_among(names)
        if survey.axes is not None:
            return known.issuperset(survey.axes)
        return bool(known) or any(column in names for column in chosen_columns)

    table = read_table(source, is_header, expected="columns such as name, x, y, prize and penalty")
    header = [name if name in chosen_columns else standard_name(name) for name in table.header]
    for name in KNOWN_COLUMNS:
        if header.count(name) > 1:
            raise source.error(f"two columns both give the {name}")
    if not 1 <= len(table.rows) <= MOST_POINTS:
        raise source.error(
            f"it has {len(table.rows)} places; there must be from 1 to the limit of {MOST_POINTS:,}"
        )
    return table._replace(header=header)


def _ids(table: Table) -> Ids:
    """Numbers if all are plainly numbers, so that 007 stays as it is. Without a column, rows count from 1."""
    column = "id" if "id" in table.header else "name"
    if column not in table.header:
        return list(range(1, len(table.rows) + 1))
    texts = table.texts(column)
    line_of: dict[str, int] = {}
    for row, text in enumerate(texts):
        if not text:
            raise table.error(row, f"the {column} is empty")
        if text in line_of:
            raise table.error(row, f"the {column} {text!r} is given twice, first on line {line_of[text]}")
        line_of[text] = table.rows[row].line
    if all(_PLAIN_INTEGER.fullmatch(text) for text in texts):
        return [int(text) for text in texts]
    return texts


def _axes(table: Table, has_matrix: bool) -> Axes | None:
    """Beside a matrix, coordinates serve only for drawing, so there may be any number of pairs."""
    pairs = axes_among(table.header)
    if has_matrix:
        return pairs[0] if pairs else None
    if not pairs:
        raise table.source.error(
            "it has neither x, y nor lat, lon; add one pair, or give the costs with --set matrix=FILE"
        )
    if len(pairs) > 1:
        raise table.source.error("it has both x, y and lat, lon; keep one pair")
    return pairs[0]


def _points(table: Table, ids: Ids, axes: Axes) -> Array:
    """The instance checks its numbers too, but it knows no lines."""
    columns = [_numbers(table, axis) for axis in axes]
    for axis, numbers in zip(axes, columns, strict=True):
        limit, rule = _COORDINATE_LIMITS[axis]
        is_wrong = np.abs(numbers) > limit
        if is_wrong.any():
            row = int(is_wrong.argmax())
            raise table.error(row, f"the coordinates of vertex {ids[row]} must have {rule}")
    return np.column_stack(columns)


def _numbers(table: Table, column: str) -> Array:
    values = table.numbers(column)
    if None in values:
        cause = f"{column}: the cell is empty; write 0 if that is meant, or is the file cut short?"
        raise table.error(values.index(None), cause)
    return np.array(values, float)


def _check_columns_exist(table: Table, columns: Sequence[str]) -> None:
    for column in columns:
        if column not in table.header:
            named = [name for name in table.header if name]
            raise table.source.error(str(InputError.unknown("column", column, named)))


def _check_values(table: Table, ids: Ids, what: str, numbers: Array) -> None:
    """A huge penalty is a way to say that a place must be visited, so it is left to the problem."""
    limit = np.inf if what == "penalty" else LARGEST_NUMBER
    is_wrong = (numbers < 0) | (numbers > limit)
    if is_wrong.any():
        row = int(is_wrong.argmax())
        number = numbers[row]
        raise table.error(row, f"the {what} of vertex {ids[row]} is {fault_of(number)} ({number:g})")


def _unused_column_notes(table: Table, used: Sequence[str]) -> list[str]:
    unused = [name for name in table.header if name and name not in ("id", "name", *used)]
    return [f"these columns are not used: {', '.join(unused)}"] if unused else []


def _doubt_totals(table: Table, values: list[Array], points: Array | None) -> list[str]:
    """A row that is both called a total and sums a column is refused. Either alone gets a note."""
    columns = values if points is None else [*values, points]
    if not columns:
        return []
    numbers = np.column_stack(columns)
    with np.errstate(all="ignore"):
        # The sum of the others is half of the sum of all.
        is_sum = np.isfinite(numbers) & np.isclose(2 * numbers, numbers.sum(axis=0))
    is_telling_sum = is_sum & (numbers != 0)

    notes = []
    for row in np.flatnonzero(is_telling_sum.any(axis=1)).tolist():
        if any(_SUMMARY_WORD.match(cell) for cell in table.rows[row].cells):
            raise table.error(row, "this row holds totals, not a place; remove it")
        sums_every_column = is_sum[row].all() and is_telling_sum[row].sum() > 1
        if values and sums_every_column and len(numbers) >= _LEAST_ROWS_FOR_A_SUM:
            notes.append(f"line {table.rows[row].line} is the sum of the others, but is read as a place")
    called_total = next((row for row in table.rows if _SUMMARY_WORD.match(row.cells[0])), None)
    if called_total is not None:
        notes.append(f"line {called_total.line} ({called_total.cells[0]}) is read as a place")
    return notes
