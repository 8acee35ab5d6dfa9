"""The instance options that both kinds of tour have: the root, the end, required stops, service and speed."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.files.durations import MINUTES_PER_HOUR, minutes_in
from teamsim.files.numbers import finite_number, is_number_with_either_mark
from teamsim.problems.geometry.metrics import GREAT_CIRCLE, METRICS
from teamsim.problems.geometry.network import (
    MOST_MATRIX_ROWS,
    Ids,
    NetworkFields,
    root_vertex,
    vertex_named,
)
from teamsim.problems.geometry.numbers import narrowed
from teamsim.problems.tours.closing import ANYWHERE
from teamsim.problems.tours.contents import Contents

ROUND_OPTIONS = ("root", "end", "require", "service", "speed")

_KILOMETRES_PER_MILE = 1.609344
_SPEED = re.compile(r"(?P<number>.*?)\s*(?P<unit>km/?h|kph|mph)?", re.IGNORECASE | re.DOTALL)
_SPEED_RANGE = (1e-6, 1e12)
_NAMES_OF_A_ROOT = ("depot", "warehouse", "start", "home", "base")


def round_fields(
    contents: Contents, options: Mapping[str, str], *, needs_root: bool = False, has_time_limit: bool = False
) -> dict[str, Any]:
    """The fields of a `Round`, but for its prizes."""
    network = contents.network.copy()
    network["notes"] = list(network.get("notes", []))
    root = _root(network, options.get("root", contents.root), needs_root or "end" in options)
    end = _end(options["end"], network["ids"], root) if "end" in options else None

    service, is_service_in_minutes = contents.service, contents.is_service_in_minutes
    if is_amount(options.get("service", "")):
        amount, is_service_in_minutes = amount_or_time(options["service"], "the service time")
        is_a_customer = [vertex not in (root, end) for vertex in range(len(network["ids"]))]
        service = amount * np.array(is_a_customer, float)

    has_times = has_time_limit or is_service_in_minutes
    if "speed" in options:
        _apply_speed(network, options["speed"], contents.are_costs_in_minutes)
    elif has_times and not contents.are_costs_in_minutes:
        _take_costs_for_minutes(network, "the limit" if has_time_limit else "the service")
    if "speed" in options and service is not None and not is_service_in_minutes:
        network["notes"].append("service times are taken to be minutes")
    return {
        **network,
        "root": root,
        "end": end,
        "service": None if service is None or not service.any() else narrowed(service),
        "in_minutes": has_times or contents.are_costs_in_minutes or "speed" in options,
    }


def required_stops(contents: Contents, options: Mapping[str, str]) -> Array:
    """For each vertex, whether the input or the option `require` asks for it. The option has an id on each
    line, or several between commas."""
    ids = contents.network["ids"]
    required = np.zeros(len(ids), bool) if contents.required is None else contents.required.astype(bool)
    if not options.get("require"):
        return required
    names = {str(each) for each in ids}
    for line in options["require"].split("\n"):
        for name in [line] if line.strip() in names else line.split(","):
            required[vertex_named("required stop", name.strip(), ids)] = True
    return required


def is_amount(text: str) -> bool:
    return is_number_with_either_mark(text) or minutes_in(text) is not None


def amount_or_time(text: str, what: str) -> tuple[float, bool]:
    """A number, or the minutes in a length of time; and whether it is the latter."""
    minutes = minutes_in(text)
    if minutes is not None:
        return minutes, True
    if not is_number_with_either_mark(text):
        raise InputError(f"{what} must be a number, or a time such as 8h, 90min or 7:30, not {text!r}")
    amount = finite_number(text, what)
    if amount < 0:
        raise InputError(f"{what} cannot be negative")
    return amount, False


def _root(network: NetworkFields, given: object, is_needed: bool) -> int | None:
    ids = network["ids"]
    root = root_vertex(given, ids)
    if root is not None or not is_needed:
        return root
    if given is not None:
        raise InputError("a tour with a length limit or an end needs a root to start from")
    names = [str(each).lower() for each in network.get("labels", ids)]
    root = next((names.index(name) for name in _NAMES_OF_A_ROOT if name in names), 0)
    network["notes"].append(
        f"no root is given, so the tour starts at {ids[root]}; choose another with --root"
    )
    return root


def _end(text: str, ids: Ids, root: int | None) -> int | None:
    """None for a tour that returns to its root."""
    if text.lower() == "any" and text not in ids:
        return ANYWHERE
    end = vertex_named("end", text, ids)
    return None if end == root else end


def _take_costs_for_minutes(network: NetworkFields, timed: str) -> None:
    if "matrix" not in network:
        unit = "km/h" if network["metric"] in (GREAT_CIRCLE, "GEO") else "units of the coordinates an hour"
        raise InputError(f"{timed} is a time, and the costs are distances; add --set speed=V, in {unit}")
    network["notes"].append(
        f"{timed} is a time, so the costs are taken to be minutes. If they are not, say how many make an "
        "hour: --set speed=3600 for seconds, or speed=50 for kilometres at 50 km/h"
    )


def _apply_speed(network: NetworkFields, text: str, are_costs_in_minutes: bool) -> None:
    """Make the costs minutes."""
    if are_costs_in_minutes:
        raise InputError("a speed is set, but the costs are times already")
    speed = _speed(
        text, is_in_kilometres="matrix" not in network and network["metric"] in (GREAT_CIRCLE, "GEO")
    )
    network["speed"] = speed
    if "matrix" not in network and not network["metric"].startswith(("EXACT", GREAT_CIRCLE)):
        network["matrix"] = _tabulated(network)
    if "matrix" in network:
        network["matrix"] = narrowed(network["matrix"] * float(MINUTES_PER_HOUR) / speed)


def _speed(text: str, is_in_kilometres: bool) -> float:
    """In units of distance an hour. A matrix or a plane is taken to be in the unit that the speed names."""
    found = _SPEED.fullmatch(text)
    assert found is not None
    speed = finite_number(found["number"], "the speed")
    if not _SPEED_RANGE[0] <= speed <= _SPEED_RANGE[1]:
        raise InputError(f"the speed must be above 0, from 1e-6 to 1e12, not {text}")
    is_in_miles = (found["unit"] or "").lower() == "mph"
    return speed * _KILOMETRES_PER_MILE if is_in_miles and is_in_kilometres else speed


def _tabulated(network: NetworkFields) -> Array:
    """Kernels can scale a rounded distance only by a whole number, so TSPLIB's metrics become a matrix."""
    points = network["points"]
    if len(points) > MOST_MATRIX_ROWS:
        raise InputError(f"with {network['metric']}, a speed is for up to {MOST_MATRIX_ROWS:,} vertices")
    matrix = np.array([METRICS[network["metric"]].between(point[None], points) for point in points])
    np.fill_diagonal(matrix, 0)
    return matrix
