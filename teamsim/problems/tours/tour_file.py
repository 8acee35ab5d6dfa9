"""The files that hold a tour: TSPLIB's `.tour`, a table, or a bare list of ids."""

import re
from collections.abc import Sequence

import numpy as np

from teamsim.core.source import Source
from teamsim.files.display import printable
from teamsim.problems.formats.answer_table import format_answer, ids_in, is_answer, read_answer
from teamsim.problems.formats.tsplib_document import Document
from teamsim.problems.geometry.network import Network
from teamsim.problems.tours.itinerary import Itinerary

_FINAL_EOF = re.compile(r"\bEOF\s*$", re.IGNORECASE)


def format_tour(name: str, ids: Sequence[object], objective: float) -> str:
    """DIMENSION is the number of vertices visited."""
    header = [f"NAME : {printable(name)}.tour", f"COMMENT : objective {objective}", "TYPE : TOUR"]
    return "\n".join([*header, f"DIMENSION : {len(ids)}", "TOUR_SECTION", *map(str, ids), "-1", "EOF\n"])


def format_table(itinerary: Itinerary) -> str:
    order = np.arange(1, len(itinerary.stops) + 1)
    return format_answer(itinerary.network, itinerary.stops, order, more_columns=itinerary.figures())


def read_ids(network: Network, source: Source) -> Sequence[object]:
    """The ids along the tour in a file of any of the three kinds."""
    if is_answer(source):
        table = read_answer(source)
        # A row without an order is a place that is not visited.
        marks = table.texts("order" if "order" in table.header else "id")
        return ids_in(network, [cell for cell, mark in zip(table.texts("id"), marks, strict=True) if mark])
    if network.has_named_vertices:
        return ids_in(network, [line.strip() for line in source.text.split("\n") if line.strip()])
    return read_tour(source)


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
    is_ended = "-1" in document.sections["TOUR_SECTION"].text or _FINAL_EOF.search(source.text)
    if not is_ended and document.word("DIMENSION") != str(len(ids)):
        raise document.error("TOUR_SECTION", "the tour does not end with -1; is the file cut short?")
    return ids
