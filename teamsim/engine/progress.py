"""What a callback of `teamsim.solve` is told."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from teamsim.engine.interrupt import Interrupt
from teamsim.engine.search import Search


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A new best solution. The fields are as in `Result`, and `agent` is who found it."""

    objective: float
    lower_bound: float | None
    solution: dict[str, Any]
    agent: str
    iterations: int
    work: float
    seconds: float


class Reporter:
    """As an observer, it passes on each new best, and stops the run when the callback returns True."""

    def __init__(self, callback: Callable[[Progress], object], interrupt: Interrupt) -> None:
        self._callback = callback
        self._interrupt = interrupt
        self._told: float | None = None

    def __call__(self, search: Search) -> None:
        best, objective = search.state.best, search.objective
        if best is None or objective is None or objective == self._told:
            return
        self._told = objective
        progress = Progress(
            objective=objective,
            lower_bound=search.lower_bound,
            solution=search.instance.describe(best.solution),
            agent=best.author,
            iterations=search.state.iterations,
            work=search.work,
            seconds=search.seconds,
        )
        answer = self._callback(progress)
        if isinstance(answer, bool | np.bool_) and answer:
            self._interrupt.request()
