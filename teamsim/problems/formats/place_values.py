"""Reads what a table says of each place: its prize, penalty, weight and service time, and whether it is a
must."""

from typing import NamedTuple

import numpy as np

from teamsim.core.problem import Array
from teamsim.files.cells import Numbers, sheet_fault
from teamsim.files.numbers import LONGEST_QUOTED
from teamsim.files.shown_numbers import holds_amount
from teamsim.files.table import Table
from teamsim.files.yes_no import yes_or_no
from teamsim.problems.formats.column_choice import ColumnChoice
from teamsim.problems.formats.column_names import minutes_per_unit
from teamsim.problems.geometry.network import Ids
from teamsim.problems.geometry.numbers import LARGEST_NUMBER, fault_of

_DASHES = ("-", "–", "—")
_BARE_TIMES = ("time", "time_min", "time_minutes", "minutes")
_ALWAYS_CHECKED = ("prize", "penalty", "weight")
"""A column with one of these names is read whatever it holds. One called `service` may hold kinds of
service, and one called `required` quantities."""


class Amounts(NamedTuple):
    values: Array
    is_in_minutes: bool


def find_column(choice: ColumnChoice, role: str, may_guess: bool) -> int | None:
    named = choice.named(role)
    if choice.is_chosen(role) or (named is not None and role in _ALWAYS_CHECKED):
        return named
    fits = _holds_answers if role == "required" else _holds_amounts
    candidates = choice.likely(role) + (_times_with_a_unit(choice) if role == "service" else [])
    likely = [column for column in candidates if fits(choice, column)]
    if named in likely:
        return named
    if not likely:
        return None
    for column in likely[1:] if may_guess else likely:
        choice.offer(role, column)
    return likely[0] if may_guess else None


def _times_with_a_unit(choice: ColumnChoice) -> list[int]:
    """`Time (min)` is a length of time, while `Time` may be the hour of an appointment."""
    table = choice.table
    named = [column for column in choice.free() if table.header[column] in _BARE_TIMES]
    return [column for column in named if minutes_per_unit(table.titles[column]) is not None]


def _holds_amounts(choice: ColumnChoice, column: int) -> bool:
    cells = [cell for cell in choice.sample(column) if cell not in _DASHES]
    if not cells:
        return any(choice.table.texts_at(column))
    return 2 * sum(holds_amount(cell) or sheet_fault(cell) is not None for cell in cells) >= len(cells)


def _holds_answers(choice: ColumnChoice, column: int) -> bool:
    """A few other words among them are slips, which must be refused rather than passed over."""
    cells = choice.sample(column)
    others = [cell for cell in cells if yes_or_no(cell) is None]
    return len(set(others)) < 2 or 2 * len(others) <= len(cells)


def read_required(table: Table, column: int) -> Array:
    cells = table.texts_at(column)
    answers = [yes_or_no(cell) for cell in cells]
    if None in answers:
        row = answers.index(None)
        cause = sheet_fault(cells[row]) or f"{cells[row][:LONGEST_QUOTED]!r} is neither yes nor no"
        raise table.error(row, f"{table.header[column]}: {cause}")
    return np.array(answers, bool)


def read_amounts(choice: ColumnChoice, role: str, column: int, ids: Ids) -> Amounts:
    table = choice.table
    name = table.header[column]
    numbers = table.numbers_at(column, allows_times=role != "weight", blanks=_DASHES)
    values = numbers.values
    is_empty = np.isnan(values)
    if is_empty.any():
        row = int(is_empty.argmax())
        if role == "weight" or (is_empty[-1] and table.seems_cut_short):
            cause = f"{name}: the cell is empty; write 0 if that is meant, or is the file cut short?"
            raise table.error(row if role == "weight" else -1, cause)
        more = f" and {is_empty.sum() - 1} more" if is_empty.sum() > 1 else ""
        choice.notes.append(f"{name}: an empty cell counts as 0, on {table.where(row)}{more}")
        values[is_empty] = 0
    _check_range(table, ids, role, values)
    if role == "service":
        return _service_times(choice, column, numbers)
    if numbers.is_time.any():
        choice.notes.append(f"{name}: lengths of time count as minutes")
    return Amounts(values, is_in_minutes=False)


def _service_times(choice: ColumnChoice, column: int, numbers: Numbers) -> Amounts:
    """Plain numbers are in the unit that the header names."""
    table = choice.table
    is_plain = ~numbers.is_time & (numbers.values != 0)
    factor = minutes_per_unit(table.titles[column])
    if factor is None and numbers.is_time.any() and is_plain.any():
        where = table.where(int(is_plain.argmax()))
        choice.notes.append(f"{table.header[column]}: a plain number counts as minutes, as on {where}")
    values = np.where(is_plain, numbers.values * (factor or 1), numbers.values)
    return Amounts(values, is_in_minutes=factor is not None or bool(numbers.is_time.any()))


def _check_range(table: Table, ids: Ids, role: str, numbers: Array) -> None:
    """A huge penalty is a way to say that a place must be visited, so it is left to the problem."""
    limit = np.inf if role == "penalty" else LARGEST_NUMBER
    is_wrong = (numbers < 0) | (numbers > limit)
    if is_wrong.any():
        row = int(is_wrong.argmax())
        number = numbers[row]
        raise table.error(row, f"the {role} of vertex {ids[row]} is {fault_of(number)} ({number:g})")
