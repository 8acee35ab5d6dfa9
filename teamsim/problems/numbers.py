"""Reads numbers from text quickly, and finds the line when one is wrong."""

import math
import re
from typing import NamedTuple

import numpy as np

from teamsim.engine.errors import InputError
from teamsim.engine.problem import Array
from teamsim.engine.text import Source, is_number

_CHARACTERS_AT_ONCE = 2**20


class Block(NamedTuple):
    """Some lines of a file."""

    source: Source
    text: str
    first_line: int

    def rows(self) -> list[tuple[int, list[str]]]:
        """The line number and the words of each line that is not blank."""
        lines = enumerate(self.text.split("\n"), self.first_line)
        return [(number, words) for number, line in lines if (words := line.split())]

    def numbers(self) -> Array:
        """Every word as a float. It works piecewise, so that a large matrix needs little memory."""
        parts, start = [np.zeros(0)], 0
        try:
            while start < len(self.text):
                end = self.text.find("\n", start + _CHARACTERS_AT_ONCE) + 1 or len(self.text)
                parts.append(np.array(self.text[start:end].split(), np.float64))
                start = end
            values = np.concatenate(parts)
            if "_" not in self.text and not np.isnan(values).any():
                return values
        except ValueError:
            pass
        line, word = next(
            (line, word) for line, words in self.rows() for word in words if not is_number(word)
        )
        raise self.source.error(_not_a_number(word), line)


def finite_number(word: str, what: str) -> float:
    """An int if the number is whole."""
    if not is_number(word) or not math.isfinite(value := float(word)):
        raise InputError(f"{what}: {_not_a_number(word)}")
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _not_a_number(word: str) -> str:
    hint = "; write decimals with a point, and no thousands separator" if re.search(r"\d,\d", word) else ""
    return f"{word[:30]!r} is not a number{hint}"
