"""Credit by ancestry, and the history of the best objective.

Every entry carries a trail: 1 for its author, plus DISCOUNT times the mean of its parents' trails.
When an entry becomes the best, the improvement is split among the agents in proportion to the trail,
and the trail is wiped, for it has been paid. So each step since the last best ancestor earns a part,
partial solutions included, and no family tree needs to be kept.
"""

import numpy as np
from msgspec import Struct, field, structs

from teamsim.core.problem import Array

DISCOUNT = 0.75
MOST_IMPROVEMENTS = 4000


class Improvement(Struct, frozen=True, gc=False):
    """A new best solution."""

    iteration: int
    work: float
    seconds: float
    objective: float | int
    agent: str
    credit: tuple[float, ...] = ()
    """Each agent's share of all the improvement up to here."""


class Ledger(Struct):
    names: list[str]
    earned: Array
    history: list[Improvement] = field(default_factory=list)

    @classmethod
    def of(cls, names: list[str]) -> "Ledger":
        return cls(names, np.zeros(len(names)))

    def trail(self, author: str, parents: list[Array]) -> Array:
        trail = np.zeros(len(self.names))
        for parent in parents:
            trail += parent
        trail *= DISCOUNT / max(1, len(parents))
        trail[self.names.index(author)] += 1
        return trail

    def record(self, improvement: Improvement, trail: Array) -> None:
        """Pay for a new best, and wipe its trail."""
        split = trail / trail.sum()
        if self.history:
            self.earned += split * (self.history[-1].objective - improvement.objective)
        # The first solution improves on nothing. Its makers hold the credit until something does.
        total = self.earned.sum()
        shares = self.earned / total if total > 0 else split
        self.history.append(structs.replace(improvement, credit=tuple(shares.tolist())))
        trail[:] = 0
        if len(self.history) > MOST_IMPROVEMENTS:
            del self.history[1 : MOST_IMPROVEMENTS // 2 : 2]

    @property
    def shares(self) -> dict[str, float]:
        shares = self.history[-1].credit if self.history else (0.0,) * len(self.names)
        return dict(zip(self.names, shares, strict=True))
