"""The one place where users' files become text."""

import codecs
import gzip
import io
import itertools
import lzma
import os
import re
import unicodedata
import zlib
from pathlib import Path

from teamsim.core.errors import InputError
from teamsim.core.source import Source
from teamsim.files.display import printable

MAX_BYTES = 2**30
_PIECE = 2**18

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NUMBER = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)
MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
DECIMAL_COMMA = re.compile(r"[-+]?\d+,(?:\d\d?|\d{4,})")


def read_source(path: str | Path, encoding: str | None = None) -> Source:
    """Read a file, compressed or not. A byte-order mark decides, then strict UTF-8, then cp1252.

    Detectors that guess from the content are not used, because they are often wrong on short files.
    """
    content = _read_bytes(path)
    notes: tuple[str, ...] = ()
    declared = encoding or _marked_encoding(content)
    try:
        text = content.decode(declared or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if declared:
            raise InputError.at(path, None, f"the file is not valid {declared} text") from None
        text = content.decode("cp1252", errors="replace")
        notes = (f"{printable(Path(path).name)} is not UTF-8 and was read as Windows-1252; see --encoding",)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError.at(path, None, "this is a workbook or an archive; save the sheet as CSV")
    if "\x00" in text:
        raise InputError.at(path, None, "this is not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")
    if "\r" in text:
        text = re.sub(r"\r{1,3}\n|\r", "\n", text)
    if not text.strip():
        raise InputError.at(path, None, "the file is empty")
    stem = printable(Path(re.sub(r"\.(gz|xz)$", "", str(path))).stem)
    return Source(str(path), text, stem, notes, encoding)


def is_file(path: str | Path) -> bool:
    """Path's own method raises an error on a name that is too long, or in a folder that is closed to us."""
    return os.path.isfile(path)  # noqa: PTH113


def is_folder(path: str | Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112


def file_beside(name: str, folder: Path) -> Path:
    """A file that is named from a folder, or else from the current one."""
    beside, here = folder / name, Path(name)
    if is_file(beside) and is_file(here) and not beside.samefile(here):
        raise InputError(f"{name} may be {beside} or the one in the current folder; give its whole path")
    return here if is_file(here) else beside


def _read_bytes(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as file:
            start = file.peek(6)
            stream: io.BufferedIOBase = file
            if start.startswith(b"\x1f\x8b"):
                stream = gzip.GzipFile(fileobj=file)
            elif start.startswith(b"\xfd7zXZ\x00"):
                stream = lzma.LZMAFile(file)  # noqa: SIM115
            # In pieces, because `read` sets aside all the room that it is allowed.
            content = b"".join(
                itertools.islice(iter(lambda: stream.read(_PIECE), b""), MAX_BYTES // _PIECE + 1)
            )
    except (EOFError, gzip.BadGzipFile, lzma.LZMAError, zlib.error):
        raise InputError.at(path, None, "the compressed file is damaged or cut short") from None
    except OSError as error:
        raise InputError.at(path, None, (error.strerror or str(error)).lower()) from None
    except ValueError:
        raise InputError.at(path, None, "this cannot be a file's name") from None
    if len(content) > MAX_BYTES:
        raise InputError.at(path, None, "the file is larger than the limit of 1 GiB")
    return content


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by the zero byte beside each ASCII letter.
    even, odd = content[0:16:2], content[1:16:2]
    if even and odd and all(even) and not any(odd):
        return "utf-16-le"
    if even and odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def loose(name: str) -> str:
    """What is left of a name without its letter case and its way of writing accents."""
    return unicodedata.normalize("NFC", name).casefold()
