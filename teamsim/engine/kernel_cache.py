"""Keeps compiled kernels in the user's cache folder, and tells a listener while compiling goes on."""

import fcntl
import os
import pickle
import sys
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

listener: ContextVar[Callable[[str | None], None]] = ContextVar("listener", default=lambda name: None)
"""Called with a function's name when compiling starts or moves on, and with None when it ends."""

_MOST_EXCUSED = 8
"""A function that is compiled more often than this is being defined anew on each call, which is no
one-off cost."""
_under_way: list[str] = []


def attach_cache(dispatcher: Any, key: str) -> None:
    """Give a numba dispatcher a cache folder of its own. With no writable folder it goes without."""
    root = os.environ.get("TEAMSIM_CACHE") or user_cache_path("teamsim")
    folder = Path(root, f"numba-{numba.__version__}-{sys.implementation.cache_tag}", key)
    before = numba.config.CACHE_DIR
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "lock").touch()
        numba.config.CACHE_DIR = str(folder)
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)
    except (OSError, RuntimeError):
        return
    finally:
        numba.config.CACHE_DIR = before
    compile_unlocked = dispatcher.compile

    def compile_locked(signature: Any) -> Any:
        with _locked(folder / "lock", dispatcher.py_func.__name__):
            return compile_unlocked(signature)

    dispatcher.compile = compile_locked


@contextmanager
def _locked(path: Path, name: str) -> Iterator[None]:
    """Locks are taken in one order, numba's and then from caller to callee, so they cannot deadlock."""
    with global_compiler_lock, ExitStack() as stack:
        # The cache may be deleted at any time, and some file systems have no locks.
        with suppress(OSError):
            lock = stack.enter_context(path.open("a"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                _begin(name)
                fcntl.flock(lock, fcntl.LOCK_EX)
                _end()
            for leftover in path.parent.glob("*/*.tmp.*"):
                leftover.unlink()
        yield


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Machine code with one wrong bit would load, and then crash or give wrong answers."""

    def _dump(self, content: Any) -> bytes:
        data = super()._dump(content)
        return data + zlib.crc32(data).to_bytes(4)

    def _load_data(self, name: str) -> Any:
        data = Path(self._data_path(name)).read_bytes()
        if zlib.crc32(data[:-4]).to_bytes(4) != data[-4:]:
            raise ValueError("the checksum is wrong")
        return pickle.loads(data)


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """A damaged entry is compiled again, and a full disk costs only the caching."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba's own method first loads the whole compiler, which takes 0.4 s and is not needed.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


def _begin(name: str) -> None:
    _under_way.append(name)
    listener.get()(name)


def _end() -> None:
    _under_way.pop()
    if not _under_way:
        listener.get()(None)


class _Relay(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._times: Counter[tuple[str, int, str]] = Counter()
        self._are_told: list[bool] = []

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        is_numbas_own = (function.__module__ or "numba").startswith("numba")
        place = (function.__code__.co_filename, function.__code__.co_firstlineno, function.__name__)
        self._times[place] += not is_numbas_own and not _under_way
        self._are_told.append(self._times[place] <= _MOST_EXCUSED)
        if self._are_told[-1]:
            _begin(_under_way[-1] if is_numbas_own and _under_way else function.__name__)

    def on_end(self, ended: Any) -> None:
        if self._are_told.pop():
            _end()


event.register("numba:compile", _Relay())
