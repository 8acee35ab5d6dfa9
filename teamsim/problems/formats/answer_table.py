"""A solution as CSV, in the input's own names: a row for each of some vertices."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.display import printable
from teamsim.files.table import Table, find_header, read_table
from teamsim.files.text import loose
from teamsim.files.writing import csv_cell, csv_text
from teamsim.problems.geometry.metrics import GREAT_CIRCLE
from teamsim.problems.geometry.network import Network


def format_answer(
    network: Network, vertices: Array, order: Sequence[object], more: Mapping[str, Sequence[Any]]
) -> str:
    columns = {"order": order, "id": [network.ids[each] for each in vertices]}
    if network.labels is not None:
        columns["name"] = [network.labels[each] for each in vertices]
    if network.points is not None:
        axes = ("lat", "lon") if network.metric in ("GEO", GREAT_CIRCLE) else ("x", "y", "z")
        columns |= dict(zip(axes, network.points[vertices].T.tolist(), strict=False))
    columns |= more
    text = csv_text(list(columns), zip(*columns.values(), strict=True))
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text if text.isascii() else "\ufeff" + text


def _is_header(names: list[str]) -> bool:
    return "id" in names or "name" in names


def is_answer(source: Source) -> bool:
    return (
        not re.search(r"^(TOUR|RING)_SECTION", source.text, re.I | re.M)
        and find_header(source, _is_header) is not None
    )


def read_answer(source: Source) -> Table:
    """With its rows by their `order`, if it has that column. Those without one come last."""
    table = read_table(source, _is_header, "a column id")
    if "id" not in table.header:
        table.header[table.header.index("name")] = "id"
    if "order" not in table.header:
        return table
    ranks = table.numbers("order")
    if len({each for each in ranks if each is not None}) < len(ranks) - ranks.count(None):
        raise source.error("two rows have the same order")
    by_rank = sorted(range(len(ranks)), key=lambda row: (ranks[row] is None, ranks[row] or 0))
    return table._replace(rows=[table.rows[row] for row in by_rank])


def ids_in(network: Network, cells: Sequence[str]) -> list[object]:
    """This undoes what `csv_cell` did to the ids, and passes over letter case where that tells none apart."""
    spellings = [
        {spell(str(each)).strip(): each for each in network.ids} for spell in (csv_cell, _first_csv_cell)
    ]
    written = max(spellings, key=lambda spelling: sum(cell in spelling for cell in cells))
    alike = {loose(key): each for key, each in written.items()}
    alike = alike if len(alike) == len(written) else {}
    return [written.get(cell, alike.get(loose(cell), cell)) for cell in cells]


def _first_csv_cell(text: str) -> str:
    """As teamsim 0.1 wrote an id, guarding only its start."""
    guard = "'" if re.match(r"['\s]*[=+\-@]", text) else ""
    return guard + printable(text)
