"""Turns what a terminal sends into the names of keys."""

import re

_SEQUENCE = re.compile(r"\x1b\[[0-9;]*[@-~]|\x1bO[A-Z]|.", re.DOTALL)
_UNFINISHED = re.compile(rb"\x1b(\[[0-9;]*|O)?$")
_LETTERS = {"A": "up", "B": "down", "C": "right", "D": "left", "H": "home", "F": "end", "Z": "shift-tab"}
_NUMBERS = {"1": "home", "4": "end", "5": "page-up", "6": "page-down", "7": "home", "8": "end"}
_NAMES = {
    **{f"\x1b{prefix}{letter}": name for letter, name in _LETTERS.items() for prefix in "[O"},
    **{f"\x1b[{number}~": name for number, name in _NUMBERS.items()},
    "\x1b": "escape",
    "\r": "enter",
    "\n": "enter",
    "\t": "tab",
    " ": "space",
    "\x7f": "backspace",
    "\b": "backspace",
}


def keys_in(sent: bytes) -> list[str]:
    """A key with no name of its own is its character."""
    return [_NAMES.get(each, each) for each in _SEQUENCE.findall(sent.decode("ascii", errors="ignore"))]


def may_go_on(sent: bytes) -> bool:
    """Whether it ends in what is either Esc, or the beginning of another key."""
    return _UNFINISHED.search(sent) is not None
