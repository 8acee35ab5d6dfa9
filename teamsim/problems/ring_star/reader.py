"""Reads ring-star instances: tables of places, the three tables of Brandt's report, and TSPLIB files."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.numbers import Block, finite_number
from teamsim.problems.formats import places
from teamsim.problems.formats.tsplib import (
    NETWORK_KEYS,
    NETWORK_SECTIONS,
    Document,
    looks_like_tsplib,
    read_network,
)
from teamsim.problems.geometry.network import EXPLICIT, MOST_MATRIX_ROWS, matrix_fields, narrowed, root_vertex
from teamsim.problems.ring_star.instance import RingStar

TABLE_OPTIONS = ("matrix", "weight")
_TABLES = ("nnodes nedges capacity gamma", "nodename posx posy weight", "endpoint1 endpoint2 distance")


def _is_report(source: Source) -> bool:
    return re.search(r"^[ \t]*nnodes\s", source.text[:65536], re.IGNORECASE | re.MULTILINE) is not None


def recognises(source: Source) -> float:
    """A table with weights, and nothing that a tour would collect, is a ring-star's."""
    if _is_report(source):
        return 1
    return float(
        places.has_columns(source, "weight")
        and not any(places.has_columns(source, each) for each in ("prize", "penalty"))
    )


def read(source: Source, options: Mapping[str, str]) -> RingStar:
    is_report = _is_report(source)
    is_tsplib = not is_report and looks_like_tsplib(source)
    if places.is_table(source, options, TABLE_OPTIONS, is_report or is_tsplib):
        fields = _read_table(source, options)
    else:
        fields = _read_tsplib(source) if is_tsplib else _read_report(source)
    try:
        return assemble(fields, options)
    except InputError as error:
        raise source.error(str(error)) from None


def assemble(fields: dict[str, Any], options: Mapping[str, str]) -> RingStar:
    """The fields of a `Network` with whatever else the file gave, and the options that override them."""
    first, size = None, len(fields["ids"])
    fields = {"weights": np.ones(size), "capacity": None, "star_factor": 1, "notes": []} | fields
    if "alpha" in options and "gamma" in options:
        raise InputError("alpha and gamma both set the ring's cost; give one")
    if "alpha" in options:
        alpha, first = finite_number(options["alpha"], "alpha"), fields["ids"][0]
        if not 0 <= alpha <= 10:
            raise InputError("alpha must be from 0 to 10")
        fields |= {"ring_factor": alpha, "star_factor": finite_number(str(10 - Decimal(str(alpha))), "alpha")}
    if "gamma" in options:
        fields["ring_factor"] = finite_number(options["gamma"], "gamma")
    if "ring_factor" not in fields:
        raise InputError("ring-star needs the ring's cost factor: --set alpha=7, say, or --set gamma=2")
    if "capacity" in options:
        is_unlimited = options["capacity"].lower() in ("none", "inf")
        fields["capacity"] = None if is_unlimited else finite_number(options["capacity"], "the capacity")
    fields |= {
        "weights": narrowed(fields["weights"]),
        "root": root_vertex(options.get("root", first), fields["ids"]),
    }
    return RingStar(**fields)


def _read_tsplib(source: Source) -> dict[str, Any]:
    document = Document(source)
    notes = document.refuse_others(NETWORK_KEYS, NETWORK_SECTIONS)
    network = read_network(document)
    return network | {"notes": network["notes"] + notes}


def _read_table(source: Source, options: Mapping[str, str]) -> dict[str, Any]:
    fields, values = places.read_places(source, options, ("weight",))
    if "alpha" not in options and "gamma" not in options:
        fields["notes"].append("the ring's cost factor is 1; change it with --set gamma=V")
    if values and "capacity" not in options:
        fields["notes"].append(
            "hubs have no capacity, so the weights do not matter; give one with --set capacity=V"
        )
    return fields | {"ring_factor": 1} | ({"weights": values["weight"]} if values else {})


def _read_report(source: Source) -> dict[str, Any]:
    """The listed distances count. The positions serve only for drawing."""
    head, vertices, edges = _blocks(source)
    size, edge_count, capacity, gamma = _rows(head, 4, 1)[0].tolist()
    if not (size.is_integer() and 1 <= size <= MOST_MATRIX_ROWS):
        raise source.error(f"nnodes must be from 1 to the limit of {MOST_MATRIX_ROWS:,}", head.first_line + 1)
    size = int(size)
    if edge_count != size * (size - 1) // 2:
        raise source.error(
            f"nedges is {edge_count:g}, but every pair of vertices needs a distance", head.first_line + 1
        )
    table, pairs = _rows(vertices, 4, size), _rows(edges, 3, int(edge_count))
    names = narrowed(table[:, 0])
    if names.dtype.kind != "i" or len(set(names.tolist())) < size or names.min() < 0:
        raise source.error("each nodename must be a different whole number of 0 or more", vertices.first_line)
    order = np.argsort(names, kind="stable")
    ends = order[np.searchsorted(names[order], pairs[:, :2]).clip(max=size - 1)]
    if len(unknown := np.flatnonzero((names[ends] != pairs[:, :2]).any(axis=1))):
        raise source.error("this edge names a vertex that does not exist", edges.rows()[unknown[0]][0])
    matrix = np.where(np.eye(size), 0, np.nan)
    matrix[ends[:, 0], ends[:, 1]] = matrix[ends[:, 1], ends[:, 0]] = pairs[:, 2]
    if len(missing := np.argwhere(np.isnan(matrix))):
        raise source.error(
            f"there is no distance between {' and '.join(map(str, names[missing[0]]))}", edges.first_line
        )
    if not np.isfinite([capacity, gamma]).all():
        raise source.error("the capacity and gamma must be finite", head.first_line + 1)
    network = {"name": source.stem, "ids": names.tolist(), "metric": EXPLICIT, **matrix_fields(matrix)}
    factors = {
        "capacity": narrowed(np.array(capacity)).item(),
        "ring_factor": narrowed(np.array(gamma)).item(),
    }
    return network | factors | {"points": table[:, 1:3].copy(), "weights": table[:, 3]}


def _blocks(source: Source) -> list[Block]:
    """The lines under each table's column names."""
    text = re.sub(r"#.*", "", source.text)
    titles: list[re.Match[str]] = []
    for names in _TABLES:
        title = re.compile(
            r"^[ \t]*" + names.replace(" ", r"[ \t]+") + r"[ \t]*$", re.IGNORECASE | re.MULTILINE
        )
        if not (found := title.search(text, titles[-1].end() if titles else 0)):
            raise source.error(f"the line {names!r} is missing; is the file cut short?")
        titles.append(found)
    ends = [each.start() for each in titles[1:]] + [len(text)]
    return [
        Block(source, text[title.end() : end], 1 + text.count("\n", 0, title.end())).tidied()
        for title, end in zip(titles, ends, strict=True)
    ]


def _rows(block: Block, width: int, count: int) -> Array:
    values = block.numbers()
    if len(values) == width * count:
        return values.reshape(count, width)
    for line, words in block.rows():
        if len(words) != width:
            raise block.source.error(f"expected {width} numbers, found {len(words)}", line)
    raise block.source.error(
        f"this table has {len(values) // width} rows, and should have {count}", block.first_line
    )
