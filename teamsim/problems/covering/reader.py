"""Reads graphs in PACE's `.gr` format, and the names of codes."""

import re
from collections.abc import Mapping

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.numbers import Block
from teamsim.problems.covering.instance import MOST_COST, MOST_VERTICES, MOST_WORDS, Covering

PREFIXES = ("code:", "short-code:")
_GRAPH_KINDS = ("ds", "td", "tw", "tww")
_FLAGS = re.IGNORECASE | re.MULTILINE | re.ASCII
_COMMENT = re.compile(r"^[ \t]*[c#].*", _FLAGS)
_HEADER = re.compile(r"^[ \t]*p[ \t]+([a-z]+)[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t]*$", _FLAGS)
_COST = re.compile(r"^[ \t]*n[ \t]+(\d{1,15})[ \t]+(\d{1,15})[ \t]*$", _FLAGS)
_NOT_AN_EDGE = re.compile(r"^(?![ \t]*(?:\d{1,15}[ \t]+\d{1,15}[ \t]*)?$).*", _FLAGS)


def recognises(source: Source) -> float:
    return float(_HEADER.search(source.text, 0, 2**20) is not None)


def read(source: Source, options: Mapping[str, str]) -> Covering:
    if options:
        raise InputError(f"{min(options)} is an option of `generate` alone")
    if source.text:
        return _read_graph(source)
    try:
        return _read_code(source.name)
    except InputError as error:
        raise source.error(str(error)) from None


def _read_code(name: str) -> Covering:
    kind, _, settings = re.sub(r"\s", "", name.lower()).partition(":")
    given: dict[str, list[int]] = {}
    for setting in settings.split(","):
        if (
            not re.fullmatch(r"[nr]=\d{1,30}|q=\d{1,30}(/\d{1,30})*", setting, re.ASCII)
            or setting[0] in given
        ):
            raise InputError(f"{setting!r} is not understood; write {kind}:q=3,n=6,r=1 or code:q=3/3/2/2,r=1")
        given[setting[0]] = [int(each) for each in setting[2:].split("/")]
    for key in "qr" if len(given.get("q", ())) > 1 else "qnr":
        if key not in given:
            raise InputError(f"{key} is missing")
    alphabets, (radius,) = given["q"], given["r"]
    (length,) = given.get("n", [len(alphabets)])
    if len(alphabets) > 1 and length != len(alphabets):
        raise InputError(f"n is {length}, but q lists {len(alphabets)} alphabets")
    if length < 1:
        raise InputError("n must be at least 1")
    if len(alphabets) == 1:
        alphabets *= min(length, MOST_WORDS.bit_length())  # So many are refused already.
    return Covering.code(alphabets, radius, kind == "short-code", f"{kind}:{settings}")


def _read_graph(source: Source) -> Covering:
    text = _COMMENT.sub("", source.text)
    header = _HEADER.search(text)
    if header is None:
        raise source.error("the line `p ds VERTICES EDGES` is missing")
    line, kind, size, count = (
        1 + text.count("\n", 0, header.start()),
        header[1],
        int(header[2]),
        int(header[3]),
    )
    if kind.lower() not in _GRAPH_KINDS:
        raise source.error(f"`p {kind}` is not a graph in PACE's format; expected `p ds`", line)
    if not 1 <= size <= MOST_VERTICES:
        raise source.error(
            f"it has {size} vertices; there must be from 1 to the limit of {MOST_VERTICES:,}", line
        )
    if before := Block(source, text[: header.start()], 1).rows():
        raise source.error("only comments may stand before the line `p ds VERTICES EDGES`", before[0][0])
    body = text[header.end() :]
    costs = _costs(source, body, size)
    block = Block(source, body if costs is None else _COST.sub("", body), line)
    if wrong := _NOT_AN_EDGE.search(block.text):
        at = line + block.text.count("\n", 0, wrong.start())
        raise source.error(f"expected the two vertices of an edge, found {wrong[0].strip()[:30]!r}", at)
    edges = np.fromstring(block.text.strip(), np.int64, sep=" ").reshape(-1, 2)
    if len(edges) != count:
        hint = "; is the file cut short?" if len(edges) < count else ""
        raise source.error(f"it should have {count} edges, and has {len(edges)}{hint}", line)
    if len(outside := np.flatnonzero(((edges < 1) | (edges > size)).any(axis=1))):
        raise source.error(f"vertices are numbered from 1 to {size}", block.rows()[outside[0]][0])
    return Covering(name=source.stem, vertices=size, edges=simple_edges(edges - 1, size), costs=costs)


def simple_edges(edges: Array, size: int) -> Array:
    """Each edge once, and no loops."""
    tails, heads = edges.astype(np.int64).T
    keys = np.sort((np.minimum(tails, heads) * size + np.maximum(tails, heads))[tails != heads])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], size)).astype(np.int32)


def _costs(source: Source, body: str, size: int) -> Array | None:
    """From lines `n VERTEX COST`, as in DIMACS's formats. A vertex without one costs 1."""
    given: dict[int, int] = {}
    for vertex, cost in (map(int, each) for each in _COST.findall(body)):
        if vertex in given or not 1 <= vertex <= size:
            raise source.error(f"vertex {vertex} {'has two costs' if vertex in given else 'does not exist'}")
        if not 1 <= cost <= MOST_COST:
            raise source.error(f"the cost of vertex {vertex} must be from 1 to {MOST_COST:,}")
        given[vertex] = cost
    if not given:
        return None
    costs = np.ones(size, np.int64)
    costs[np.array(list(given)) - 1] = list(given.values())
    return costs
