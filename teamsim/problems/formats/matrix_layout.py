"""Finds the costs among the cells of a matrix file, and the labels round them, from the file alone.

Where the labels above the columns are those before the rows, they show where the costs are. Otherwise the
shape does, and the diagonal, whose cells are all alike, bears it out.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from teamsim.core.source import Source
from teamsim.files.sheet_text import as_shown
from teamsim.files.shown_numbers import holds_amount, shown_number
from teamsim.files.table import MOST_TITLE_ROWS, column_name
from teamsim.files.text import loose
from teamsim.problems.formats.column_names import describes_places
from teamsim.problems.formats.matrix_grid import MOST_GRID_ROWS, Grid, PackedRow, may_be_cost
from teamsim.problems.formats.totals import is_called_total
from teamsim.problems.geometry.network import MOST_MATRIX_ROWS

_TRANSPOSED_CORNER = re.compile(r"to\b.*\bfrom", re.IGNORECASE)
_TOO_LARGE = f"it has more places than the limit for a matrix, {MOST_MATRIX_ROWS:,}"
_MOST_LABEL_COLUMNS = 12
_LEAST_TELLING_SIZE = 3
"""In a smaller matrix, cells are alike or in order by chance."""
_LEAST_SIZE_WITH_ANY_DIAGONAL = 6
"""A smaller square of numbers may be a table of places that lacks its header."""
_MOST_TITLE_CELLS = 2


class Layout(NamedTuple):
    """Each list but `header` has an entry for each place."""

    rows: list[PackedRow]
    columns: list[int]
    """Where the costs to the place stand in a row."""
    labels: list[str] | None = None
    label_column: int | None = None
    header: Sequence[str] = ()
    """What stands above each column."""
    notes: tuple[str, ...] = ()

    def other_columns(self) -> list[int]:
        """Those without costs that hold something."""
        width = max(row.length for row in self.rows)
        others = sorted(set(range(width)).difference(self.columns))
        return [column for column in others if any(row.cell(column) for row in self.rows)]

    def title(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""


def find_layout(grid: Grid) -> Layout | None:
    """None if the file is no matrix."""
    rows = grid.rows
    if len(rows) > MOST_GRID_ROWS:
        if rows[-1].length > MOST_MATRIX_ROWS:
            raise grid.source.error(_TOO_LARGE)
        return None
    layout = _by_labels(grid) or _by_shape(grid)
    if layout is None:
        return None
    if len(layout.rows) > MOST_MATRIX_ROWS:
        raise grid.source.error(_TOO_LARGE)
    _refuse_long_rows(grid.source, layout)
    return layout


def _refuse_long_rows(source: Source, layout: Layout) -> None:
    """A number past the last column, in some rows only, shows that their cells have slipped."""
    width = max(len(layout.header), max(layout.columns) + 1)
    long_rows = [row for row in layout.rows if row.length > width and holds_amount(row.cell(row.length - 1))]
    if long_rows and (len(long_rows) < len(layout.rows) or len({row.length for row in long_rows}) > 1):
        row = max(long_rows, key=lambda row: row.length)
        raise source.error("this row has more cells than the others", row.line)


def refuse_transposed(source: Source, corner: str, line: int) -> None:
    if _TRANSPOSED_CORNER.match(corner):
        raise source.error("a row must hold the costs from its place, not to it; transpose the matrix", line)


def occurrences(names: Sequence[str], key: Callable[[str], str] = str) -> list[tuple[str, int]]:
    """Each name with how often it came before, so that the second Smith matches the second."""
    counts: Counter[str] = Counter()
    numbered = []
    for name in map(key, names):
        numbered.append((name, counts[name]))
        counts[name] += 1
    return numbered


def _by_labels(grid: Grid) -> Layout | None:
    rows_of_numbers = 0
    for at, header in enumerate(grid.rows[: min(MOST_TITLE_ROWS, len(grid.rows) - 2)]):
        body = grid.rows[at + 1 :]
        for column in range(min(header.length, _MOST_LABEL_COLUMNS)):
            layout = _labelled(grid.source, header, body, column, allows_numbers=rows_of_numbers == 0)
            if layout is not None:
                return layout
        rows_of_numbers += header.count_amounts() > 1
        if rows_of_numbers > 1:  # One may number the columns, above their names.
            break
    return None


def _without_footer(rows: list[PackedRow]) -> list[PackedRow]:
    """Without remarks below the matrix, such as EOF."""
    end = len(rows)
    while end > 0 and _is_remark(rows[end - 1]):
        end -= 1
    return rows[:end]


def _is_remark(row: PackedRow) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) <= _MOST_TITLE_CELLS and row.count_amounts() == 0


def _labelled(
    source: Source, header: PackedRow, below: list[PackedRow], column: int, allows_numbers: bool
) -> Layout | None:
    """The layout in which this column of the rows repeats the header."""
    titles = [as_shown(cell) for cell in header.cells]
    known = set(map(loose, titles[column:])) - {""}
    if sum(loose(row.label(column)) in known for row in below[:_LEAST_TELLING_SIZE]) < 2:
        return None
    body = [row for row in below if loose(row.label(column)) in known or not _is_remark(row)]
    has_total = is_called_total(body[-1].label(column))
    notes = [f"{source.where(body.pop().line)} holds totals, and is left out"] if has_total else []
    labels = [row.label(column) for row in body]
    are_numbers = all(map(may_be_cost, labels[:MOST_TITLE_ROWS]))
    if are_numbers and not allows_numbers:
        return None

    # R and aligned text leave the corner out.
    lacks_corner = loose(titles[column]) in map(loose, labels) and max(row.length for row in body) > len(
        titles
    )
    if lacks_corner:
        titles.insert(column, "")
    columns = _columns_of(labels, titles, first=column + 1)
    if None in columns:
        if are_numbers or 2 * columns.count(None) >= len(columns):
            return None
        row = columns.index(None)
        raise source.error(f"the place {labels[row]!r} has a row, but no column", body[row].line)
    layout = Layout(
        body, [each for each in columns if each is not None], labels, column, titles, tuple(notes)
    )
    refuse_transposed(source, titles[column], header.line)
    if are_numbers and not lacks_corner:
        return _if_numbers_are_labels(layout, corner=titles[column])
    return layout


def _columns_of(labels: list[str], titles: list[str], first: int) -> list[int | None]:
    columns: list[int | None] = []
    for key in (str, loose):
        column_of = {name: column for column, name in enumerate(occurrences(titles[first:], key), first)}
        columns = [column_of.get(name) if name[0] else None for name in occurrences(labels, key)]
        if None not in columns:
            break
    return columns


def _if_numbers_are_labels(layout: Layout, corner: str) -> Layout | None:
    """A symmetric matrix without labels also repeats its first row in its first column. Then the corner is
    like the rest of the diagonal."""
    assert layout.labels is not None
    if len(set(layout.labels)) < len(layout.labels) or not all(label.isdecimal() for label in layout.labels):
        return None
    diagonal = _diagonal(layout.rows, layout.columns)
    if _value(corner) not in diagonal:
        is_sure = len(diagonal) == 1 or shown_number(corner) is None
        return layout if is_sure else None
    numbers = [float(label) for label in layout.labels]
    counts = _is_counting(layout.labels)
    rises = numbers == sorted(numbers) and len(numbers) >= _LEAST_SIZE_WITH_ANY_DIAGONAL
    if len(numbers) < _LEAST_TELLING_SIZE or not (counts or rises):
        return None
    if corner and (not counts or _could_be_costs(numbers, layout)):
        return None
    return layout._replace(notes=(*layout.notes, "the first row and column are read as labels, not as costs"))


def _could_be_costs(numbers: list[float], layout: Layout) -> bool:
    """As costs to one more place, they would offer no short cut from the first row's place."""
    costs = (shown_number(layout.rows[0].cell(column)) for column in layout.columns)
    pairs = zip(costs, numbers, strict=True)
    return all(cost is None or cost.value <= numbers[0] + number for cost, number in pairs)


