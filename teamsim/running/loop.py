"""Runs a coroutine from blocking code, also where an event loop is already running."""

import asyncio
import os
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import Any, TypeVar

Value = TypeVar("Value")

_FILES_FOR_A_LOOP = 16


def run_blocking(coroutine: Coroutine[Any, Any, Value]) -> Value:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        # A notebook's loop is running in this thread, and loops do not nest.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(lambda: run_blocking(coroutine)).result()
    with closing(coroutine), asyncio.Runner(loop_factory=_new_loop) as runner:
        return runner.run(coroutine)


def _check_room_for_files() -> None:
    """Raise OSError now, because uvloop cannot recover if files run out while it starts."""
    with ExitStack() as stack:
        for _ in range(_FILES_FOR_A_LOOP):
            stack.callback(os.close, os.open(os.devnull, os.O_RDONLY))


def _new_loop() -> asyncio.AbstractEventLoop:
    _check_room_for_files()
    try:
        import uvloop
    except ImportError:
        return asyncio.new_event_loop()
    return uvloop.new_event_loop()
