"""What a study is to run, as data: `study.json`."""

import hashlib
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field, structs

from teamsim.core.problem import Instance
from teamsim.core.stop import StopRule, whole_number
from teamsim.core.team import Team
from teamsim.loading.team_syntax import team_to_table
from teamsim.running.stored_instance import encode_instance

STUDY_FORMAT = 1


class Case(Struct, kw_only=True):
    """One instance of a study."""

    name: str
    problem: str = ""
    size: int = 0
    sha256: Annotated[str, Meta(pattern="^[0-9a-f]*$")] = ""
    reference: float | int | None = None
    proven: bool = False
    error: str | None = None
    """Why it cannot be run."""

    @classmethod
    def of(cls, name: str, instance: Instance, **more: Any) -> "Case":
        digest = hashlib.sha256(encode_instance(instance)).hexdigest()
        return cls(name=name, problem=instance.problem, size=instance.size, sha256=digest, **more)


class Variant(Struct, kw_only=True):
    name: str
    teams: dict[str, str]
    """For each problem, a key of `Plan.teams`. Variants that come to the same team share their runs."""
    seeds: list[int]
    notes: list[str] = field(default_factory=list)


class Contrast(Struct, kw_only=True):
    """A question for the statistics: is it better with this than without?"""

    name: str
    agent: str | None = None
    pairs: list[list[tuple[str, str]]]
    """For each seed, the variants (with, without) whose differences are averaged."""


class Plan(Struct, kw_only=True):
    format: int = STUDY_FORMAT
    kind: Literal["ablation", "benchmark"]
    design: str = "compare"
    cases: list[Case]
    teams: dict[str, dict[str, Any]]
    variants: list[Variant]
    contrasts: list[Contrast] = field(default_factory=list)
    seeds: list[int]
    stop: StopRule
    stop_at_reference: bool = False
    run_workers: int = 0
    measure: str = "anytime"
    level: float = 0.05
    target: str = "1%"
    command: str | None = None
    versions: dict[str, str] = field(default_factory=dict)
    begun_in: str | None = None
    """Where the folder was when this was stored, if the teams name Python files by their paths from it."""

    def with_team_keys(self, keys: Iterable[str]) -> "Plan":
        """The same plan with these keys for its teams, in order."""
        new = dict(zip(self.teams, keys, strict=True))
        variants = [
            structs.replace(each, teams={problem: new[key] for problem, key in each.teams.items()})
            for each in self.variants
        ]
        return structs.replace(
            self, teams={new[key]: team for key, team in self.teams.items()}, variants=variants
        )

    def has_the_runs_of(self, other: "Plan") -> bool:
        """Whether the two differ at most in how their runs are judged, and in their teams' keys, which
        depend on where users' files lay."""
        if len(self.teams) != len(other.teams):
            return False
        other = other.with_team_keys(self.teams)
        names = ("kind", "cases", "teams", "variants", "stop", "stop_at_reference", "run_workers")
        return all(
            msgspec.json.encode(getattr(self, name)) == msgspec.json.encode(getattr(other, name))
            for name in names
        )

    def runs(self) -> list[tuple[int, str, int]]:
        """Each distinct (case, team key, seed), a seed at a time, so that a part is a smaller study."""
        wanted = (
            (number, variant.teams[case.problem], seed)
            for seed in self.seeds
            for number, case in enumerate(self.cases)
            for variant in self.variants
            if seed in variant.seeds and case.error is None
        )
        return list(dict.fromkeys(wanted))


@dataclass(frozen=True)
class Study:
    """A plan with the objects that it describes."""

    plan: Plan
    instances: list[Instance | None]
    teams: dict[str, Team]

    def with_team_keys(self, keys: list[str]) -> "Study":
        teams = {new: self.teams[old] for old, new in zip(self.plan.teams, keys, strict=True)}
        return Study(self.plan.with_team_keys(keys), self.instances, teams)


def team_key(team: Team) -> str:
    table = team_to_table(team.spec) | {"name": "", "description": ""}
    return hashlib.sha256(msgspec.json.encode(table)).hexdigest()[:16]


def seed_range(first: int, count: int) -> list[int]:
    first = whole_number("the seed", first, most=2**62)
    return list(range(first, first + whole_number("seeds", count, 1, 100_000)))


def distinct_names(names: list[str]) -> list[str]:
    """A name that is taken gets a number."""
    distinct: dict[str, None] = {}
    for name in names:
        numbered = (name if number == 1 else f"{name} ({number})" for number in itertools.count(1))
        distinct[next(each for each in numbered if each not in distinct)] = None
    return list(distinct)
