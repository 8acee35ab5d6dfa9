"""Turns the arguments that come with a table, as in `teamsim.pctsp(frame, prizes="Revenue")`, into the
options of a file."""

import dataclasses
from collections.abc import Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Instance
from teamsim.files.frames import Frame, is_frame
from teamsim.loading.instances import read_instance

TableGiven = Frame | str | PathLike[str]

_OPTION_OF_ARGUMENT = {"ids": "id", "prizes": "prize", "penalties": "penalty", "weights": "weight"}


def read_table(
    problem: str, table: TableGiven, costs: Any, options: Mapping[str, str], name: str
) -> Instance:
    given = Path(table) if isinstance(table, str | PathLike) else table
    if not isinstance(given, Path) and not is_frame(given):
        raise InputError(
            "the table must be a DataFrame or a file; pass arrays as points=, lat_lon= or costs="
        )
    instance = read_instance(given, problem, options if costs is None else {**options, "matrix": costs})
    return instance if name == Instance.name else dataclasses.replace(instance, name=str(name))


def column_options(points: Any, lat_lon: Any, ids: Any, **amounts: Any) -> dict[str, str]:
    options = {}
    for argument, given in {"ids": ids, **amounts}.items():
        if given is not None:
            options[_OPTION_OF_ARGUMENT[argument]] = _column(argument, given)
    for argument, given, axes in (("points", points, ("x", "y")), ("lat_lon", lat_lon, ("lat", "lon"))):
        if given is None:
            continue
        is_pair = isinstance(given, tuple | list) and len(given) == len(axes)
        for axis, column in zip(axes, given if is_pair else (given, given), strict=True):
            options[axis] = _column(argument, column)
    return options


def stop_options(table: TableGiven, required: Any, service: Any) -> dict[str, str]:
    """`required` may name a column of a DataFrame, or stops. `service` may name a column, or be an amount."""
    options = {}
    if service is not None:
        options["service"] = str(service) if isinstance(service, Real) else _column("service", service)
    if required is None:
        return options
    if isinstance(required, str) and is_frame(table) and required in table.columns:
        return options | {"required": required}
    stops = [required] if isinstance(required, str | Real) else list(required)
    if isinstance(required, Mapping) or any(isinstance(stop, bool | np.bool_) for stop in stops):
        raise InputError("beside a table, required must be ids, or the name of one of its columns")
    return options | {"require": "\n".join(map(str, stops))}


def _column(argument: str, given: Any) -> str:
    if not isinstance(given, str):
        raise InputError(f"beside a table, {argument} must name its columns; put the values in the table")
    return given
