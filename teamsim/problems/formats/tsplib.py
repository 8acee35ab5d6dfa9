"""The syntax of TSPLIB files, and the network that one describes."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.numbers import Block, finite_number
from teamsim.problems.geometry.metrics import METRICS
from teamsim.problems.geometry.network import (
    EXPLICIT,
    LARGEST_NUMBER,
    MOST_MATRIX_ROWS,
    MOST_POINTS,
    matrix_fields,
)

NETWORK_KEYS = {
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
}
NETWORK_SECTIONS = {"NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"}

_WORDED_LINE = re.compile(r"^[ \t]*(?!(?:inf|infinity|nan)\b)([a-z_#][^\n]*)", re.IGNORECASE | re.MULTILINE)
_TITLE = re.compile(
    r"(\s*+)(?!\w+_\w|\w+[ \t]+\S+[ \t]*$)(?=.*[^\W\d])[^:=\n]+$(?=\s*\w+[ \t]*:)", re.MULTILINE
)
"""A first line of words above the keys, which cannot itself be a key with its value."""
_KEY = re.compile(r"(\w*)\s*([:=]?)\s*(.*)", re.DOTALL)

# A triangle by columns lists the same numbers as the opposite triangle by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


def looks_like_tsplib(source: Source) -> bool:
    return (
        re.search(r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b", source.text, re.I | re.M)
        is not None
    )


class Document:
    """The keys and the sections of a file, in any order and any letter case."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.keys: dict[str, tuple[str, int]] = {}
        self.sections: dict[str, Block] = {}
        self._parse()

    def _parse(self) -> None:
        text = self.source.text
        if "#" in text:
            text = re.sub(r"^[ \t]*#.*", "", text, flags=re.MULTILINE)
        if title := _TITLE.match(text):
            text = title[1] + text[title.end() :]
        found = list(_WORDED_LINE.finditer(text))
        line = 1 + text.count("\n", 0, found[0].start()) if found else 1
        self._expect_blank(Block(self.source, text[: found[0].start()] if found else text, 1))
        for match, end in zip(found, [*(each.start() for each in found), len(text)][1:], strict=True):
            parts = _KEY.fullmatch(match.group(1).strip())
            assert parts is not None
            key, separator, value = parts.group(1).upper(), parts.group(2), parts.group(3)
            below = Block(self.source, text[match.end() : end], line)
            if key == "EOF":
                if text[match.end() :].strip():
                    raise self.source.error("the file goes on after EOF", line)
                return
            if key in self.sections or (key != "COMMENT" and self.keys.get(key, (value,))[0] != value):
                raise self.source.error(f"{key} is given twice", line)
            if key.endswith("_SECTION"):
                self.sections[key] = below._replace(text=value + below.text).tidied()
            elif below.text.strip() and not separator:
                raise self.source.error(
                    f"{match.group(1).strip()[:30]!r} is neither numbers nor a section", line
                )
            else:
                self._expect_blank(below)
                self.keys[key] = (value, line)
            line += below.text.count("\n")

    def _expect_blank(self, block: Block) -> None:
        if block.text.strip():
            raise self.source.error("this line is in no section", block.rows()[0][0])

    def word(self, key: str) -> str | None:
        """The first word of a key's value, in capitals. Some files add a remark after it."""
        words = self.keys.get(key, ("",))[0].upper().split()
        return words[0] if words else None

    def error(self, key: str, cause: str) -> InputError:
        place = self.keys[key][1] if key in self.keys else None
        return self.source.error(cause, self.sections[key].first_line if key in self.sections else place)

    def number(self, key: str) -> float:
        try:
            return finite_number(self.keys[key][0], key)
        except InputError as error:
            raise self.error(key, str(error)) from None

    def refuse_others(self, keys: Collection[str], sections: Collection[str]) -> list[str]:
        """Refuse a section that would not be honoured. Returns a note for each key that is ignored."""
        for name in self.sections:
            if name not in sections:
                raise self.error(name, f"{name} is not supported, and ignoring it would change the problem")
        return [f"line {line} ({key}) is ignored" for key, (_, line) in self.keys.items() if key not in keys]

    def table(self, section: str, size: int, columns: int) -> tuple[list[int], Array]:
        """A section with one line for each vertex: its ids, and the numbers after them."""
        block = self.sections[section]
        values, rows = block.numbers(), block.rows()
        for line, words in rows:
            if len(words) != 1 + columns:
                raise self.source.error(
                    f"expected an id and {columns} number(s), found {len(words)} in all", line
                )
        if len(rows) != size:
            raise self.error(section, f"{section} has {len(rows)} lines, and DIMENSION is {size}")
        values = values.reshape(size, 1 + columns)
        seen: dict[int, None] = {}
        for (line, words), each in zip(rows, values[:, 0].tolist(), strict=True):
            if not each.is_integer() or not 0 <= each < 2**53:
                raise self.source.error(f"the id {words[0]} is not a whole number of 0 or more", line)
            if each in seen:
                raise self.source.error(f"the id {words[0]} is given twice", line)
            seen[int(each)] = None
        return list(seen), values[:, 1:]

    def table_for(self, section: str, ids: list[int], columns: int) -> Array:
        """The same, in the order of known ids."""
        listed, values = self.table(section, len(ids), columns)
        if strangers := set(listed) - set(ids):
            raise self.error(section, f"{section} names the vertex {min(strangers)}, which does not exist")
        row_of = {each: row for row, each in enumerate(listed)}
        return values[[row_of[each] for each in ids]]

    def id_list(self, section: str) -> list[int]:
        """A section of ids that -1 ends."""
        values = self.sections[section].numbers().tolist()
        while values and values[-1] == -1:
            values.pop()
        if not all(each.is_integer() and each >= 0 for each in values):
            raise self.error(section, f"{section} must be one list of ids, with -1 at its end")
        return [int(each) for each in values]


