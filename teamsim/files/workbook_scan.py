"""Looks through the XML of a workbook before the library reads it.

The library holds every cell between a sheet's corners in memory, and ends the process if there is no room.
It also gives an error or an uncalculated formula as an empty cell, which would pass for 0.
"""

import re
from dataclasses import dataclass, field
from xml.parsers import expat
from zipfile import ZipFile

from teamsim.files.sheet_text import UNCALCULATED
from teamsim.files.text import MAX_BYTES

MOST_CELLS = 20_000_000
_CELL_REFERENCE = re.compile(r"\$?([A-Z]{1,7})\$?(\d{1,10})", re.IGNORECASE | re.ASCII)
_LETTERS = 26
_UNKNOWN_ERROR = "#VALUE!"
_BYTES_AT_ONCE = 2**20
_MOST_DEPTH = 200

Faults = dict[tuple[int, int], str]
"""What stands in a cell in place of a value, by its row and column. Both count from 0."""
Attributes = dict[str, str]


class Refused(Exception):
    """The message says why."""


@dataclass
class Room:
    """What the sheets so far would take."""

    cells: int = 0
    characters: int = 0

    def take(self, cells: int = 0, characters: int = 0) -> None:
        self.cells += cells
        self.characters += characters
        if self.cells > MOST_CELLS:
            raise Refused(
                f"the sheets span more than the limit of {MOST_CELLS:,} cells; look for a stray cell far "
                "from the table, or save the sheet as CSV"
            )
        if self.characters > MAX_BYTES:
            raise Refused("its text is larger than the limit of 1 GiB")


def scan(archive: ZipFile) -> dict[str, Faults]:
    """The faults of each sheet, by its name."""
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise Refused("unpacked, the workbook is larger than the limit of 1 GiB")
    parts = {_part_key(name): name for name in archive.namelist()}
    if len(parts) < len(archive.namelist()):
        raise ValueError("two parts have one name")
    is_xlsx = "xl/workbook.xml" in parts
    is_ods = "content.xml" in parts
    if is_xlsx == is_ods or "xl/workbook.bin" in parts:
        raise Refused("this archive is no .xlsx or .ods workbook; unpack it, or save the sheet as CSV")
    if is_xlsx:
        return _scan_xlsx(archive, parts)
    content = _OdsContent()
    content.parse(archive, parts["content.xml"])
    return content.faults


def _part_key(name: str) -> str:
    return name.replace("\\", "/").lower()