def _value(cell: str) -> float | str:
    number = shown_number(cell)
    return cell.lower() if number is None else number.value


def _diagonal(rows: Sequence[PackedRow], columns: Sequence[int]) -> set[float | str]:
    """What stands on it. It stops at the second value."""
    values = set()
    for row, column in zip(rows, columns, strict=True):
        values.add(_value(row.cell(column)))
        if len(values) > 1:
            break
    return values


def _by_shape(grid: Grid) -> Layout | None:
    rows = _without_footer(grid.rows)
    for start in range(min(MOST_TITLE_ROWS, len(rows) - 1)):
        header = rows[start - 1] if start else None
        layout = _shaped(grid.source, header, _aligned(rows[start:]))
        if layout is not None:
            return layout
        # Only a header may stand between the titles and the costs.
        if start and not _is_title(rows[start - 1], len(rows) - start):
            break
    return None


def _is_title(row: PackedRow, rows_below: int) -> bool:
    """Words, or the count of the places."""
    if row.length <= _MOST_TITLE_CELLS and set(row.cells) in ({str(rows_below)}, {str(rows_below - 1)}):
        return True
    amounts = row.count_amounts()
    words = sum(not may_be_cost(cell) for cell in row.cells[:MOST_TITLE_ROWS])
    return amounts == 0 or amounts <= min(words, _MOST_TITLE_CELLS) < rows_below


