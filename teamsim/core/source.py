"""What a problem is handed to read."""

from typing import NamedTuple

from teamsim.core.errors import InputError


class Source(NamedTuple):
    """What the user named: a file with its text, or a name alone, such as a code's."""

    name: str
    text: str = ""
    """Decoded. Its lines end in a bare line feed."""
    stem: str = "instance"
    """The file's name without its folder and its ending."""
    notes: tuple[str, ...] = ()
    encoding: str | None = None
    """What the user asked for, which also holds for the files that go with this one."""

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError.at(self.name, line, cause)
