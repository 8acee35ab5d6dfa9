"""Reads PCTSP instance files: tables of places, TSPLIB's layout with its prize extensions, and plain
matrices."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.numbers import Block
from teamsim.problems.formats import places
from teamsim.problems.formats.tsplib import (
    NETWORK_KEYS,
    NETWORK_SECTIONS,
    Document,
    looks_like_tsplib,
    read_network,
)
from teamsim.problems.geometry.network import EXPLICIT, MOST_MATRIX_ROWS, matrix_fields
from teamsim.problems.pctsp.instance import Pctsp
from teamsim.problems.pctsp.options import assemble

TABLE_OPTIONS = ("matrix", "prize", "penalty")
_PRIZE_SECTIONS = ("NODE_SCORE_SECTION", "NODE_PRIZE_SECTION", "PRIZE_SECTION")
_PENALTY_SECTIONS = ("NODE_PENALTY_SECTION", "PENALTY_SECTION")
_PLAIN_TYPES = ("TSP", "ATSP", "STSP")
_PRIZE_TYPES = ("PCTSP", "PC-TSP", "PC_TSP", "PCATSP", "PC-ATSP", "OP")
_OTHER_PROBLEMS_KEYS = (
    "COST_LIMIT",
    "CAPACITY",
    "SALESMEN",
    "VEHICLES",
    "DISTANCE",
    "EDGE_DATA_FORMAT",
    "SCALE",
)
_TEXT_LINE = re.compile(r"^[ \t]*(?!(?:inf|infinity|nan)\b)[a-z#].*", re.IGNORECASE | re.MULTILINE)


class _Contents(NamedTuple):
    network: dict[str, Any]
    prizes: Array | None
    penalties: Array | None
    min_prize: float | None
    root: int | None


def recognises(source: Source) -> float:
    """Any rows of numbers may be matrices, so that is only a guess."""
    has_rows = re.match(r"\s*[-+.\d]", _TEXT_LINE.sub("", source.text[:65536])) is not None
    return max(places.sureness(source), 0.9 * looks_like_tsplib(source), 0.1 * has_rows)


def read(source: Source, options: Mapping[str, str]) -> Pctsp:
    is_tsplib = looks_like_tsplib(source)
    if places.is_table(source, options, TABLE_OPTIONS, is_tsplib):
        network, values = places.read_places(source, options, ("prize", "penalty"))
        contents = _Contents(network, values.get("prize"), values.get("penalty"), None, None)
        if not values:
            network["notes"].append("there is no column prize or penalty, so every place is visited")
    else:
        contents = _read_tsplib(source) if is_tsplib else _read_matrices(source)
    try:
        return assemble(*contents, options)
    except InputError as error:
        raise source.error(str(error)) from None


def _read_tsplib(source: Source) -> _Contents:
    document = Document(source)
    _refuse_other_problems(document)
    # TPYE is how the quota files of He, Hao and Wu spell it.
    notes = document.refuse_others(
        {*NETWORK_KEYS, "TPYE", "PRIZE_LIMIT"},
        {*NETWORK_SECTIONS, *_PRIZE_SECTIONS, *_PENALTY_SECTIONS, "DEPOT_SECTION"},
    )
    network = read_network(document)
    network["notes"] += notes
    prizes = _vertex_values(document, _PRIZE_SECTIONS, network["ids"])
    penalties = _vertex_values(document, _PENALTY_SECTIONS, network["ids"])
    if prizes is None and penalties is None and document.word("TYPE") in _PRIZE_TYPES:
        raise document.error("TYPE", "the file has neither prizes nor penalties; is it cut short?")
    depots = document.id_list("DEPOT_SECTION") if "DEPOT_SECTION" in document.sections else []
    if len(depots) > 1:
        raise document.error("DEPOT_SECTION", "DEPOT_SECTION names several vertices, and a tour has one root")
    min_prize = document.number("PRIZE_LIMIT") if "PRIZE_LIMIT" in document.keys else None
    return _Contents(network, prizes, penalties, min_prize, depots[0] if depots else None)


def _refuse_other_problems(document: Document) -> None:
    kind = document.word("TYPE")
    if kind not in (None, *_PLAIN_TYPES, *_PRIZE_TYPES):
        raise document.error("TYPE", f"TYPE {kind} is not a TSP, an ATSP or a prize-collecting TSP")
    for key in _OTHER_PROBLEMS_KEYS:
        if key in document.keys:
            raise document.error(key, f"{key} is not supported, and ignoring it would change the problem")


def _vertex_values(document: Document, names: tuple[str, ...], ids: list[int]) -> Array | None:
    present = [name for name in names if name in document.sections]
    if len(present) > 1:
        raise document.error(present[1], f"{present[0]} and {present[1]} both give the same thing")
    return document.table_for(present[0], ids, 1)[:, 0] if present else None


def _read_matrices(source: Source) -> _Contents:
    """A row of prizes, a row of penalties and a full matrix, with vertex 0 as the root.

    Text lines are skipped. The size comes from the rows, because the headers of the public files
    state it wrongly.
    """
    block = Block(source, _TEXT_LINE.sub("", source.text), 1).tidied()
    values = block.numbers()
    widths = [
        (line, len(text.split())) for line, text in enumerate(block.text.split("\n"), 1) if text.strip()
    ]
    layout = "a row of prizes, a row of penalties and a full matrix"
    size = widths[0][1] if widths else 0
    if size > MOST_MATRIX_ROWS:
        raise source.error(f"it has {size} vertices, and the limit for a matrix is {MOST_MATRIX_ROWS:,}")
    for line, width in widths:
        if width != size:
            raise source.error(
                f"this row has {width} numbers and the first has {size}; expected {layout}", line
            )
    if len(widths) != size + 2:
        hint = "; a table of places needs a header, such as name,x,y" * (size <= 5)
        raise source.error(
            f"it has {len(widths)} rows of {size} numbers; {layout} make {size + 2} rows{hint}"
        )
    rows = values.reshape(size + 2, size)
    network = {
        "name": source.stem,
        "ids": list(range(size)),
        "metric": EXPLICIT,
        **matrix_fields(rows[2:]),
    }
    return _Contents(network, rows[0], rows[1], None, 0)
