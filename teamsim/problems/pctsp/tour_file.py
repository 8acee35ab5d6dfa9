"""TSPLIB's `.tour` files."""

import re
from collections.abc import Sequence

from teamsim.core.source import Source
from teamsim.files.display import printable
from teamsim.problems.formats.tsplib import Document


def format_tour(name: str, ids: Sequence[object], objective: float) -> str:
    """DIMENSION is the number of vertices visited."""
    header = [f"NAME : {printable(name)}.tour", f"COMMENT : objective {objective}", "TYPE : TOUR"]
    return "\n".join([*header, f"DIMENSION : {len(ids)}", "TOUR_SECTION", *map(str, ids), "-1", "EOF\n"])


def read_tour(source: Source) -> list[int]:
    """The ids in a tour file, or in a file of nothing but ids."""
    source = source._replace(text=source.text.replace(",", " "))
    if not re.search("[a-zA-Z]", source.text):
        return Document(source._replace(text=f"TOUR_SECTION {source.text}")).id_list("TOUR_SECTION")
    document = Document(source)
    if "TOUR_SECTION" not in document.sections:
        raise source.error("this is not a tour file: it has no TOUR_SECTION")
    ids = document.id_list("TOUR_SECTION")
    # Part of a tour may well be feasible, so a file that was cut short must not pass for a whole one.
    is_ended = "-1" in document.sections["TOUR_SECTION"].text or re.search(r"\bEOF\s*$", source.text, re.I)
    if not is_ended and document.word("DIMENSION") != str(len(ids)):
        raise document.error("TOUR_SECTION", "the tour does not end with -1; is the file cut short?")
    return ids
