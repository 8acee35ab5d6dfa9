"""Reads numbers from text quickly, and finds the line when one is wrong."""

import math
import re
from typing import NamedTuple

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.core.source import Source
from teamsim.files.text import DECIMAL_COMMA, MAYBE_THOUSANDS, is_number

_CHARACTERS_AT_ONCE = 2**20
_ROW_WITH_DECIMAL_COMMA = re.compile(
    rf"^(?:[-+\d.,]++[ \t;]++|[ \t]++)*?{DECIMAL_COMMA.pattern}(?![^\s;])", re.MULTILINE
)


class Block(NamedTuple):
    """Some lines of a file."""

    source: Source
    text: str
    first_line: int

    def tidied(self) -> "Block":
        """With spaces for semicolons and for commas that end a word, and with points for decimal commas."""
        if "," in self.source.text and _ROW_WITH_DECIMAL_COMMA.search(self.source.text):
            pointed = [(line, word) for line, words in self.rows() for word in words if "." in word]
            if pointed and all(MAYBE_THOUSANDS.fullmatch(word) for _, word in pointed):
                line, word = pointed[0]
                raise self.source.error(
                    f"the file has decimal commas, so {word!r} may be thousands; remove the point", line
                )
        if "," not in self.text and ";" not in self.text:
            return self
        block = self._replace(text=re.sub(r";|,(?!\S)", " ", self.text))
        marked = [word for word in block.text.split() if "," in word]
        if "." in block.text or all(map(MAYBE_THOUSANDS.fullmatch, marked)):
            return block
        return block._replace(
            text=re.sub(r"(?<!\S)([-+]?\d+),(?=\d+([eE][-+]?\d+)?(?!\S))", r"\1.", block.text)
        )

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
            if "_" not in self.text and self.text.isascii() and not np.isnan(values).any():
                return values
        except ValueError:
            pass
        for line, words in self.rows():
            for word in words:
                if not is_number(word):
                    raise self.source.error(_not_a_number(word), line)
        return values


def finite_number(word: str, what: str) -> float:
    """An int if the number is whole."""
    if "," in word and not MAYBE_THOUSANDS.fullmatch(word) and is_number(word.replace(",", ".")):
        word = word.replace(",", ".")
    if not is_number(word) or not math.isfinite(value := float(word)):
        raise InputError(f"{what}: {_not_a_number(word)}")
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _not_a_number(word: str) -> str:
    hint = (
        "; a comma here could separate thousands or decimals, so write decimals with a point"
        if re.search(r"\d,\d", word)
        else ""
    )
    return f"{word[:30]!r} is not a number{hint}"
