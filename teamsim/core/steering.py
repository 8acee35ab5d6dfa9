"""How a run is steered from outside. The search applies a command between two commits, and records it with
the iteration, so that a replay can do the same.

Checkpoints and results store these fields by name.
"""

from typing import Any

import msgspec
from msgspec import Struct


class Switch(Struct, frozen=True, tag_field="kind", tag="switch"):
    """An agent that is off starts no job. One that is under way still commits."""

    agent: str
    on: bool

    def __str__(self) -> str:
        return f"{self.agent} switched {'on' if self.on else 'off'}"


class SetShare(Struct, frozen=True, tag_field="kind", tag="share"):
    """It holds from the agent's next job."""

    agent: str
    share: float

    def __str__(self) -> str:
        return f"share of {self.agent} set to {self.share:.3g}"


class Extend(Struct, frozen=True, tag_field="kind", tag="extend"):
    """What is added to each limit. Like the limits, it changes nothing in the search."""

    time: float = 0.0
    iterations: int = 0
    work: float = 0.0

    def __str__(self) -> str:
        amounts = {"s": self.time, "iterations": self.iterations, "s of work": self.work}
        return ", ".join(f"{amount:.10g} {unit} more" for unit, amount in amounts.items() if amount)


class ChangeTeam(Struct, frozen=True, tag_field="kind", tag="team"):
    """It comes between two searches; see `open_team`."""

    number: int
    """Of the new team. The one that began the run is number 1."""
    team: str
    joined: tuple[str, ...]
    left: tuple[str, ...]
    changed: tuple[str, ...]

    def __str__(self) -> str:
        groups = {"joined": self.joined, "left": self.left, "changed": self.changed}
        parts = [f"{', '.join(names)} {what}" for what, names in groups.items() if names]
        return f"team {self.team}: {'; '.join(parts) or 'its memories changed'}"


Command = Switch | SetShare | Extend


class Intervention(Struct, frozen=True):
    iteration: int
    """How many commits came before it."""
    command: Command | ChangeTeam

    def to_dict(self) -> dict[str, Any]:
        """As a result has it."""
        return {"iteration": self.iteration, **msgspec.json.decode(msgspec.json.encode(self.command))}

    @classmethod
    def from_dict(cls, flat: dict[str, Any]) -> "Intervention":
        return msgspec.convert({"iteration": flat.get("iteration"), "command": flat}, cls)


def team_number(interventions: list[Intervention]) -> int:
    """Of the team that is at work after these."""
    return 1 + sum(isinstance(each.command, ChangeTeam) for each in interventions)


class Controller:
    """Whoever steers. The search asks after every iteration, and often while none ends. This one lets it
    be."""

    @property
    def wants_stop(self) -> bool:
        return False

    @property
    def can_steer(self) -> bool:
        """If so, a team that is idle with an agent switched off waits, instead of being exhausted."""
        return False

    def next_command(self) -> Command | None:
        return None

    def holds(self, iteration: int) -> bool:
        """Whether the next commit must wait. That time counts against no limit."""
        return False
