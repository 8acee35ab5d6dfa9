"""Heuristics for the prize-collecting TSP. The teams are the TOML files beside them."""

from .aabv import aabv
from .add_vertices import add_vertices
from .arbitrary_insertion import arbitrary_insertion
from .branch_and_cut import branch_and_cut
from .column_generation import hmgc, hmgc_population
from .consensus import common_edges, common_vertices, differing_vertices
from .degree_bound import degree_bound
from .drop_vertices import drop_vertices
from .dynamic_insertion import dynamic_insertion
from .edge_assembly import combine_gains, edge_assembly
from .edge_insertion import edge_insertion
from .exchange_clusters import exchange_clusters
from .goemans_williamson import goemans_williamson
from .guided_search import guided_search
from .kick_search import kick_search
from .lin_kernighan import lin_kernighan
from .merge_tours import merge_tours
from .mittenthal_noon import mittenthal_noon
from .mlp import mlp
from .or_opt import or_opt
from .prize_weighted_insertion import prize_weighted_insertion
from .random_tour import random_tour
from .rebuild_from_edges import rebuild_from_edges
from .rebuild_from_vertices import rebuild_from_vertices
from .region_search import region_search
from .regional_start import regional_start
from .relaxation import relaxation
from .static_insertion import static_insertion
from .string_annealing import string_annealing
from .swap_vertices import swap_vertices

HEURISTICS = [
    random_tour,
    arbitrary_insertion,
    static_insertion,
    dynamic_insertion,
    edge_insertion,
    prize_weighted_insertion,
    add_vertices,
    drop_vertices,
    swap_vertices,
    or_opt,
    lin_kernighan,
    common_vertices,
    differing_vertices,
    common_edges,
    rebuild_from_vertices,
    rebuild_from_edges,
    regional_start,
    kick_search,
    string_annealing,
    exchange_clusters,
    edge_assembly,
    region_search,
    combine_gains,
    branch_and_cut,
    guided_search,
    merge_tours,
    hmgc,
    hmgc_population,
    relaxation,
    degree_bound,
    mlp,
    goemans_williamson,
    aabv,
    mittenthal_noon,
]
