"""The program of a worker process, and the file through which it gets its instance."""

import ctypes
import mmap
import os
import pickle
import signal
import struct
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import IO, Any

from teamsim.engine.errors import InputError

_PR_SET_PDEATHSIG = 1
_ALIGNMENT = 64
_TRAILER = struct.Struct("<Q")


def pickled(value: object, **options: Any) -> bytes:
    """Functions and classes that a worker could not import, such as a notebook's, travel by value."""
    import cloudpickle

    try:
        return cloudpickle.dumps(value, protocol=5, **options)
    except (TypeError, pickle.PickleError) as error:
        raise InputError(
            f"an agent or the instance uses something that cannot go to a worker: {error}"
        ) from None


def write_shared(file: IO[bytes], value: object) -> None:
    """Pickle a value with its arrays laid out so that all workers map one copy of them."""
    buffers: list[pickle.PickleBuffer] = []
    body = pickled(value, buffer_callback=buffers.append)
    spans = []
    for buffer in buffers:
        file.write(bytes(-file.tell() % _ALIGNMENT))
        spans.append((file.tell(), file.write(buffer.raw())))
    index_start = file.tell()
    file.write(pickle.dumps((body, spans)) + _TRAILER.pack(index_start))
    file.flush()


def read_shared(descriptor: int) -> Any:
    # Copy-on-write keeps each array as writable as it was, and so of the same type for numba.
    view = memoryview(mmap.mmap(descriptor, 0, access=mmap.ACCESS_COPY))
    (index_start,) = _TRAILER.unpack(view[-_TRAILER.size :])
    body, spans = pickle.loads(view[index_start:])
    return pickle.loads(body, buffers=[view[start : start + length] for start, length in spans])


class CompileWatch:
    """Passes on news of compilation, and adds up the CPU time that it takes."""

    def __init__(self, tell: Callable[[str | None], None]) -> None:
        self._tell = tell
        self._since: float | None = None
        self._seconds = 0.0

    def __call__(self, name: str | None) -> None:
        if self._since is not None:
            self._seconds += time.thread_time() - self._since
        self._since = None if name is None else time.thread_time()
        self._tell(name)

    def seconds(self) -> float:
        return self._seconds


def _exit_with(parent: int) -> None:
    """Our kernels release the GIL, so this runs even while one of them is stuck. Users' need not, and for
    them Linux is asked to do the same."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def serve(channel: int, shared: int, parent: int) -> None:
    """Answer each task with ("done", result), after any number of ("compiling", name). Before the first
    task come the import path and, if the shared file could not be written, the runner; ("ready", None)
    answers those."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    connection = Connection(channel)

    def send(kind: str, content: object) -> None:
        connection.send_bytes(pickle.dumps((kind, content), protocol=5))

    # Importing numba takes longer than anything else here, so it goes on while the instance is read.
    from teamsim.engine.kernel_cache import listener

    watch = CompileWatch(lambda name: send("compiling", name))
    listener.set(watch)
    try:
        sys.path[:], sent = pickle.loads(connection.recv_bytes())
        try:
            runner = read_shared(shared) if sent is None else pickle.loads(sent)
        except Exception as error:
            send("broken", f"{type(error).__name__}: {error}")
            while True:
                connection.recv_bytes()  # Or the pool could block in sending a task.
        send("ready", None)
        while True:
            task = pickle.loads(connection.recv_bytes())
            send("done", runner(task, watch.seconds))
    except (EOFError, ConnectionError):
        sys.exit(0)
