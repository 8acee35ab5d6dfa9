"""How many solutions have lately gone along each arrow of the team."""

from collections import deque
from typing import NamedTuple

from teamsim.core.snapshot import Snapshot

_WINDOW = 100
"""In iterations. Unlike seconds, they mean the same in a pause and in a slow playback."""


class Traffic(NamedTuple):
    """Of one agent."""

    calls: int = 0
    offered: int = 0
    accepted: int = 0


class Flow:
    def __init__(self) -> None:
        self._totals: deque[tuple[int, dict[str, Traffic]]] = deque([(0, {})])
        self.pulse = 0
        """It grows with each frame in which the run has moved, for an animation."""

    def note(self, snapshot: Snapshot) -> None:
        totals, now = self._totals, snapshot.iterations
        self.pulse += now != totals[-1][0]
        while totals and totals[-1][0] >= now:
            totals.pop()
        if not totals:
            totals.append((0, {}))
        totals.append((now, {a.name: Traffic(a.calls, a.offered, a.accepted) for a in snapshot.agents}))
        while totals[1][0] <= now - _WINDOW:
            totals.popleft()

    @property
    def iterations(self) -> int:
        """How many of the latest ones it covers."""
        return self._totals[-1][0] - self._totals[0][0]

    def of(self, agent: str) -> Traffic:
        then, now = (self._totals[end][1].get(agent, Traffic()) for end in (0, -1))
        return Traffic(*(later - earlier for earlier, later in zip(then, now, strict=True)))
