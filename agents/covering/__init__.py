"""Heuristics for dominating sets and covering codes. The teams are the TOML files beside them."""

from .bounds.branch_and_bound import branch_and_bound, repair_exactly
from .bounds.lower_bounds import lagrangian_bound, sphere_bound
from .codes.constructions import multiply_codes, split_alphabet
from .codes.linear_cosets import linear_cosets
from .codes.prescribe_symmetry import (
    draw_groups,
    drop_symmetry,
    extend_group,
    mutate_group,
    relax_group,
    search_orbits,
)
from .literature.reactive_tabu import hmgc, hmgc_population, reactive_tabu
from .modern.greedy_cover import greedy_cover
from .modern.row_weighting import row_weighting, search_regions

HEURISTICS = [
    greedy_cover,
    row_weighting,
    search_regions,
    repair_exactly,
    draw_groups,
    mutate_group,
    extend_group,
    relax_group,
    search_orbits,
    drop_symmetry,
    linear_cosets,
    multiply_codes,
    split_alphabet,
    reactive_tabu,
    hmgc,
    hmgc_population,
    sphere_bound,
    lagrangian_bound,
    branch_and_bound,
]
