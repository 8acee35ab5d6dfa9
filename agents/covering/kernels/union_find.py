"""Disjoint sets, as an array of parents."""

from teamsim.kit import Array, inline


@inline
def root_of(parents: Array, item: int) -> int:
    """It halves the path on its way, which keeps later calls short."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item
