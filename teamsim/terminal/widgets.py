"""Pieces of text of an exact width."""

from rich.text import Text

from teamsim.files.display import printable
from teamsim.terminal.output import DIM


def bar(fraction: float, width: int, style: str) -> Text:
    """It fills by half a character at a time."""
    halves = round(2 * max(0, width) * min(1.0, fraction))
    whole, half = divmod(halves, 2)
    filled = "━" * whole + "╸" * half
    return Text.assemble((filled, style), ("─" * (width - len(filled)), DIM))


def cell(text: str, width: int, style: str = "") -> Text:
    """A user's text, literal and exactly this wide."""
    fitted = Text(printable(text), style)
    fitted.truncate(max(1, width), overflow="ellipsis", pad=True)
    return fitted
