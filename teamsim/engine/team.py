"""A team as data: the schema of a team file, and the checks that a team passes before it runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from inspect import Parameter
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field, structs

from teamsim.engine.errors import InputError
from teamsim.engine.heuristic import COMPLETE, Heuristic
from teamsim.engine.policies import ACCEPTANCE, DESTRUCTION, SELECTION
from teamsim.engine.problem import Instance

TEAM_FORMAT = 1
WARM_START = "start"
"""The author of a warm start, which no agent may be called."""

MOST_ENTRIES = 1000
MOST_NUMBERS = 4_000_000
"""A memory of n solutions of n numbers each is quadratic, so a size of "n" is capped by these two."""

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
            return max(4, min(instance_size, most_entries(instance_size)))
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
        """The initialisers, then the agents. This order breaks ties on the clock."""
        return self.initialisers | self.agents


@dataclass(frozen=True)
class Team:
    """A team whose functions have been found."""

    spec: TeamSpec
    heuristics: dict[str, Heuristic]
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.spec.name

    def check(self, instance: Instance, warm_start: bool = False) -> None:
        """Raise InputError unless the team can run on this instance."""
        try:
            if self.spec.problem not in (None, instance.problem):
                raise InputError(f"it is for {self.spec.problem}, and the instance is {instance.problem}")
            self._check_memories()
            for name in self.spec.members:
                self._check_member(name, instance)
            self._check_flow(warm_start)
            self.active_on([instance], warm_start)._check_flow(warm_start)
        except InputError as error:
            raise InputError(f"team {self.name}: {error}") from None

    def stands_down(self, name: str, instance: Instance) -> bool:
        member, applies = self.spec.members[name], self.heuristics[name].applies
        is_in_range = member.min_size <= instance.size <= (member.max_size or instance.size)
        return not is_in_range or (applies is not None and not applies(instance))

    def active_on(self, instances: list[Instance], warm_start: bool = False) -> "Team":
        """The team less those who stand down on all these instances. It runs the same on them."""
        idle = [name for name in self.spec.members if all(self.stands_down(name, each) for each in instances)]
        smaller = self.without(idle, warm_start)
        return Team(smaller.spec, smaller.heuristics, self.notes)

    def without(self, names: Iterable[str], warm_start: bool = False) -> "Team":
        """The team less these members, and less those who then have no input or no reader."""
        names = list(names)
        for name in names:
            if name not in self.spec.members:
                raise InputError.unknown(f"agent of team {self.name}", name, self.spec.members)
        team = self._keeping({name for name in self.spec.members if name not in names})
        if not names:
            return self
        notes = list(self.notes)
        while idle := team._idle_members(warm_start):
            notes += [f"{name} is left out too, because {reason}" for name, reason in idle.items()]
            team = team._keeping(set(team.spec.members) - set(idle))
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

    def _filled_memories(self, warm_start: bool) -> set[str]:
        filled = {name for name, each in self.spec.memories.items() if warm_start and each.kind == "ranked"}
        members = self.spec.members.values()
        while more := {each.writes for each in members if each.reads in {None, *filled}} - filled:
            filled |= more
        return filled

    def _idle_members(self, warm_start: bool) -> dict[str, str]:
        filled = self._filled_memories(warm_start)
        read = {member.reads for member in self.spec.members.values()}
        idle = {}
        for name, member in self.spec.members.items():
            if member.reads is not None and member.reads not in filled:
                idle[name] = f"nobody fills the memory {member.reads}"
            elif self.spec.memories[member.writes].kind == "queue" and member.writes not in read:
                idle[name] = f"nobody reads the memory {member.writes}"
        return idle

    def _check_memories(self) -> None:
        for name, memory in self.spec.memories.items():
            _check_choice(f"selection in memory {name}:", memory.selection, SELECTION)
            _check_choice(f"acceptance in memory {name}:", memory.acceptance, ACCEPTANCE)
            _check_choice(f"destruction in memory {name}:", memory.destruction, DESTRUCTION)

    def _check_member(self, name: str, instance: Instance) -> None:
        member, heuristic = self.spec.members[name], self.heuristics[name]
        if name == WARM_START:
            raise InputError(f"the name {name!r} is kept for warm starts")
        if name in self.spec.initialisers and name in self.spec.agents:
            raise InputError(f"{name} names both an initialiser and an agent; rename one, and set `function`")
        if (member.reads is None) != (heuristic.inputs == 0):
            need = (
                "needs a memory in `reads`" if heuristic.inputs else "takes no input, so cannot have `reads`"
            )
            raise InputError(f"{name} {need}")
        for memory, kind in ((member.reads, heuristic.takes), (member.writes, heuristic.gives)):
            if memory is not None:
                _check_choice(f"memory in {name}:", memory, self.spec.memories)
                needed = "ranked" if kind == COMPLETE else "queue"
                if self.spec.memories[memory].kind != needed:
                    raise InputError(f"{name} needs the memory {memory} to be of kind {needed!r}")
        if member.reads and self.spec.memories[member.reads].capacity(instance.size) < heuristic.inputs:
            raise InputError(f"{name} takes {heuristic.inputs} inputs, more than {member.reads} holds")
        if member.selection is not None:
            _check_choice(f"selection in {name}:", member.selection, SELECTION)
        _check_parameters(name, member.parameters, heuristic)
        if (
            heuristic.refuses
            and not self.stands_down(name, instance)
            and (reason := heuristic.refuses(instance))
        ):
            raise InputError(f"{name} does not support this instance: {reason}")

    def _check_flow(self, warm_start: bool) -> None:
        kinds: dict[str, str] = {}
        for name, member in self.spec.members.items():
            heuristic = self.heuristics[name]
            for memory, kind in ((member.reads, heuristic.takes), (member.writes, heuristic.gives)):
                if memory is not None and kinds.setdefault(memory, kind) != kind:
                    raise InputError(
                        f"{name} uses {memory} for {kind}, and others use it for {kinds[memory]}"
                    )
        if not any(self.spec.memories[name].kind == "ranked" for name in self._filled_memories(warm_start)):
            raise InputError(
                "nobody makes a first solution; it needs an initialiser (with no inputs) or a warm start"
            )
        for name, reason in self._idle_members(warm_start).items():
            raise InputError(f"{name} can do nothing, because {reason}")


def _check_choice(what: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise InputError.unknown(what, name, known)


def _check_parameters(agent: str, given: dict[str, Any], heuristic: Heuristic) -> None:
    defaults = heuristic.parameters
    for key, default in defaults.items():
        if default is Parameter.empty and key not in given:
            raise InputError(f"the parameter {key} of {agent} has no default, and needs a value")
    for key, value in given.items():
        _check_choice(f"parameter of {agent}:", key, defaults)
        expected = type(defaults[key])
        allowed = (int, float) if expected is float else (expected,)
        if expected in (bool, int, float, str) and type(value) not in allowed:
            raise InputError(f"the parameter {key} of {agent} must be of type {expected.__name__}")
        if key in heuristic.choices:
            _check_choice(f"{key} of {agent}:", str(value), [*map(str, heuristic.choices[key])])
