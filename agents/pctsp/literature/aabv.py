"""The algorithm of Awerbuch, Azar, Blum and Vempala (1994; dissertation, section 3.2.3).

Clusters are merged until the prize is reached. Their paper ends that step with a result of Blum and others,
which serves its proof and is left out here, so no ratio is claimed.
"""

from typing import Any

import numpy as np

from teamsim.kit import Array, Budget, Solution, heuristic, kernel, spend
from teamsim.problems.pctsp.model import Model

from ..kernels.dense import cost_table
from .goemans_williamson import primal_dual_tour
from .rooted import from_next_root, needs_symmetry, preorder, spanning_tree


@heuristic(inputs=0, refuses=needs_symmetry)
def aabv(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
) -> Solution:
    """A tour round clusters that hold the minimum prize, followed by Goemans and Williamson's tour."""
    return from_next_root(
        model,
        state,
        budget,
        lambda rooted: list(dict.fromkeys(_quota_tour(rooted, budget) + primal_dual_tour(rooted, budget))),
    )


def _quota_tour(model: Model, budget: Budget) -> list[int]:
    """The optimal tree's length is not known, so the radius round the root is doubled until it holds all."""
    table = cost_table(model)
    distances = np.where(np.arange(len(table)) == model.root, -1, table[model.root])
    order = np.argsort(distances, kind="stable")
    radius = max(1, int(distances[order[np.searchsorted(model.prizes[order].cumsum(), model.min_prize)]]))
    tours = []
    while True:
        chosen = _connect_clusters(model, table, distances <= radius, budget)
        tours.append(preorder(spanning_tree(table, chosen), model.root))
        if radius >= distances.max():
            return min(tours, key=lambda tour: table[tour, np.roll(tour, -1)].sum())
        radius *= 2


def _connect_clusters(model: Model, table: Array, is_near: Array, budget: Budget) -> Array:
    is_chosen = np.arange(len(table)) == model.root
    while (lacking := model.min_prize - int(model.prizes[is_chosen].sum())) > 0:
        free = np.flatnonzero(is_near & ~is_chosen & (model.prizes > 0))
        distances = table[np.ix_(free, free)].astype(float)
        is_chosen[free[_merge_clusters(distances, model.prizes[free].astype(float), lacking / 4, budget)]] = (
            True
        )
    return np.flatnonzero(is_chosen)


@kernel
def _merge_clusters(distances: Array, weights: Array, enough: float, budget: Budget) -> Array:
    """Merge the two clusters with the least distance over the lesser weight, until one weighs enough."""
    count = len(weights)
    leader, heaviest = np.arange(count), int(np.argmax(weights))
    for _ in range(count - 1):
        if weights[heaviest] >= enough:
            break
        least, a, b = np.inf, 0, 0
        for first in range(count):
            for second in range(first if leader[first] == first else 0):
                if leader[second] == second and distances[first, second] < least * min(
                    weights[first], weights[second]
                ):
                    least, a, b = (
                        distances[first, second] / min(weights[first], weights[second]),
                        first,
                        second,
                    )
        for other in range(count):
            distances[a, other] = distances[other, a] = min(distances[a, other], distances[b, other])
            leader[other] = a if leader[other] == b else leader[other]
        weights[a] += weights[b]
        heaviest = a if weights[a] >= weights[heaviest] else heaviest
        spend(budget, count * count // 2)
    return leader == heaviest
