"""How long a job may take before it counts as hanging, and how to end one that runs in this process."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

WATCHDOG_SECONDS = 30.0
WATCHDOG_BUDGETS = 100
_LEAST_SECONDS = 2.0
_PART_OF_LIMIT = 0.25


def patience_for(budget_seconds: float, is_own: bool, time_limit: float | None) -> float:
    """A job that hangs holds up all commits after it, so a user's agent must not take a short run's whole
    time."""
    seconds = WATCHDOG_SECONDS
    if is_own and time_limit is not None:
        seconds = min(seconds, max(_LEAST_SECONDS, _PART_OF_LIMIT * time_limit))
    return max(seconds, WATCHDOG_BUDGETS * budget_seconds)


def overdue_reason(patience: float) -> str:
    return f"a job did not end within {patience:g} s; if it is only slow, raise its budget"


class Overdue(BaseException):
    """Not an Exception, so that it passes an agent's own handlers."""


@contextmanager
def alarm(seconds: float, excused: Callable[[], float]) -> Iterator[None]:
    """Raise Overdue after so many seconds, not counting those that `excused` adds meanwhile.

    Only the main thread gets signals, compiled code sees none, and a timer of the caller's is left alone.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if seconds == float("inf") or not is_main or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield
        return
    allowed = excused()

    def ring(number: int, frame: object) -> None:
        nonlocal allowed
        earlier, allowed = allowed, excused()
        if allowed <= earlier:
            raise Overdue

    before = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL if before is None else before)
