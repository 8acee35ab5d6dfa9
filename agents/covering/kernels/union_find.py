"""Disjoint sets, as an array of parents."""

from teamsim.kit import Array, inline


@inline
def root_of(parents: Array, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item
