"""The designs of an ablation: which variants of a team are run, and which are compared."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from random import Random
from typing import Any

from teamsim.core.errors import InputError
from teamsim.core.team import AgentSpec, MemorySpec, Team
from teamsim.loading.team_file import resolve_team
from teamsim.loading.team_syntax import team_from_table, team_to_table
from teamsim.studies.design.plan import Contrast, team_key

FULL = "full"
NOBODY = "no-agents"


@dataclass
class Design:
    seeds: list[int]
    teams: dict[str, Team] = field(default_factory=dict)
    contrasts: list[Contrast] = field(default_factory=list)
    own_seeds: dict[str, list[int]] = field(default_factory=dict)
    """For the variants that are not run on every seed."""

    def compare(self, name: str, having: str, lacking: str, agent: str | None = None) -> None:
        self.contrasts.append(Contrast(name=name, agent=agent, pairs=[[(having, lacking)]] * len(self.seeds)))


def leave_one_out(team: Team, seeds: list[int], only: Sequence[str]) -> Design:
    """A lone initialiser is not left out, since nothing would run."""
    design = Design(seeds, {FULL: team})
    for name in only or (team.spec.members if len(team.spec.initialisers) > 1 else team.spec.agents):
        design.teams[f"without:{name}"] = team.without([name])
        design.compare(name, FULL, f"without:{name}", agent=name)
    return design


def add_one(team: Team, seeds: list[int], only: Sequence[str]) -> Design:
    """In the order of `only`, or of the team file. An agent that cannot work until a later one has
    come enters together with it."""
    names = list(only or team.spec.agents)
    design = Design(seeds, {NOBODY: _quietly_without(team, names)})
    for count, name in enumerate(names, 1):
        previous = list(design.teams)[-1]
        grown = _quietly_without(team, names[count:])
        if team_key(grown) != team_key(design.teams[previous]):
            newcomers = [
                each for each in grown.spec.members if each not in design.teams[previous].spec.members
            ]
            label = FULL if team_key(grown) == team_key(team) else f"up-to:{name}"
            design.teams[label] = grown
            design.compare(" + ".join(newcomers), label, previous, agent=name)
    return design


def shapley(team: Team, seeds: list[int], only: Sequence[str]) -> Design:
    """Each seed draws an order of the agents, and adds them in that order and in its reverse. So of
    two agents that stand in for each other, each comes first exactly once."""
    names = list(only or team.spec.agents)
    design = Design(seeds, {FULL: team, NOBODY: _quietly_without(team, names)})
    design.contrasts = [Contrast(name=name, agent=name, pairs=[[] for _ in seeds]) for name in names]
    for index, seed in enumerate(seeds):
        drawn = Random(seed).sample(names, len(names))
        for order in (drawn, drawn[::-1]):
            labels = [NOBODY]
            for count in range(1, len(names)):
                labels.append("only:" + "+".join(name for name in names if name in order[:count]))
                design.teams[labels[-1]] = _quietly_without(team, order[count:])
                design.own_seeds[labels[-1]] = sorted({*design.own_seeds.get(labels[-1], ()), seed})
            for name, (lacking, having) in zip(order, pairwise([*labels, FULL]), strict=True):
                design.contrasts[names.index(name)].pairs[index].append((having, lacking))
    return design


def _quietly_without(team: Team, names: Sequence[str]) -> Team:
    smaller = team.without(names)
    return Team(smaller.spec, smaller.heuristics)


def compare_teams(teams: dict[str, Team], seeds: list[int]) -> Design:
    """Each against the first."""
    design = Design(seeds, teams)
    first, *others = teams
    for name in others:
        design.compare(f"{name} (against {first})", name, first)
    return design


def sweep(team: Team, seeds: list[int], sweeps: Sequence[str], problem: str) -> Design:
    """One setting at a time, each value against the team as it is."""
    design = Design(seeds, {FULL: team})
    for text in sweeps:
        path, _, values = (part.strip() for part in text.partition("="))
        if not values:
            raise InputError(f"--sweep takes SETTING=VALUE,VALUE,..., not {text!r}")
        for value in (each.strip() for each in values.split(",")):
            label = f"{path}={value}"
            try:
                design.teams[label] = _changed(team, path, _toml_value(value), problem)
            except InputError as error:
                raise InputError(f"--sweep {label}: {error}") from None
            if team_key(design.teams[label]) != team_key(team):
                design.compare(label, label, FULL)
    return design


def _toml_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _changed(team: Team, path: str, value: Any, problem: str) -> Team:
    table = team_to_table(team.spec)
    if path == "initialiser":
        kept = next(iter(table["initialisers"].values()))
        name = next((each for each in table["initialisers"] if each == value), str(value))
        table["initialisers"] = {
            name: table["initialisers"].get(name)
            or kept | {"function": name, "checksum": None, "parameters": {}}
        }
    else:
        owner, key = _setting(table, path)
        owner[key] = value
    spec = team_from_table(table)
    earlier = {name: each.function for name, each in team.spec.members.items()}
    known = {
        name: team.heuristics[name]
        for name, each in spec.members.items()
        if earlier.get(name, "") == each.function
    }
    return resolve_team(spec, problem, known)


def _setting(table: dict[str, Any], path: str) -> tuple[dict[str, Any], str]:
    """From NAME.KEY, or the whole path in the team file, to the table that holds the key."""
    groups = ["memories", "initialisers", "agents"]
    head, _, rest = path.partition(".")
    if head in groups and "." in rest:
        groups, path = [head], rest
    name, _, key = path.replace(".parameters.", ".").rpartition(".")
    for group in groups:
        if name in table[group]:
            fields = (MemorySpec if group == "memories" else AgentSpec).__struct_fields__
            return table[group][name] if key in fields or group == "memories" else table[group][name][
                "parameters"
            ], key
    raise InputError.unknown(
        "memory or agent", name or key, [each for group in groups for each in table[group]]
    )
