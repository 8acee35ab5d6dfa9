"""A solution as CSV, in the input's own names: a row for each of some vertices."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.display import printable
from teamsim.files.table import Row, Table, find_header, read_table
from teamsim.files.text import BYTE_ORDER_MARK, loose, loose_index
from teamsim.files.writing import csv_cell, csv_text
from teamsim.problems.geometry.network import Network

_SOLUTION_SECTION = re.compile(r"^(TOUR|RING)_SECTION", re.IGNORECASE | re.MULTILINE)


def format_answer(
    network: Network, vertices: Array, order: Sequence[object], more_columns: Mapping[str, Sequence[Any]]
) -> str:
    """The columns are `order`, the id, the name and coordinates if there are any, and `more_columns`."""
    columns = {"order": order, "id": [network.ids[each] for each in vertices]}
    if network.labels is not None:
        columns["name"] = [network.labels[each] for each in vertices]
    if network.points is not None:
        axes = ("lat", "lon") if network.is_on_globe else ("x", "y", "z")
        for axis, coordinates in zip(axes, network.points[vertices].T, strict=False):
            columns[axis] = coordinates.tolist()
    columns |= more_columns
    text = csv_text(list(columns), zip(*columns.values(), strict=True))
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text if text.isascii() else BYTE_ORDER_MARK + text


def _is_header(names: list[str]) -> bool:
    return "id" in names or "name" in names


def is_answer(source: Source) -> bool:
    return not _SOLUTION_SECTION.search(source.text) and find_header(source, _is_header) is not None


def read_answer(source: Source) -> Table:
    """With its rows by their `order`, if it has that column. Those without one come last."""
    table = read_table(source, _is_header, expected="a column id")
    if "id" not in table.header:
        table.header[table.header.index("name")] = "id"
    if "order" not in table.header:
        return table
    by_order: dict[float, Row] = {}
    unordered = []
    for order, row in zip(table.numbers("order"), table.rows, strict=True):
        if order is None:
            unordered.append(row)
        elif order in by_order:
            raise source.error("two rows have the same order")
        else:
            by_order[order] = row
    return table._replace(rows=[by_order[order] for order in sorted(by_order)] + unordered)


def ids_in(network: Network, cells: Sequence[str]) -> list[object]:
    """This undoes what `csv_cell` did to the ids, and passes over letter case where that tells none apart.
    A cell that is no id stays as it is."""
    spellings = [_ids_by_cell(network, csv_cell), _ids_by_cell(network, _csv_cell_of_version_0_1)]
    id_of = max(spellings, key=lambda spelling: sum(cell in spelling for cell in cells))
    loose_id_of = loose_index(id_of)
    return [id_of.get(cell, loose_id_of.get(loose(cell), cell)) for cell in cells]


def _ids_by_cell(network: Network, spell: Callable[[str], str]) -> dict[str, object]:
    return {spell(str(each)).strip(): each for each in network.ids}


def _csv_cell_of_version_0_1(text: str) -> str:
    """That release guarded only the start of an id against being taken for a formula."""
    guard = "'" if re.match(r"['\s]*[=+\-@]", text) else ""
    return guard + printable(text)
