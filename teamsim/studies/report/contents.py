"""What a page of the report is made of. `report.html` lays it out."""

from typing import NamedTuple

from matplotlib.figure import Figure

from teamsim.studies.report.tables import Remark
from teamsim.studies.report.text_table import TextTable


class CaptionedFigure(NamedTuple):
    name: str
    """Of its file, and its `kind` for `teamsim.plot`."""
    title: str
    figure: Figure
    caption: str = ""


Section = CaptionedFigure | TextTable


class Page(NamedTuple):
    title: str
    subtitle: str
    facts: dict[str, str]
    """The key figures at the top, by label."""
    sections: list[Section]
    remarks: list[Remark]
    command: str | None
    """The command line that repeats the run or the study."""
    versions: dict[str, str]
