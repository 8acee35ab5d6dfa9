"""Refuses an instance whose forbidden edges plainly leave it no tour.

A tour stays within one strongly connected component: among vertices that can all reach each other.
"""

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.problems.geometry.numbers import slack_of, total
from teamsim.problems.tours.closing import ANYWHERE
from teamsim.problems.tours.round import Round


def check_reach(instance: Round, min_prize: float = 0, is_plain: bool = False) -> None:
    """One component must hold all the vertices that must be visited, and prizes of `min_prize`."""
    from scipy.sparse import csgraph, csr_array

    ids, prizes = instance.ids, instance.prizes
    required = sorted(
        np.flatnonzero(instance.must_visit).tolist(), key=lambda vertex: vertex != instance.root
    )
    onward = "and back" if instance.end is None else "and on to the end"
    _, component_of = csgraph.connected_components(csr_array(_usable_arcs(instance)), connection="strong")
    richest_component = np.bincount(component_of, prizes).argmax()
    component = component_of[required[0]] if required else richest_component
    is_inside = component_of == component
    for vertex in required:
        if not is_inside[vertex]:
            raise InputError(
                f"vertex {ids[vertex]} is required, but forbidden edges leave no way to it "
                f"from vertex {ids[required[0]]} {onward}"
            )
    if total(prizes[is_inside]) < min_prize - slack_of(prizes):
        inside = ids[is_inside.argmax()]
        outside = ids[(~is_inside & (prizes > 0)).argmax()]
        fault = "no tour can visit every vertex" if is_plain else "the minimum prize cannot be reached"
        raise InputError(
            f"{fault}: forbidden edges leave no way from vertex {inside} to vertex {outside} {onward}"
        )


def _usable_arcs(instance: Round) -> Array:
    """A tour that does not return is taken to go from its end back to the root."""
    assert instance.forbidden is not None
    usable = ~instance.forbidden
    if instance.end is None:
        return usable
    usable[:, instance.root] = instance.end == ANYWHERE
    if instance.end != ANYWHERE:
        usable[instance.end] = np.arange(instance.size) == instance.root
    return usable
