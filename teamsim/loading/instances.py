"""Reads an instance of any problem."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from teamsim.core.errors import InputError
from teamsim.core.problem import Instance, Problem
from teamsim.core.source import Source
from teamsim.files.text import is_file, read_source
from teamsim.loading import plugins


def read_instance(
    given: str | Path | Source,
    problem: str | None = None,
    options: Mapping[str, Any] | None = None,
    encoding: str | None = None,
) -> Instance:
    """The instance in a file or in a text, or one that is its own name, such as `code:q=3,n=6,r=1`."""
    if isinstance(given, Source):
        source = given
    elif owner := problem_of_name(str(given)):
        if problem not in (None, owner.name):
            raise InputError(f"{given} is an instance of {owner.name}, not of {problem}")
        source, problem = Source(str(given)), owner.name
    else:
        source = read_source(given, encoding)

    reader = plugins.problem(problem) if problem else _problem_for(source, options)
    instance = reader.read(source, known_options(reader, options))
    if source.notes:
        return dataclasses.replace(instance, notes=[*source.notes, *instance.notes])
    return instance


def _problem_for(source: Source, options: Mapping[str, Any] | None) -> Problem:
    given = _as_text(options)
    asked_for = (each for each in plugins.problems() if given.keys() & each.chosen_by)
    return next(asked_for, None) or plugins.problem_recognising(source)


def problem_of_name(name: str) -> Problem | None:
    """The problem that takes this for an instance in itself, rather than for a file."""
    if ":" not in name or is_file(name):
        return None
    return next((each for each in plugins.problems() if name.lower().startswith(each.prefixes)), None)


def known_options(problem: Problem, options: Mapping[str, Any] | None) -> dict[str, str]:
    """The options as text. Any that the problem lacks is refused."""
    given = _as_text(options)
    for key in given:
        if key in problem.options:
            continue
        owner = next((each for each in plugins.problems() if key in each.options), None)
        if owner is not None:
            raise InputError(
                f"unknown option for {problem.name}: {key!r}; it goes with --problem {owner.name}"
            )
        raise InputError.unknown(f"option for {problem.name}:", key, problem.options)
    return given


def _as_text(options: Mapping[str, Any] | None) -> dict[str, str]:
    """With underscores in the names. A list has an item on each line."""
    texts = {}
    for key, value in (options or {}).items():
        items = value if isinstance(value, list | tuple) else [value]
        texts[key.strip().replace("-", "_")] = "\n".join(str(item).strip() for item in items)
    return texts
