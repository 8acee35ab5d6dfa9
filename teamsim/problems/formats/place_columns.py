"""The columns that a table of places may have, and whether a file is such a table."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from teamsim.core.source import Source
from teamsim.files.table import top_rows
from teamsim.files.text import TOP_CHARACTERS
from teamsim.problems.geometry.metrics import GREAT_CIRCLE

KNOWN_COLUMNS = ("id", "name", "x", "y", "lat", "lon", "prize", "penalty", "weight")
METRIC_OF_AXES = {("x", "y"): "EXACT_2D", ("lat", "lon"): GREAT_CIRCLE}
_SYNONYMS = {
    "latitude": "lat",
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "prizes": "prize",
    "penalties": "penalty",
    "weights": "weight",
}
_SURENESS_WITH_AXES = 0.95
_SURENESS_WITH_A_COLUMN = 0.5
_NUMBERS_BETWEEN_SPACES = re.compile(r"^[ \t]*[\d.]+ +[\d. ]+$", re.MULTILINE)

Axes = tuple[str, str]


class Survey(NamedTuple):
    """What the first rows of a file show of a table of places."""

    axes: Axes | None
    """A pair of coordinates that one row names."""
    columns: set[str]
    """The known columns that any row names, unless it is a title of one word."""
    sureness: float
    """That the file is a table of places, from 0 to 1."""


def standard_name(name: str) -> str:
    return _SYNONYMS.get(name, name)


def known_among(names: Iterable[str]) -> set[str]:
    return {standard_name(name) for name in names}.intersection(KNOWN_COLUMNS)


def axes_among(names: Iterable[str]) -> list[Axes]:
    present = set(names)
    return [axes for axes in METRIC_OF_AXES if present.issuperset(axes)]


def survey_of(source: Source) -> Survey:
    named_axes: set[Axes] = set()
    columns: set[str] = set()
    names_any_column = False
    for row in top_rows(source):
        known = known_among(row.names)
        named_axes.update(axes_among(known))
        if known:
            names_any_column = True
        if len(row.names) > 1:
            columns |= known

    if named_axes:
        axes = next(each for each in METRIC_OF_AXES if each in named_axes)
        return Survey(axes, columns, _SURENESS_WITH_AXES)
    # A file of plain matrices may have a title such as PENALTY above a row.
    if names_any_column and not _NUMBERS_BETWEEN_SPACES.search(source.text[:TOP_CHARACTERS]):
        return Survey(None, columns, _SURENESS_WITH_A_COLUMN)
    return Survey(None, columns, sureness=0)


def is_table(
    source: Source,
    survey: Survey,
    options: Mapping[str, str],
    table_options: Sequence[str],
    *,
    fits_another_format: bool,
) -> bool:
    """Whether to read the file as a table of places. To give one of the `table_options` is to say that it
    is one."""
    given = [name for name in table_options if name in options]
    if not fits_another_format:
        return survey.sureness > 0 or bool(given)
    if survey.axes is not None and "_SECTION" not in source.text.upper():
        return True  # What looks like the other format is a title, such as "Dimension: 3".
    if given:
        raise source.error(f"the option {given[0]} is only for a table of places")
    return False