def read_network(document: Document) -> dict[str, Any]:
    """The fields of a `Network`."""
    metric = document.word("EDGE_WEIGHT_TYPE")
    size = _dimension(document, MOST_MATRIX_ROWS if metric == EXPLICIT else MOST_POINTS)
    if metric is None:
        raise document.source.error("EDGE_WEIGHT_TYPE is missing")
    if metric != EXPLICIT and metric not in METRICS:
        unknown = InputError.unknown("EDGE_WEIGHT_TYPE", metric, [EXPLICIT, *METRICS])
        raise document.error("EDGE_WEIGHT_TYPE", str(unknown))
    needed = "EDGE_WEIGHT_SECTION" if metric == EXPLICIT else "NODE_COORD_SECTION"
    if needed not in document.sections:
        raise document.source.error(f"{needed} is missing; is the file cut short?")
    fields: dict[str, Any] = {"name": document.source.stem, "metric": metric, "notes": []}
    if metric != EXPLICIT:
        if "EDGE_WEIGHT_SECTION" in document.sections:
            raise document.error(
                "EDGE_WEIGHT_SECTION", f"weights are listed, but EDGE_WEIGHT_TYPE is {metric}"
            )
        ids, points = document.table(needed, size, METRICS[metric].dimensions)
        return fields | {"ids": ids, "points": points.copy(), "notes": _rounding_notes(metric, points)}
    matrix = _matrix(document, size)
    ids = _matrix_ids(document, size)
    fields |= {"ids": ids} | matrix_fields(matrix)
    for section in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if section in document.sections:
            is_3d = section == "NODE_COORD_SECTION" and document.word("NODE_COORD_TYPE") == "THREED_COORDS"
            return fields | {"points": document.table_for(section, ids, 2 + is_3d)}
    return fields


def _rounding_notes(metric: str, points: Array) -> list[str]:
    if (
        not metric.startswith(("EUC", "CEIL", "MAN", "MAX", "ATT"))
        or not (np.abs(points) <= LARGEST_NUMBER).all()
    ):
        return []
    tails, heads = points[np.random.default_rng(0).integers(len(points), size=(2, 4000))]
    costs = METRICS[metric].between(tails, heads)[(tails != heads).any(axis=1)]
    if 2 * (costs <= 1).sum() <= len(costs) or (points == points.round()).all():
        return []
    return [
        f"{metric} rounds most distances to 0 or 1; scale the coordinates up, or use EXACT_{points.shape[1]}D"
    ]


def _dimension(document: Document, limit: int) -> int:
    if "DIMENSION" not in document.keys:
        raise document.source.error("DIMENSION is missing")
    size = document.number("DIMENSION")
    if not isinstance(size, int) or not 1 <= size <= limit:
        raise document.error("DIMENSION", f"DIMENSION is {size}; it must be from 1 to the limit of {limit:,}")
    return size


def _matrix_ids(document: Document, size: int) -> list[int]:
    """Rows are numbered from 1, unless the file's other sections count from 0."""
    tables = (block for name, block in document.sections.items() if name != "EDGE_WEIGHT_SECTION")
    first = 0 if any(len(words) > 1 and words[0] == "0" for each in tables for _, words in each.rows()) else 1
    return list(range(first, first + size))


def _matrix(document: Document, size: int) -> Array:
    layout = document.word("EDGE_WEIGHT_FORMAT")
    if layout is None:
        raise document.source.error("EDGE_WEIGHT_FORMAT is missing")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        unknown = InputError.unknown("EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *_TRIANGLES])
        raise document.error("EDGE_WEIGHT_FORMAT", str(unknown))
    values = document.sections["EDGE_WEIGHT_SECTION"].numbers()
    needed = size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
    if len(values) != needed:
        cause = (
            f"EDGE_WEIGHT_SECTION has {len(values)} numbers; {layout} with DIMENSION {size} needs {needed}"
        )
        raise document.error("EDGE_WEIGHT_SECTION", cause)
    if layout == "FULL_MATRIX":
        return values.reshape(size, size)
    indices, offset = _TRIANGLES[layout]
    rows, columns = indices(size, offset)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix
