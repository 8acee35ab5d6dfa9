"""Where output goes. Every command prints through here."""

import os
import sys
from typing import Any

from rich.console import Console

_PIPE_WIDTH = 160


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """A reader that has left (`| head`) is no reason to lose the run."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


def console_for(as_json: bool) -> Console:
    """The console for people. With --json, standard output is kept for the document."""
    stream = sys.stderr if as_json else sys.stdout
    width = None if stream.isatty() else _PIPE_WIDTH
    return _Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def print_json(document: Any) -> None:
    from teamsim.files.writing import json_text

    sys.stdout.write(json_text(document))
    sys.stdout.flush()
