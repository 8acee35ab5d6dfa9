"""Writes the lists of docs/records.md anew from benchmarks/records/records.csv.

python benchmarks/list_records.py
"""

import re
from pathlib import Path

from teamsim.studies.record_book import Entry, RecordBook

RECORDS = Path(__file__).parent / "records"
PAGE = Path(__file__).parent.parent / "docs" / "records.md"
FIRST_LINE = "## The lists\n"
SIDE_BY_SIDE = 2


def family_of(entry: Entry) -> str:
    if entry.instance.startswith("code:"):
        return "Covering codes"
    if entry.instance.endswith(".oplib"):
        return "Orienteering"
    return "PCTSP with a minimum prize" if entry.instance.endswith("-50.txt") else "Ring-star"


def numbers_in(entry: Entry) -> list[int]:
    return [int(each) for each in re.findall(r"\d+", entry.instance)]


def short_name(entry: Entry) -> str:
    if entry.instance.startswith("code:"):
        return "K{}({},{})".format(*numbers_in(entry))
    if entry.instance.startswith("mo420"):
        _, number, size, *_ = numbers_in(entry)
        return f"Instance {number} of n = {size}"
    return re.sub(r"-\d+\.(txt|oplib)|\.tsp", "", entry.instance)


def cells_of(entry: Entry) -> list[str]:
    mark = " *" if entry.optimal == "yes" else ""
    gain = abs(entry.value - entry.previous) / entry.previous
    return [
        short_name(entry),
        f"{entry.value}{mark}",
        str(entry.previous),
        f"{gain:.2%}" if gain >= 0.00005 else "< 0.01%",
    ]


def table_of(entries: list[Entry]) -> str:
    """The entries run down the left half, and then down the right."""
    header = ["Instance", "Ours", "Before", "Gain"]
    height = -(-len(entries) // SIDE_BY_SIDE)
    rows = [header * SIDE_BY_SIDE, ["---"] * len(header) * SIDE_BY_SIDE]
    for first in range(height):
        cells = [cell for entry in entries[first::height] for cell in cells_of(entry)]
        rows.append(cells + [""] * (len(rows[0]) - len(cells)))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def lists() -> str:
    entries = sorted(RecordBook(RECORDS).entries, key=numbers_in)
    text = f"{FIRST_LINE}\nA star (*) marks a value that teamsim has proven optimal.\n"
    for family in sorted({family_of(entry) for entry in entries}):
        members = [entry for entry in entries if family_of(entry) == family]
        text += f"\n### {family}: {len(members)}\n\n{table_of(members)}"
    return text


if __name__ == "__main__":
    introduction, _, _ = PAGE.read_text(encoding="utf-8").partition(FIRST_LINE)
    PAGE.write_text(introduction + lists(), encoding="utf-8")
