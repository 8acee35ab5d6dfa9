"""Reads and writes team files, and finds the functions that they name."""

import dataclasses
import tomllib
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from teamsim.engine import plugins
from teamsim.engine.errors import InputError
from teamsim.engine.team import TEAM_FORMAT, AgentSpec, MemorySpec, Team, TeamSpec
from teamsim.engine.text import Source, read_source

_TABLES = {"memories": MemorySpec, "initialisers": AgentSpec, "agents": AgentSpec}


def load_team(name_or_file: str | Path, problem: str) -> Team:
    """An installed team by its name, or the team in a file."""
    installed = plugins.teams(problem)
    path = installed.get(str(name_or_file), Path(name_or_file))
    if not path.exists() and not path.suffix:
        raise InputError.unknown("team", str(name_or_file), installed)
    source = read_source(path)
    spec = parse_team(source)
    try:
        return dataclasses.replace(resolve_team(spec, problem), notes=source.notes)
    except InputError as error:
        raise InputError.at(name_or_file, None, str(error)) from None


def load_bound_method(method: str, problem: str) -> Team:
    methods = plugins.bound_methods(problem)
    if method.lower() not in methods:
        raise InputError.unknown(f"method for {problem}:", method, methods)
    return load_team(methods[method.lower()], problem)


def parse_team(source: Source) -> TeamSpec:
    """The team as data. This runs none of the code that it names."""
    try:
        return team_from_table({"name": source.stem} | tomllib.loads(source.text))
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise source.error(str(error)) from None


def team_from_table(table: dict[str, Any]) -> TeamSpec:
    if table.get("format", TEAM_FORMAT) != TEAM_FORMAT:
        raise InputError(f"its format is {table['format']!r}, and this teamsim reads format {TEAM_FORMAT}")
    # Each table is converted alone first, because msgspec's messages leave out the keys of a dict.
    for group, schema in _TABLES.items():
        if isinstance(table.get(group), dict):
            for name, entry in table[group].items():
                _convert(entry, schema, f"in [{group}.{name}]: ")
    spec = _convert(table, TeamSpec, "")
    return msgspec.structs.replace(spec, problem=spec.problem and spec.problem.lower())


def _convert(table: Any, schema: Any, place: str) -> Any:
    for key in table if isinstance(table, dict) else ():
        if key not in schema.__struct_fields__:
            raise InputError(f"{place}{InputError.unknown('key', key, schema.__struct_fields__)}")
    try:
        return msgspec.convert(table, schema)
    except msgspec.ValidationError as error:
        raise InputError(place + str(error).replace("$.", "")) from None


def resolve_team(spec: TeamSpec, problem: str, known: Team | None = None) -> Team:
    """Find the functions, among those of the team `known` and the installed ones."""
    if spec.problem not in (None, problem):
        raise InputError(f"the team is for {spec.problem}, and the instance is {problem}")
    available = plugins.heuristics(problem)
    if known is not None:
        available |= {
            each.function or name: known.heuristics[name] for name, each in known.spec.members.items()
        }
    heuristics = {}
    for name, member in spec.members.items():
        function = member.function or name
        if function not in available:
            raise InputError.unknown("agent function", function, available)
        heuristics[name] = available[function]
    return Team(spec, heuristics)


def team_to_table(spec: TeamSpec) -> dict[str, Any]:
    """Every setting is written out, so that a later change of a default does not change the team."""
    return _without_none(msgspec.to_builtins(spec))


def format_team(spec: TeamSpec) -> str:
    return tomli_w.dumps(team_to_table(spec))


def _without_none(table: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _without_none(value) if isinstance(value, dict) else value
        for key, value in table.items()
        if value is not None
    }
