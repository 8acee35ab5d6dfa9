"""Reads the sheets of an .xlsx, .ods or .xls workbook, each as a source of its own."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from teamsim.core.errors import InputError
from teamsim.core.source import Source
from teamsim.files.sheet_text import csv_line
from teamsim.files.text import OLE_START, ZIP_START, loose, read_bytes, stem_of, text_source
from teamsim.files.workbook_scan import scan
from teamsim.files.xml_scanner import Faults, Refused, Room

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
"""The name of the stream in which an .xlsx with a password keeps its content."""
_HAS_PASSWORD = "the workbook has a password; save it without one"


def read_sheets(path: str | Path, encoding: str | None = None) -> list[Source]:
    """The sheets that hold something, each with the `others`. A text file gives one source."""
    content = read_bytes(path)
    if not content.startswith((ZIP_START, OLE_START)):
        return [text_source(content, path, encoding)]
    blank = Source(str(path), stem=stem_of(path), encoding=encoding, is_sheet=True)
    sheets = _sheets_or_refusal(content, blank)
    if not sheets:
        raise blank.error("the workbook is empty")
    return [sheet._replace(others=(*sheets[:at], *sheets[at + 1 :])) for at, sheet in enumerate(sheets)]


def shown(sheets: Sequence[Source]) -> list[Source]:
    """Without the hidden ones, unless all are."""
    return [sheet for sheet in sheets if not sheet.is_hidden] or list(sheets)


def sheet_named(sheets: Sequence[Source], name: str) -> Source:
    """By its title in any letter case, or by its number among those that show, from 1."""
    by_name = {str(number): sheet for number, sheet in enumerate(shown(sheets), 1)}
    by_name |= {loose(sheet.title.strip()): sheet for sheet in sheets}
    if loose(name) not in by_name:
        unknown = InputError.unknown("sheet", name, [sheet.title for sheet in sheets])
        raise InputError.at(sheets[0].name, None, str(unknown))
    return by_name[loose(name)]


def _sheets_or_refusal(content: bytes, blank: Source) -> list[Source]:
    from python_calamine import PasswordError

    try:
        return _sheets(content, blank)
    except Refused as refusal:
        raise blank.error(str(refusal)) from None
    except PasswordError:
        raise blank.error(_HAS_PASSWORD) from None
    except BaseException as error:
        # Damage shows as errors of many kinds, among them a panic of the library, which is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if _ENCRYPTED in content:
            raise blank.error(_HAS_PASSWORD) from None
        raise blank.error("the workbook is damaged or cut short; save the sheet as CSV") from None


def _sheets(content: bytes, blank: Source) -> list[Source]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    faults: dict[str, Faults] = {}
    if content.startswith(ZIP_START):
        with ZipFile(io.BytesIO(content)) as archive:
            faults = scan(archive)
    room = Room()
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for entry in workbook.sheets_metadata:
            if entry.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(entry.name)
            room.take(cells=sheet.height * sheet.width)
            text = _text(sheet.to_python(skip_empty_area=False), faults.get(entry.name, {}))
            if text.strip(", \n"):
                is_hidden = entry.visible != SheetVisibleEnum.Visible
                sheets.append(blank._replace(text=text, title=entry.name, is_hidden=is_hidden))
    return sheets


def _text(rows: list[list[Any]], faults: Faults) -> str:
    """With every row as wide as the widest."""
    if faults:
        rows += [[] for _ in range(len(rows), 1 + max(row for row, _ in faults))]
        width = max(len(rows[0]), 1 + max(column for _, column in faults))
        for cells in rows:
            cells += [""] * (width - len(cells))
        for (row, column), fault in faults.items():
            rows[row][column] = fault
    return "".join(map(csv_line, rows))
