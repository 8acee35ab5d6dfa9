"""Writing files so that a crash leaves the old content or the new, and owning an output folder."""

import fcntl
import itertools
import json
import os
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from teamsim.engine.errors import InputError
from teamsim.engine.text import printable

_PARTIAL = ".partial"
_NEEDS_QUOTES = re.compile(r'[,;|"]')
_FORMULA_START = re.compile(
    r"""
    (?: ^ | (?<=[,;|]) ) (?= ['"\s]* [-+=@] )
    | (?<=[ ]) (?= ['"]* [-+=@] \S )  # Between spaces, as in "Rio - Centro", a sign alone is harmless.
    """,
    re.VERBOSE,
)


def write_atomically(path: Path, content: str | bytes) -> None:
    partial = path.with_name(f".{path.name}{_PARTIAL}")
    try:
        partial.unlink(missing_ok=True)  # In someone else's folder it could be a link.
        with partial.open("xb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def json_text(document: Any) -> str:
    """Indented JSON, but with each list of numbers on one line."""
    text = json.dumps(document, indent=2)
    return (
        re.sub(r"\[\n[-+\d\s,.e]+\]", lambda found: f"[{' '.join(found.group()[1:-1].split())}]", text) + "\n"
    )


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    return "".join(",".join(map(_csv_field, row)) + "\n" for row in itertools.chain([header], rows))


def _csv_field(value: Any) -> str:
    """The csv module would quote for the comma only, and a spreadsheet may split on other separators."""
    if value is None:
        return ""
    if not isinstance(value, str):
        return str(value)
    cell = csv_cell(value)
    if _NEEDS_QUOTES.search(cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell


def csv_cell(text: str) -> str:
    """What a spreadsheet would take for a formula gets a leading apostrophe, and control characters, the tab
    among them, are spelled out.

    A formula may also start after a separator within the cell. Quotes do not prevent that: a spreadsheet
    that splits on semicolons honours them only at the start of one of its own cells.
    """
    return printable(_FORMULA_START.sub("'", text))


def read_json(path: Path, what: str, newest_format: int) -> dict[str, Any]:
    """A document of ours, which says its format."""
    try:
        document = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError.at(path.parent, None, f"this is not a {what}: it has no {path.name}") from None
    except (OSError, ValueError, RecursionError) as error:
        raise InputError.at(path, None, f"it cannot be read: {error}") from None
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise InputError.at(path, None, "it does not say its format")
    if document["format"] > newest_format:
        raise InputError.at(path, None, f"its format, {document['format']}, needs a newer teamsim")
    return document


def new_folder(out: Path | None, label: str) -> Path:
    """Create `out`, which must be new or unused, or else a folder under `runs/`. Raises OSError."""
    if out is not None:
        if out.exists() and not (out.is_dir() and _is_unused(out)):
            raise InputError.at(
                out, None, "it already exists, and is never overwritten; choose another --out"
            )
        out.mkdir(parents=True, exist_ok=True)
        return out
    Path("runs").mkdir(exist_ok=True)
    stem = time.strftime("%Y%m%d-%H%M%S-") + re.sub(r"[^\w.-]+", "-", label)[:40].strip("-.")
    for attempt in itertools.count(1):
        folder = Path("runs", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


@contextmanager
def owning(folder: Path) -> Iterator[None]:
    """Keep other processes from writing to the folder, and clear away what a killed one left."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError.at(folder, None, "another teamsim is using this folder") from None
        except OSError:
            pass  # Some network file systems have no locks.
        if os.access(folder, os.W_OK):
            for leftover in filter(_is_partial, folder.iterdir()):
                leftover.unlink()
        yield
    finally:
        os.close(descriptor)


def _is_unused(folder: Path) -> bool:
    """Empty, but for what a run leaves that is killed before it has begun."""
    names = {each.name for each in folder.iterdir() if not _is_partial(each)}
    return names in (set(), {"instance.bin"}, {"instance.bin", "team.toml"})


def _is_partial(path: Path) -> bool:
    return path.name.startswith(".") and path.name.endswith(_PARTIAL)