class _Scanner:
    """Takes the elements of one part as they come. Names lose their prefixes."""

    def parse(self, archive: ZipFile, part: str) -> None:
        depth = 0

        def start(name: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > _MOST_DEPTH:
                raise ValueError("its XML is nested too deeply")
            self.start(name.rpartition(":")[2], attributes)

        def end(name: str) -> None:
            nonlocal depth
            depth -= 1
            self.end(name.rpartition(":")[2])

        def refuse_entity(*_: object) -> None:
            raise ValueError("its XML declares entities")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = self.text
        parser.EntityDeclHandler = refuse_entity
        with archive.open(part) as stream:
            while piece := stream.read(_BYTES_AT_ONCE):
                parser.Parse(piece)
        parser.Parse(b"", True)

    def start(self, name: str, attributes: Attributes) -> None:
        pass

    def end(self, name: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass


@dataclass
class _Extent:
    """From a sheet's first cell to the last that holds something."""

    room: Room
    height: int = 0
    width: int = 0

    def reach(self, height: int, width: int) -> None:
        if height > self.height or width > self.width:
            before = self.height * self.width
            self.height = max(self.height, height)
            self.width = max(self.width, width)
            self.room.take(cells=self.height * self.width - before)


@dataclass
class _XlsxIndex(_Scanner):
    """The workbook's list of sheets, and its relationships."""

    relation_of_sheet: dict[str, str] = field(default_factory=dict)
    targets: dict[str, str] = field(default_factory=dict)
    awaits_calculation: bool = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "sheet":
            relation = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            self.relation_of_sheet[attributes["name"]] = relation
        elif name == "Relationship":
            target = _part_key(attributes["Target"]).removeprefix("/")
            self.targets[attributes["Id"]] = target if target.startswith("xl/") else f"xl/{target}"
        elif name == "calcPr":
            self.awaits_calculation = attributes.get("fullCalcOnLoad") in ("1", "true")


@dataclass
class _XlsxStrings(_Scanner):
    """The lengths of the texts that cells share."""

    lengths: list[int] = field(default_factory=list)

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "sst" and int(attributes.get("uniqueCount", 0)) > MOST_CELLS:
            raise ValueError("it counts too many texts")
        if name == "si":
            self.lengths.append(0)
            if len(self.lengths) > MOST_CELLS:
                raise ValueError("it holds too many texts")

    def text(self, text: str) -> None:
        if self.lengths:
            self.lengths[-1] += len(text)


@dataclass
class _XlsxSheet(_Scanner):
    extent: _Extent
    string_lengths: list[int]
    faults: Faults = field(default_factory=dict)
    zero_formulas: list[tuple[int, int]] = field(default_factory=list)
    has_calculated_formula: bool = False
    row: int = -1
    column: int = -1
    kind: str = ""
    children: set[str] = field(default_factory=set)
    value: str = ""
    is_in_value: bool = False

    def start(self, name: str, attributes: Attributes) -> None:
        self.is_in_value = name == "v"
        if name == "row":
            self.row = int(attributes.get("r", self.row + 2)) - 1
            self.column = -1
        elif name == "c":
            self.row, self.column = _position(attributes["r"]) if "r" in attributes else self._next_cell()
            self.kind = attributes.get("t", "n")
            self.children.clear()
            self.value = ""
        elif name in ("v", "f", "is"):
            self.children.add(name)

    def _next_cell(self) -> tuple[int, int]:
        return self.row, self.column + 1

    def text(self, text: str) -> None:
        if self.is_in_value:
            self.value += text

    def end(self, name: str) -> None:
        self.is_in_value = False
        if name != "c" or not self.children:
            return
        self.extent.reach(self.row + 1, self.column + 1)
        if self.kind == "s" and self.value:
            self.extent.room.take(characters=self.string_lengths[int(self.value)])
        elif self.kind == "e":
            self.faults[self.row, self.column] = self.value or _UNKNOWN_ERROR
        elif "f" in self.children:
            self._judge_formula()

    def _judge_formula(self) -> None:
        is_empty_text = self.kind == "str" and "v" in self.children
        if self.value == "0":
            self.zero_formulas.append((self.row, self.column))
        elif self.value or is_empty_text or "is" in self.children:
            self.has_calculated_formula = True
        else:
            self.faults[self.row, self.column] = UNCALCULATED


def _position(reference: str) -> tuple[int, int]:
    found = _CELL_REFERENCE.fullmatch(reference)
    if found is None:
        raise ValueError("a cell has no valid position")
    column = 0
    for letter in found[1].upper():
        column = column * _LETTERS + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1


def _scan_xlsx(archive: ZipFile, parts: dict[str, str]) -> dict[str, Faults]:
    index = _XlsxIndex()
    index.parse(archive, parts["xl/workbook.xml"])
    index.parse(archive, parts["xl/_rels/workbook.xml.rels"])
    strings = _XlsxStrings()
    if "xl/sharedstrings.xml" in parts:
        strings.parse(archive, parts["xl/sharedstrings.xml"])
    room = Room()
    sheets = {}
    for title, relation in index.relation_of_sheet.items():
        sheets[title] = _XlsxSheet(_Extent(room), strings.lengths)
        sheets[title].parse(archive, parts[index.targets[relation]])
    # Some programs write 0 for every formula, and ask the spreadsheet to calculate when it opens the file.
    if index.awaits_calculation and not any(sheet.has_calculated_formula for sheet in sheets.values()):
        for sheet in sheets.values():
            sheet.faults.update(dict.fromkeys(sheet.zero_formulas, UNCALCULATED))
    return {title: sheet.faults for title, sheet in sheets.items()}


@dataclass
class _OdsContent(_Scanner):
    """One element may stand for many rows or cells."""

    room: Room = field(default_factory=Room)
    faults: dict[str, Faults] = field(default_factory=dict)
    title: str = ""
    extent: _Extent = field(default_factory=lambda: _Extent(Room()))
    rows: range = range(0)
    columns: range = range(0)
    cell: Attributes | None = None
    shown: str = ""
    length: int = 0
    has_paragraph: bool = False
    """A formula that gave an empty text has one, and no value."""

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "table":
            self.title = attributes.get("table:name", "")
            self.faults[self.title] = {}
            self.extent = _Extent(self.room)
            self.rows = range(0)
        elif name == "table-row":
            self.rows = _following(self.rows, attributes.get("table:number-rows-repeated", "1"))
            self.columns = range(0)
        elif name in ("table-cell", "covered-table-cell"):
            self.columns = _following(self.columns, attributes.get("table:number-columns-repeated", "1"))
            self.cell = attributes
            self.shown = ""
            self.has_paragraph = False
            self.length = sum(
                len(attributes.get(key, "")) for key in ("office:string-value", "table:formula")
            )
        elif name == "p":
            self.has_paragraph = True
        elif name == "s":
            self.length += abs(int(attributes.get("text:c", "1")))

    def text(self, text: str) -> None:
        self.shown = self.shown or text.strip()
        self.length += len(text)

    def end(self, name: str) -> None:
        if name not in ("table-cell", "covered-table-cell") or self.cell is None:
            return
        cell, self.cell = self.cell, None
        has_value = any(key.startswith("office:") for key in cell)
        if not has_value and not self.length:
            return
        self.extent.reach(self.rows.stop, self.columns.stop)
        self.room.take(characters=self.length * len(self.rows) * len(self.columns))
        if cell.get("calcext:value-type") == "error":
            self._mark(self.shown if self.shown.startswith("#") else _UNKNOWN_ERROR)
        elif "table:formula" in cell and not has_value and not self.has_paragraph:
            self._mark(UNCALCULATED)

    def _mark(self, fault: str) -> None:
        self.faults[self.title].update(((row, column), fault) for row in self.rows for column in self.columns)


def _following(previous: range, count: str) -> range:
    if int(count) < 1:
        raise ValueError("a row or a cell is repeated less than once")
    return range(previous.stop, previous.stop + int(count))
