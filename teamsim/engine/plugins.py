"""Finds the installed problems, heuristics and teams through entry points."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from teamsim.engine.errors import InputError
from teamsim.engine.heuristic import Heuristic
from teamsim.engine.own_agents import as_heuristic
from teamsim.engine.problem import Problem

Item = TypeVar("Item")


@cache
def _entry_points(group: str) -> EntryPoints:
    return entry_points(group=group)


def problem_names() -> list[str]:
    return list(_by_name("problem", ((point.name, point) for point in _entry_points("teamsim.problems"))))


def problem(name: str) -> Problem:
    if name not in problem_names():
        raise InputError.unknown("problem", name, problem_names())
    try:
        return _entry_points("teamsim.problems")[name].load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"the problem {name} is installed, but cannot be loaded: {error}") from None


def problems() -> list[Problem]:
    """Those that load. One broken plug-in must not stop the others."""
    loaded = []
    for name in problem_names():
        with suppress(InputError):
            loaded.append(problem(name))
    return loaded


def _agent_packages(problem: str) -> list[ModuleType]:
    """An entry point in `teamsim.agents` is named after a problem. Its package lists `HEURISTICS`,
    and has its teams beside it as TOML files."""
    return [point.load() for point in _entry_points("teamsim.agents") if point.name == problem]


def heuristics(problem: str) -> dict[str, Heuristic]:
    found = (as_heuristic(each) for package in _agent_packages(problem) for each in package.HEURISTICS)
    return _by_name("agent", ((each.name, each) for each in found))


def bound_methods(problem: str) -> dict[str, Path]:
    """A method of `teamsim bound` is a team too, kept in the package's folder `bounds`."""
    return teams(problem, "bounds")


def teams(problem: str, below: str = "") -> dict[str, Path]:
    folders = (Path(folder, below) for package in _agent_packages(problem) for folder in package.__path__)
    return _by_name("team", ((path.stem, path) for each in folders for path in sorted(each.glob("*.toml"))))


def _by_name(what: str, named: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    found: dict[str, Item] = {}
    for name, item in named:
        if name in found:
            raise InputError(f"two installed packages both provide the {what} {name!r}")
        found[name] = item
    return found
