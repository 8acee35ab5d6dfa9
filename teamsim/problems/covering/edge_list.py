"""Reads a graph that is nothing but a list of edges: two numbers on each line."""

import re
from typing import NamedTuple

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.numbers import LONGEST_QUOTED
from teamsim.files.table import column_name
from teamsim.files.text import TOP_CHARACTERS
from teamsim.problems.covering.instance import MOST_VERTICES
from teamsim.problems.formats.column_names import likeness

_FLAGS = re.IGNORECASE | re.MULTILINE | re.ASCII
_COMMENT = re.compile(r"^[ \t]*(?:[#%]|c(?![^ \t\n])).*", _FLAGS)
_SEPARATORS = str.maketrans(dict.fromkeys(',;|"\t', " "))
_WORDS_ABOVE = re.compile(r"(?:[ \n]*[^\d \n].*\n)*")
_EDGE = r"[ ]*+ \d{1,15} [ ]++ \d{1,15}"
_NOT_AN_EDGE = re.compile(rf"^ (?! {_EDGE} (?![^ \n]) | [ ]*$ ) .*", _FLAGS | re.VERBOSE)
_AFTER_AN_EDGE = re.compile(rf"^ ({_EDGE}) [ ]++ \S.*", _FLAGS | re.VERBOSE)
_NO_DATA = " {}"
"""What NetworkX writes after an edge."""
_MOST_LINES_OF_WORDS = 2
"""A title and a header."""
_SURENESS_WITH_A_HEADER = 0.6
_SURENESS_WITHOUT = 0.2
_ROWS_OF_A_SMALL_TOUR = 4
"""Four rows of two numbers are also the prizes, penalties and costs of two vertices."""


class EdgeList(NamedTuple):
    edges: Array
    """With vertices from 0."""
    size: int
    first_id: int
    notes: list[str]


def recognises(source: Source) -> float:
    """Pairs of numbers may also be coordinates. Those of a graph leave out no number, and pair none with
    itself."""
    words, top = _split(source.text[:TOP_CHARACTERS])
    if _names_two_ends(words):
        return _SURENESS_WITH_A_HEADER
    whole_lines = top.rpartition("\n")[0]
    if words.strip() or _NOT_AN_EDGE.search(whole_lines) or _AFTER_AN_EDGE.search(whole_lines):
        return 0
    try:
        edges = read_edge_list(source).edges
    except InputError:
        return 0
    is_small_tour = len(top.split()) == 2 * _ROWS_OF_A_SMALL_TOUR and not re.search(r"\d,\d", source.text)
    return 0 if is_small_tour or (edges[:, 0] == edges[:, 1]).any() else _SURENESS_WITHOUT


def _split(text: str) -> tuple[str, str]:
    """The lines of words at the top, and the rest. Comments are blank, and separators are spaces."""
    text = _COMMENT.sub("", text).replace(_NO_DATA, "").translate(_SEPARATORS)
    words = _WORDS_ABOVE.match(text)
    assert words is not None
    return words[0], text[words.end() :]


def _names_two_ends(words: str) -> bool:
    names = [column_name(word) for word in words.strip().rpartition("\n")[2].split()]
    return len(names) == 2 and likeness(names[0], "from") is not None and likeness(names[1], "to") is not None


def read_edge_list(source: Source) -> EdgeList:
    words, body = _split(source.text)
    _refuse_other_lines(source, words, body)
    notes = ["the file is read as a list of edges, for the covering problem"]
    body, longer_lines = _AFTER_AN_EDGE.subn(r"\1", body)
    if longer_lines:
        notes.append("what follows the two vertices of an edge is ignored")
    edges = np.fromstring(body.strip(), np.int64, sep=" ").reshape(-1, 2)

    size, count = edges[0].tolist()
    if 0 < count == len(edges) - 1 and _fits(edges[1:], size):
        notes.append(f"the first line is read as a count of {size} vertices and {count} edges")
        first_id = min(1, int(edges[1:].min()))
        return EdgeList(edges[1:] - first_id, size, first_id, notes)
    ids = np.unique(edges)
    gaps = np.flatnonzero(np.diff(ids) > 1)
    if len(gaps):
        raise source.error(
            f"no edge has the vertex {ids[gaps[0]] + 1}; number the vertices without gaps or, if some have "
            "no edge, start with the line `p ds VERTICES EDGES`"
        )
    if ids[-1] > MOST_VERTICES:
        raise source.error(f"the vertex {ids[-1]} is above the limit of {MOST_VERTICES:,}")
    return EdgeList(edges - ids[0], len(ids), int(ids[0]), notes)


def _fits(edges: Array, size: int) -> bool:
    """Whether their vertices are among so many, counted from 0 or from 1."""
    return size <= MOST_VERTICES and edges.max() - min(1, edges.min()) < size


def _refuse_other_lines(source: Source, words: str, body: str) -> None:
    lines_of_words = sum(bool(line.strip()) for line in words.split("\n"))
    if lines_of_words > _MOST_LINES_OF_WORDS or not body.strip():
        raise source.error("each edge needs a line with two vertices, and these must be numbers")
    wrong = _NOT_AN_EDGE.search(body)
    if wrong is not None:
        line = 1 + words.count("\n") + body.count("\n", 0, wrong.start())
        found = wrong[0].strip()[:LONGEST_QUOTED]
        raise source.error(f"expected the numbers of the two vertices of an edge, found {found!r}", line)
