"""Builds an instance from what a reader found and the user's instance options."""

from collections.abc import Mapping

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.problems.geometry.numbers import LARGEST_NUMBER, narrowed
from teamsim.problems.orienteering.instance import Orienteering
from teamsim.problems.orienteering.least_length import check_that_required_stops_fit
from teamsim.problems.tours.contents import Contents
from teamsim.problems.tours.options import amount_or_time, required_stops, round_fields


def assemble(contents: Contents, options: Mapping[str, str]) -> Orienteering:
    """The options override the file."""
    if "max_length" in options:
        max_length, is_a_time = amount_or_time(options["max_length"], "the length limit")
    elif contents.max_length is not None:
        max_length, is_a_time = contents.max_length, False
    else:
        raise InputError("orienteering needs a limit on the length; set one with --max-length")
    fields = round_fields(contents, options, needs_root=True, has_time_limit=is_a_time)
    notes = fields["notes"]
    if fields["in_minutes"] and not is_a_time:
        notes.append(f"the limit is taken to be {max_length:g} minutes; for hours, write {max_length:g}h")
    if contents.min_prize is not None:
        notes.append("PRIZE_LIMIT is not used: the tour collects as much as it can")

    required = required_stops(contents, options)
    if contents.penalties is not None:
        required |= contents.penalties > LARGEST_NUMBER
    instance = Orienteering(
        **fields,
        prizes=narrowed(_prizes(contents, notes)),
        max_length=narrowed(np.array(max_length)).item(),
        required=required if required.any() else None,
    )
    check_that_required_stops_fit(instance)
    return instance


def _prizes(contents: Contents, notes: list[str]) -> Array:
    """An infinite penalty marks a required stop, as in the PCTSP."""
    penalties = contents.penalties
    finite_penalties = None if penalties is None else np.where(penalties > LARGEST_NUMBER, 0, penalties)
    if contents.prizes is not None:
        if finite_penalties is not None and finite_penalties.any():
            notes.append("penalties are not used: within a length limit, only prizes count")
        return contents.prizes
    if finite_penalties is not None and finite_penalties.any():
        notes.append("there are no prizes, so the penalty that a visit saves is its prize")
        return finite_penalties
    notes.append("there are no prizes, so each stop counts 1")
    return np.ones(len(contents.network["ids"]))
