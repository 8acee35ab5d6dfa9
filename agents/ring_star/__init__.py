"""Heuristics for ring-star design. The teams are the TOML files beside them."""

from .annealing import change_hubs, move_leaves, reinsert_stars
from .assemble_rings import assemble_rings
from .branch_and_cut import branch_and_cut
from .compact_mip import compact_mip
from .from_hubs import common_hubs, random_hubs, rebuild_from_hubs
from .greedy_stars import greedy_stars, knapsack_stars
from .partition_stars import partition_stars
from .shorten_ring import shorten_ring

HEURISTICS = [
    greedy_stars,
    knapsack_stars,
    random_hubs,
    change_hubs,
    move_leaves,
    reinsert_stars,
    shorten_ring,
    assemble_rings,
    common_hubs,
    rebuild_from_hubs,
    partition_stars,
    branch_and_cut,
    compact_mip,
]
