"""Notices places whose coordinates look like a slip: at 0, 0, or far from all the others."""

import numpy as np

from teamsim.core.problem import Array
from teamsim.problems.geometry.metrics import on_sphere
from teamsim.problems.geometry.network import Ids
from teamsim.problems.geometry.numbers import LARGEST_NUMBER

_FAR = 10
"""A place is far if it is this many times as far from the middle as every nearer one."""
_LEAST_PLACES = 5
_MOST_STRAY_SHARE = 0.2
_MOST_STRAYS = 20
"""More than these are a second cluster."""
_DEGREES_TO_LAND = 4
"""No land is nearer to latitude 0, longitude 0, so places within this are made up."""
_MOST_NAMED = 3


def stray_notes(points: Array, ids: Ids, is_on_globe: bool) -> list[str]:
    is_zero = ~points.any(axis=1)
    others = np.flatnonzero(~is_zero)
    if len(others) == 0 or not (np.abs(points) <= LARGEST_NUMBER).all():
        return []  # The instance refuses such numbers, and names the vertex.
    places = on_sphere(points) if is_on_globe else points
    radii = np.linalg.norm(places - np.median(places[others], axis=0), axis=1)
    reach = _reach(radii[others]) if len(points) >= _LEAST_PLACES else np.inf
    is_far = radii > _FAR * reach
    if is_on_globe and np.abs(points[others]).max(axis=1).min() > _DEGREES_TO_LAND:
        is_far |= is_zero

    notes = []
    if (is_far & is_zero).any():
        subject = _subject(is_far & is_zero, ids)
        notes.append(f"{subject} at 0, 0, far from the other places; are the coordinates missing?")
    if (is_far & ~is_zero).any():
        subject = _subject(is_far & ~is_zero, ids)
        notes.append(f"{subject} far from all the other places; are the coordinates wrong, or swapped?")
    return notes


def _reach(radii: Array) -> float:
    """How far from the middle the places lie, but for the few beyond a wide gap."""
    most_strays = min(_MOST_STRAYS, max(1, int(len(radii) * _MOST_STRAY_SHARE)), len(radii) - 1)
    outermost = np.sort(radii)[-most_strays - 1 :]
    is_gap = (outermost[1:] > _FAR * outermost[:-1]) & (outermost[:-1] > 0)
    reach = outermost[is_gap.argmax()] if is_gap.any() else outermost[-1]
    return float(reach) or np.inf


def _subject(is_meant: Array, ids: Ids) -> str:
    vertices = np.flatnonzero(is_meant)
    named = ", ".join(str(ids[vertex]) for vertex in vertices[:_MOST_NAMED])
    if len(vertices) == 1:
        return f"vertex {named} is"
    more = f" and {len(vertices) - _MOST_NAMED} more" if len(vertices) > _MOST_NAMED else ""
    return f"vertices {named}{more} are"
