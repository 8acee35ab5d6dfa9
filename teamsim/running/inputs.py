"""Wherever an instance can be named, so can the folder of an earlier run."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from teamsim.core.errors import InputError
from teamsim.core.problem import Instance
from teamsim.files.frames import Frame
from teamsim.loading.instances import read_instance
from teamsim.running.run_folder import RunFolder, is_run


def open_instance(
    given: str | PathLike[str] | Frame,
    problem: str | None = None,
    options: Mapping[str, Any] | None = None,
    encoding: str | None = None,
) -> Instance:
    if not isinstance(given, str | PathLike):
        return read_instance(given, problem, options, encoding)
    path = Path(given)
    if not is_run(path):
        return read_instance(given if isinstance(given, str) else path, problem, options, encoding)
    if options:
        raise InputError("instance options cannot change the instance of a run folder")
    return RunFolder(path).instance()
