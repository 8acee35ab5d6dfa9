"""Making an output folder, and keeping other processes out of it."""

import fcntl
import itertools
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from teamsim.core.errors import InputError
from teamsim.files.writing import is_partial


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
            for leftover in filter(is_partial, folder.iterdir()):
                leftover.unlink()
        yield
    finally:
        os.close(descriptor)


def _is_unused(folder: Path) -> bool:
    """Empty, but for what a run leaves that is killed before it has begun."""
    names = {each.name for each in folder.iterdir() if not is_partial(each)}
    return names in (set(), {"instance.bin"}, {"instance.bin", "team.toml"})
