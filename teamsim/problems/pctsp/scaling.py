"""Turns an instance's own numbers into the integers of its model."""

import math

import numpy as np

from teamsim.core.problem import Array, frozen
from teamsim.problems.geometry.graph import build_graph, decimal_scale, scaled
from teamsim.problems.geometry.network import Network
from teamsim.problems.geometry.numbers import (
    LARGEST_NUMBER,
    LARGEST_TOTAL,
    MARGIN,
    are_integers,
    scale_of,
    slack_of,
)
from teamsim.problems.pctsp.model import NO_ROOT, Model
from teamsim.problems.pctsp.penalties import Penalties, with_every_edge, with_forbidden_edges


def searched_penalties(network: Network, penalties: Array) -> Penalties:
    """The penalties as the search has them, before they are scaled."""
    if network.forbidden is None:
        return with_every_edge(penalties, dearest_edge=network.cost_ceiling)
    assert network.matrix is not None
    return with_forbidden_edges(penalties, dearest_tour=float(network.matrix.max(axis=1).sum(dtype=float)))


def forbidden_cost(matrix: Array, penalties: Penalties) -> int:
    """Above the value of any valid tour, in which each vertex pays for one edge or for its penalty."""
    dearest_tour = float(np.maximum(matrix.max(axis=1), penalties.others).sum(dtype=float))
    return math.floor(MARGIN * dearest_tour) + 1


def value_ceiling(network: Network, penalties: Penalties) -> float:
    """No tour's value is larger. To leave out a required vertex costs about two edges."""
    edges = network.size + 2 * int(penalties.required.sum())
    return edges * network.cost_ceiling + float(penalties.others.sum(dtype=float))


def is_whole(network: Network, penalties: Penalties) -> bool:
    return network.has_whole_costs and are_integers(penalties.others)


def choose_scale(network: Network, penalties: Penalties) -> int:
    if is_whole(network, penalties):
        return 1
    ceiling = value_ceiling(network, penalties)
    if network.forbidden is None:
        return decimal_scale(ceiling)
    # Only the values of valid tours need all their digits. The others need only fit in 64 bits.
    return decimal_scale(max(network.forbidden_cost, ceiling * LARGEST_NUMBER / LARGEST_TOTAL))


def build_model(
    network: Network, prizes: Array, min_prize: float, penalties: Penalties, root: int | None, scale: int
) -> Model:
    whole_prizes, whole_min_prize = _whole_prizes(prizes, min_prize)
    others = scaled(penalties.others, scale)
    two_edges = 2 * (math.ceil(network.cost_ceiling * scale) + 1)
    required_penalty = max(two_edges, int(others.max())) + 1
    whole_penalties = frozen(np.where(penalties.required, required_penalty, others), np.int64)
    return Model(
        graph=build_graph(network, scale),
        prizes=whole_prizes,
        penalties=whole_penalties,
        min_prize=whole_min_prize,
        root=NO_ROOT if root is None else root,
        total_penalty=int(whole_penalties.sum()),
        total_prize=int(whole_prizes.sum()),
        required_penalty=required_penalty,
    )


def _whole_prizes(prizes: Array, min_prize: float) -> tuple[Array, int]:
    if are_integers(prizes):
        return frozen(prizes, np.int64), math.ceil(min_prize)
    scale = scale_of(prizes)
    # Half the slack, so that what the model accepts passes the instance's check despite rounding.
    least = min_prize - slack_of(prizes) / 2
    return scaled(prizes, scale), max(0, math.ceil(least * scale))
