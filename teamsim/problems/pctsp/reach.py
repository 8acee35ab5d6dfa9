"""Refuses an instance whose forbidden edges plainly leave it no tour.

A tour stays within one strongly connected component: among vertices that can all reach each other.
"""

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.problems.geometry.network import Network
from teamsim.problems.geometry.numbers import slack_of, total


def check_reach(
    network: Network, required: list[int], prizes: Array, min_prize: float, is_plain: bool
) -> None:
    """One component must hold all the `required` vertices, and prizes of `min_prize`."""
    from scipy.sparse import csgraph, csr_array

    assert network.forbidden is not None
    ids = network.ids
    _, component_of = csgraph.connected_components(csr_array(~network.forbidden), connection="strong")
    richest_component = np.bincount(component_of, prizes).argmax()
    component = component_of[required[0]] if required else richest_component
    is_inside = component_of == component
    for vertex in required:
        if not is_inside[vertex]:
            raise InputError(
                f"vertex {ids[vertex]} is required, but forbidden edges leave no way to it "
                f"from vertex {ids[required[0]]} and back"
            )
    if total(prizes[is_inside]) < min_prize - slack_of(prizes):
        inside = ids[is_inside.argmax()]
        outside = ids[(~is_inside & (prizes > 0)).argmax()]
        fault = "no tour can visit every vertex" if is_plain else "the minimum prize cannot be reached"
        raise InputError(
            f"{fault}: forbidden edges leave no way from vertex {inside} to vertex {outside} and back"
        )
