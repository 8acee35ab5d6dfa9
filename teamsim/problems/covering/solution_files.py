"""Reads PACE's solution files, and codes written one word a line."""

import re
from collections.abc import Iterator

from teamsim.core.source import Source


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Comments start with `c` or `#`."""
    for line, text in enumerate(source.text.split("\n"), 1):
        cells = re.findall(r"[^\s,;()\[\]]+", text)
        if cells and cells[0][0] not in "cC#":
            for cell in cells:
                if not re.fullmatch("[0-9]{1,30}", cell):
                    raise source.error(f"{cell[:30]!r} is not a whole number of 0 or more", line)
            yield line, cells


def read_vertices(source: Source) -> list[int]:
    """A count, then that many vertices."""
    numbers = [int(cell) for _, cells in _rows(source) for cell in cells]
    if not numbers:
        raise source.error("it holds no solution")
    if numbers[0] != len(numbers) - 1:
        raise source.error(f"it begins with the count {numbers[0]}, but lists {len(numbers) - 1} vertices")
    return numbers[1:]


def read_words(source: Source, length: int) -> list[list[int]]:
    """Symbols of one digit need nothing between them."""
    words = []
    for line, cells in _rows(source):
        symbols = list(cells[0]) if len(cells) == 1 < length else cells
        if len(symbols) != length:
            raise source.error(f"this word has {len(symbols)} symbols, and should have {length}", line)
        words.append([int(symbol) for symbol in symbols])
    return words
