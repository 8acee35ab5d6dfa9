"""Builds an instance from what a reader found and the user's instance options."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.files.numbers import finite_number
from teamsim.problems.geometry.network import LARGEST_NUMBER, narrowed, root_vertex, total
from teamsim.problems.pctsp.instance import Pctsp

_FEWEST_STEPS = 1000
"""A typical cost should be at least this many of the model's units."""


def assemble(
    network: dict[str, Any],
    prizes: Array | None,
    penalties: Array | None,
    min_prize: float | None,
    root: object,
    options: Mapping[str, str],
) -> Pctsp:
    """`min_prize` and `root`, an id or None, are the file's. The options override them."""
    size, notes = len(network["ids"]), network.setdefault("notes", [])
    plain = prizes is None and penalties is None
    if prizes is None and (min_prize or (plain and "min_prize" in options)):
        raise InputError("a minimum prize is set, but the instance has no prizes")
    if prizes is not None and min_prize is None and "min_prize" not in options:
        notes.append("no minimum prize is given, so it is 0; set one with --min-prize")
    prizes = narrowed(np.full(size, int(plain)) if prizes is None else prizes)
    if "min_prize" in options:
        min_prize = minimum_prize(options["min_prize"], prizes)
    instance = Pctsp(
        **network,
        prizes=prizes,
        penalties=narrowed(np.zeros(size) if penalties is None else penalties),
        min_prize=size if plain else min_prize or 0,
        root=root_vertex(options.get("root", root), network["ids"]),
        plain=plain,
    )
    typical = float(np.median(instance.cycle_costs(np.arange(size, dtype=np.int32))))
    if not instance.is_whole and 0 < typical * instance.scale < _FEWEST_STEPS:
        notes.append(f"some numbers are so large that the search rounds decimals to {1 / instance.scale:g}")
    return instance


def minimum_prize(text: str, prizes: Array) -> float:
    """A number, or a percentage of all prizes, which is rounded up if they are integers."""
    if not text.endswith("%"):
        return finite_number(text, "the minimum prize")
    percent = finite_number(text[:-1].strip(), "the minimum prize")
    if not 0 <= percent <= 100:
        raise InputError(f"the minimum prize must be from 0% to 100%, not {text}")
    if not (np.abs(prizes) <= LARGEST_NUMBER).all():
        return 0  # The instance refuses these prizes, and names the vertex.
    share = Fraction(str(percent)) / 100 * Fraction(total(prizes))
    return math.ceil(share) if prizes.dtype.kind == "i" else float(share)
