"""A team as data: the schema of a team file, and the smaller teams that can be made of one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field, structs

from teamsim.core.errors import InputError
from teamsim.core.heuristic import COMPLETE, Heuristic
from teamsim.core.problem import Instance

TEAM_FORMAT = 1
WARM_START = "start"
"""The author of a warm start, which no agent may be called."""

MOST_ENTRIES = 1000
MOST_NUMBERS = 4_000_000
"""A memory of n solutions of n numbers each is quadratic, so a size of "n" is capped by these two."""
_FEWEST_ENTRIES = 4

Count = Annotated[int, Meta(ge=1, le=100_000)]


def most_entries(instance_size: int) -> int:
    return min(MOST_ENTRIES, MOST_NUMBERS // instance_size)


class MemorySpec(Struct, frozen=True, forbid_unknown_fields=True):
    kind: Literal["ranked", "queue"] = "ranked"
    size: Count | Literal["n"] = 32
    selection: str = "uniform"
    acceptance: str = "better-than-worst"
    tolerance: Annotated[float, Meta(ge=1, le=1e9)] = 3.0
    destruction: str = "worst"
    keeps_lines: bool = False
    renew_after: Annotated[float, Meta(gt=0, le=1e9)] | None = None

    def capacity(self, instance_size: int) -> int:
        if self.size == "n":
            return max(_FEWEST_ENTRIES, min(instance_size, most_entries(instance_size)))
        return self.size


class AgentSpec(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    function: str | None = None
    """By default, the agent's name."""
    checksum: str | None = None
    """Of a user's code, so that a stored team knows when that has changed."""
    reads: str | None = None
    writes: str
    parameters: dict[str, Any] = field(default_factory=dict)
    copies: Annotated[int, Meta(ge=1, le=256)] = 1
    share: Annotated[float, Meta(ge=1e-6, le=1e6)] = 1.0
    budget: Annotated[float, Meta(ge=1e-6, le=1e5)] = 0.01
    budget_per_item: Annotated[float, Meta(ge=0, le=1)] = 1e-5
    price: Annotated[float, Meta(ge=1e-9, le=1e5)] | None = None
    """The seconds of work that each call is charged, whatever it counts itself."""
    batch: Count = 32
    selection: str | None = None
    min_size: Annotated[int, Meta(ge=0)] = 0
    max_size: Annotated[int, Meta(ge=0)] | None = None
    """Outside these sizes of instance, it stands down."""
    count: Count | None = None
    """How many calls it makes before it retires. An initialiser's default fills its memory."""

    def job_seconds(self, instance_size: int) -> float:
        """The budget of one job, in seconds of work."""
        return max(self.budget, self.budget_per_item * instance_size)

    def longest_job_seconds(self, instance_size: int) -> float:
        """One call may cost more than the budget."""
        return max(self.job_seconds(instance_size), self.price or 0.0)


class TeamSpec(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    format: int = TEAM_FORMAT
    name: str = "team"
    problem: str | None = None
    description: str = ""
    memories: dict[str, MemorySpec]
    initialisers: dict[str, AgentSpec] = field(default_factory=dict)
    agents: dict[str, AgentSpec] = field(default_factory=dict)

    @property
    def members(self) -> dict[str, AgentSpec]:
        """The initialisers, then the agents. The order is for display alone, and changes no run."""
        return self.initialisers | self.agents

    @property
    def ranked_memories(self) -> list[str]:
        return [name for name, memory in self.memories.items() if memory.kind == "ranked"]


@dataclass(frozen=True)
class Team:
    """A team whose functions have been found."""

    spec: TeamSpec
    heuristics: dict[str, Heuristic]
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.spec.name

    def stands_down(self, name: str, instance: Instance) -> bool:
        """Whether this member is not meant for such an instance, and sits the run out."""
        member, applies = self.spec.members[name], self.heuristics[name].applies
        is_in_range = member.min_size <= instance.size <= (member.max_size or instance.size)
        return not is_in_range or (applies is not None and not applies(instance))

    def kind_in(self, memory: str) -> str | None:
        """The kind of solution that a memory holds. None for a queue that nobody writes to."""
        if self.spec.memories[memory].kind == "ranked":
            return COMPLETE
        writers = (name for name, member in self.spec.members.items() if member.writes == memory)
        return next((self.heuristics[name].gives for name in writers), None)

    def with_settings(self, name: str, **settings: Any) -> "Team":
        """The team with these keys of one member changed."""
        group = "agents" if name in self.spec.agents else "initialisers"
        members = getattr(self.spec, group) | {name: structs.replace(self.spec.members[name], **settings)}
        return Team(structs.replace(self.spec, **{group: members}), self.heuristics, self.notes)

    def active_on(self, instances: list[Instance], warm_start: bool = False) -> "Team":
        """The team less those who stand down on all these instances. It runs the same on them."""
        members = self.spec.members
        absent = [name for name in members if all(self.stands_down(name, each) for each in instances)]
        smaller = self.without(absent, warm_start)
        return Team(smaller.spec, smaller.heuristics, self.notes)

    def without(self, names: Iterable[str], warm_start: bool = False) -> "Team":
        """The team less these members, and less those who then have no input or no reader."""
        names = list(names)
        for name in names:
            if name not in self.spec.members:
                raise InputError.unknown(f"agent of team {self.name}", name, self.spec.members)
        if not names:
            return self
        team = self._keeping({name for name in self.spec.members if name not in names})
        notes = list(self.notes)
        while useless := team.useless_members(warm_start):
            notes += [f"{name} is left out too, because {reason}" for name, reason in useless.items()]
            team = team._keeping(set(team.spec.members) - set(useless))
        return Team(team.spec, team.heuristics, tuple(notes))

    def _keeping(self, names: set[str]) -> "Team":
        initialisers = {name: each for name, each in self.spec.initialisers.items() if name in names}
        agents = {name: each for name, each in self.spec.agents.items() if name in names}
        used = {memory for each in (initialisers | agents).values() for memory in (each.reads, each.writes)}
        memories = {
            name: memory
            for name, memory in self.spec.memories.items()
            if name in used or memory.kind == "ranked"
        }
        spec = structs.replace(self.spec, memories=memories, initialisers=initialisers, agents=agents)
        return Team(spec, {name: self.heuristics[name] for name in spec.members})

    def filled_memories(self, warm_start: bool) -> set[str]:
        """Those that can ever get an entry."""
        filled = set(self.spec.ranked_memories) if warm_start else set()
        while True:
            fed = [each for each in self.spec.members.values() if each.reads is None or each.reads in filled]
            written = {each.writes for each in fed}
            if written <= filled:
                return filled
            filled |= written

    def useless_members(self, warm_start: bool) -> dict[str, str]:
        """Those who can get no input, or whose output nobody takes, each with the reason."""
        filled = self.filled_memories(warm_start)
        read = {member.reads for member in self.spec.members.values()}
        useless = {}
        for name, member in self.spec.members.items():
            if member.reads is not None and member.reads not in filled:
                useless[name] = f"nobody fills the memory {member.reads}"
            elif self.spec.memories[member.writes].kind == "queue" and member.writes not in read:
                useless[name] = f"nobody reads the memory {member.writes}"
        return useless
