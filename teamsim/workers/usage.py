"""Measures how busy a pool's workers are."""

import time


class Usage:
    """It counts from the end of the first task, and again after compiling or a pause, for which all wait."""

    def __init__(self, cores: int) -> None:
        """`cores` is how many the pool may use."""
        self.cores = cores
        self.seconds = 0.0
        self.busy_seconds = 0.0
        self._since = 0.0
        self._excused_seconds: float | None = None

    def add_task(self, began: float, excused_seconds: float) -> None:
        """For a task that has just ended."""
        now = time.monotonic()
        if excused_seconds != self._excused_seconds:
            self._since, self._excused_seconds, self.busy_seconds = now, excused_seconds, 0.0
        self.seconds = now - self._since
        self.busy_seconds += now - max(began, self._since)
