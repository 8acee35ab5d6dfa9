"""Adds up the CPU time of loading kernels and libraries, which is paid once and is no agent's cost."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Account(threading.local):
    seconds = 0.0
    is_loading = False


_account = _Account()


@contextmanager
def loading() -> Iterator[None]:
    """It may be nested."""
    if _account.is_loading:
        yield
        return
    _account.is_loading, began = True, time.thread_time()
    try:
        yield
    finally:
        _account.is_loading = False
        _account.seconds += time.thread_time() - began


def loading_seconds() -> float:
    """Of this thread."""
    return _account.seconds
