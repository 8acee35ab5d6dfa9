"""Turns what the user names into an instance or a solution, whatever the problem."""

import dataclasses
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from teamsim.engine import plugins
from teamsim.engine.errors import Infeasible, InputError
from teamsim.engine.job import as_solution
from teamsim.engine.problem import Instance, Problem, Solution
from teamsim.engine.run_folder import RunFolder
from teamsim.engine.text import Source, is_file, read_source


def read_instance(
    path: str | Path,
    problem: str | None = None,
    options: Mapping[str, Any] | None = None,
    encoding: str | None = None,
) -> Instance:
    """The instance in a file, or the one that a run folder holds, or one such as `code:q=3,n=6,r=1`."""
    if owner := problem_of_name(str(path)):
        if problem not in (None, owner.name):
            raise InputError(f"{path} is an instance of {owner.name}, not of {problem}")
        return parse_instance(Source(str(path)), owner.name, options)
    if is_run(path):
        if options:
            raise InputError("instance options cannot change the instance of a run folder")
        return RunFolder(Path(path)).instance()
    return parse_instance(read_source(path, encoding), problem, options)


def is_run(path: str | Path) -> bool:
    return is_file(Path(path, "run.json"))


def problem_of_name(name: str) -> Problem | None:
    """The problem that takes this for an instance in itself, rather than for a file."""
    if ":" not in name or is_file(name):
        return None
    return next((each for each in plugins.problems() if name.lower().startswith(each.prefixes)), None)


def parse_instance(source: Source, problem: str | None, options: Mapping[str, Any] | None) -> Instance:
    chosen = plugins.problem(problem) if problem else _recognise(source)
    instance = chosen.read(source, known_options(chosen, options))
    return dataclasses.replace(instance, notes=[*source.notes, *instance.notes]) if source.notes else instance


def known_options(problem: Problem, options: Mapping[str, Any] | None) -> dict[str, str]:
    given = {key.strip().replace("-", "_"): str(value).strip() for key, value in (options or {}).items()}
    for key in given:
        if key not in problem.options:
            for other in (each for each in plugins.problems() if key in each.options):
                raise InputError(
                    f"unknown option for {problem.name}: {key!r}; it goes with --problem {other.name}"
                )
            raise InputError.unknown(f"option for {problem.name}:", key, problem.options)
    return given


def _recognise(source: Source) -> Problem:
    claims = [(problem.recognises(source), problem) for problem in plugins.problems()]
    if any(sureness for sureness, _ in claims):
        return max(claims, key=lambda claim: claim[0])[1]
    raise source.error("this is not an instance in a format that teamsim knows; try --problem for details")


def read_solution(instance: Instance, path: str | Path, encoding: str | None = None) -> Solution:
    """The solution in a solution file, a `result.json` or a run folder. It may be infeasible."""
    if is_run(path):
        path = Path(path, instance.solution_file)
    source = read_source(path, encoding)
    if not re.match(r'\s*\{\s*["}]', source.text):
        return as_solution(instance.read_solution(source))
    try:
        document = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise source.error(f"it is not valid JSON: {error}") from None
    return described_solution(instance, document.get("solution", document), source.name)


def described_solution(instance: Instance, description: Any, origin: str) -> Solution:
    try:
        return as_solution(instance.solution_from(description))
    except Infeasible:
        raise
    except (KeyError, TypeError, ValueError):
        raise InputError.at(origin, None, f"it holds no {instance.problem} solution") from None


def read_start(instance: Instance, start: str | Path | Mapping[str, Any], encoding: str | None) -> Solution:
    """A warm start, which must be feasible."""
    origin = "start" if isinstance(start, Mapping) else str(start)
    try:
        if isinstance(start, Mapping):
            solution = described_solution(instance, start, origin)
        else:
            solution = read_solution(instance, start, encoding)
        instance.objective(solution)
    except Infeasible as error:
        raise InputError.at(origin, None, f"it is not a valid start: {error}") from None
    return solution
