"""Opens the instance and the warm start that a Python program passes."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from teamsim.core.errors import InputError
from teamsim.core.problem import Instance, Solution
from teamsim.files.frames import Frame, is_frame
from teamsim.loading.solutions import read_start
from teamsim.running.inputs import open_instance

InstanceGiven = Instance | str | PathLike[str] | Frame
StartGiven = str | PathLike[str] | Mapping[str, Any]


def instance_from(
    given: object, problem: str | None, options: Mapping[str, Any] | None, encoding: str | None
) -> Instance:
    if isinstance(given, str | PathLike):
        return open_instance(Path(given), problem, options, encoding)
    if is_frame(given):
        return open_instance(given, problem, options)
    if not isinstance(given, Instance):
        raise InputError(
            "solve takes a file, a DataFrame, or an instance such as teamsim.pctsp(points=...) builds"
        )
    if options:
        raise InputError("instance options apply to files and DataFrames; this instance is already built")
    return given


def start_from(given: object, instance: Instance, encoding: str | None) -> Solution:
    if isinstance(given, Mapping):
        return read_start(instance, given, encoding)
    if isinstance(given, str | PathLike):
        return read_start(instance, Path(given), encoding)
    raise InputError('start must be a file, or a dict like a result\'s solution, such as {"tour": [...]}')
