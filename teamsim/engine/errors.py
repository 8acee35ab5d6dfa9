"""The errors that teamsim raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 40


class InputError(ValueError):
    """A file, an option or a team cannot be used. The message names the cause."""

    @classmethod
    def at(cls, source: object, line: int | None, cause: str) -> "InputError":
        return cls(f"{source}: {cause}" if line is None else f"{source}, line {line}: {cause}")

    @classmethod
    def unknown(cls, what: str, name: object, known: Iterable[str]) -> "InputError":
        choices = list(known)
        if close := get_close_matches(str(name)[:200], choices[:10_000], n=1, cutoff=0.75):
            return cls(f"unknown {what} {name!r}; did you mean {close[0]!r}?")
        listed = ", ".join(choices[:_MOST_LISTED]) + (", …" if len(choices) > _MOST_LISTED else "")
        return cls(f"unknown {what} {name!r}; the choices are: {listed or 'none'}")


class Infeasible(ValueError):
    """A solution breaks a rule of its problem. The message says which."""


class RunError(RuntimeError):
    """A run broke and has no result to give."""
