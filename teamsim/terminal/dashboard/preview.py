"""A solution to show while the first run waits for the compiler: an initialiser's, made in plain Python with
no budget for improving it. It is only shown, so no result depends on it."""

import threading
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from teamsim.core.heuristic import Budget
from teamsim.core.problem import Solution, as_solution, plain_number
from teamsim.core.snapshot import Snapshot
from teamsim.jit.decorators import uncompiled
from teamsim.jit.toolkit import HUGE
from teamsim.workers.pool import Pool

_LARGEST_SIZE = 3000
"""Beyond this, plain Python is hardly sooner than the compiler."""


class Preview(NamedTuple):
    solution: Solution
    objective: float


class Previewer:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._has_begun = False
        self.preview: Preview | None = None
        """It is made in a thread of its own."""

    def begin_if_wanted(self, snapshot: Snapshot) -> None:
        if self._has_begun or snapshot.best is not None or snapshot.instance.size > _LARGEST_SIZE:
            return
        # With no workers, the run's own calls of the heuristic would share this process with ours.
        if self._pool.compile_status.is_compiling and self._pool.size > 0:
            self._has_begun = True
            threading.Thread(target=self._make, args=(snapshot,), name="preview", daemon=True).start()

    def _make(self, snapshot: Snapshot) -> None:
        """An initialiser that fails, or needs a budget to find a valid solution, gives none."""
        for agent in snapshot.agents:
            if agent.role == "initialiser" and agent.activity == "working" and self.preview is None:
                with suppress(Exception), uncompiled(), np.errstate(all="ignore"):
                    self.preview = _made_by(agent.name, snapshot)


def _made_by(name: str, snapshot: Snapshot) -> Preview | None:
    heuristic, instance = snapshot.heuristics[name], snapshot.instance
    if heuristic.is_own:
        return None
    spent = Budget.of(0)
    spent.spend(HUGE // 2)  # So that a heuristic which allows itself more also finds it spent.
    state: dict[str, Any] = {"state": {}} if heuristic.has_state else {}
    rng = np.random.default_rng(snapshot.seed)
    answer = heuristic(instance.model, (), rng, spent, **snapshot.members[name].parameters, **state)
    solution = as_solution(answer[0] if isinstance(answer, list) else answer)
    return Preview(solution, plain_number(instance.objective(solution)))