def _aligned(rows: list[PackedRow]) -> list[PackedRow]:
    """An upper triangle whose rows all start on the diagonal gets its empty cells back."""
    is_ragged = all(row.length == len(rows) - at for at, row in enumerate(rows))
    if not is_ragged or len(rows) < _LEAST_TELLING_SIZE:
        return rows
    return [PackedRow(row.line, "\0" * at + row.text, len(rows)) for at, row in enumerate(rows)]


def _shaped(source: Source, above: PackedRow | None, rows: list[PackedRow]) -> Layout | None:
    size = len(rows)
    width = max(row.length for row in rows)
    titles = [] if above is None else [as_shown(cell) for cell in above.cells]
    if above is not None and len(titles) < size:
        if not _is_title(above, size):
            return None
        titles = []
    for first in range(min(_MOST_LABEL_COLUMNS, width - size) + 1):
        columns = list(range(first, first + size))
        if _holds_costs(rows, columns, width):
            return _with_labels(source, above, titles, Layout(rows, columns))
    return None


def _holds_costs(rows: list[PackedRow], columns: list[int], width: int) -> bool:
    first, last = columns[0], columns[-1]
    if first > 0 and len(rows) < _LEAST_TELLING_SIZE:
        return False
    if not all(may_be_cost(row.cell(first)) for row in rows[:_LEAST_TELLING_SIZE]):
        return False
    if not any(map(may_be_cost, filter(None, rows[0].cells[first:] + rows[1].cells[first:]))):
        return False
    # More numbers after the last column mean that rows are missing.
    if width > last + 1 and all(may_be_cost(row.cell(last + 1)) for row in rows):
        return False
    diagonal = _diagonal(rows, columns)
    if len(diagonal) == 1:
        return may_be_cost(rows[0].cell(first))
    if len(rows) < _LEAST_SIZE_WITH_ANY_DIAGONAL or width != last + 1:
        return False
    return _may_have_any_diagonal(rows, first)


def _may_have_any_diagonal(rows: list[PackedRow], first: int) -> bool:
    """Not if labels may be numbers, nor if a row or two further down the diagonal would be all alike: then
    the first rows are something else, and the last are missing."""
    if first > 0 and any(may_be_cost(row.cell(first - 1)) for row in rows):
        return False
    columns = range(first, first + len(rows))
    shifted = [(rows[1:], columns[:-1]), (rows[2:], columns[:-2]), (rows[1:], columns[1:])]
    return all(len(_diagonal(*each)) > 1 for each in shifted)


def _with_labels(source: Source, above: PackedRow | None, titles: list[str], layout: Layout) -> Layout | None:
    """Row names come before a header. If there are both, they differ, and only their order can tell."""
    size, first = len(layout.rows), layout.columns[0]
    if titles and len(titles) < first + size:
        titles = [""] * first + titles
    header_labels = titles[first : first + size]
    if sum(describes_places(column_name(label)) for label in header_labels[:MOST_TITLE_ROWS]) > size / 2:
        return None
    if above is not None and titles and first:
        refuse_transposed(source, titles[0], above.line)
    layout = layout._replace(header=titles)

    named = {column: [row.label(column) for row in layout.rows] for column in range(first)}
    filled = [column for column, labels in named.items() if all(labels)]
    in_words = [column for column in filled if not all(map(may_be_cost, named[column]))]
    in_numbers = [column for column in filled if len(set(named[column])) == size]
    if in_words or in_numbers:
        column = (in_words or in_numbers)[0]
        shared = set(header_labels).intersection(named[column])
        both_count = _is_counting(header_labels) and _is_counting(named[column])
        if shared and header_labels != named[column] and not both_count:
            return None
        differ = "the rows and the columns have different labels, and are taken to be in the same order"
        notes = (differ,) if header_labels and header_labels != named[column] else ()
        return layout._replace(labels=named[column], label_column=column, notes=notes)
    if any(map(any, named.values())):
        return None
    if not header_labels:
        return layout
    if not all(header_labels):
        return None
    if _is_counting(header_labels) or not all(map(may_be_cost, header_labels)):
        return layout._replace(labels=header_labels)
    # Numbers in no order may as well be prizes.
    if not all(map(str.isdecimal, header_labels)) or header_labels != sorted(set(header_labels), key=float):
        return None
    return layout._replace(labels=header_labels, notes=("the first row is read as labels",))


def _is_counting(labels: list[str]) -> bool:
    return any(labels == [str(first + at) for at in range(len(labels))] for first in (0, 1))
