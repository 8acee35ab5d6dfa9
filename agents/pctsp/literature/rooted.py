"""What the literature's approximation algorithms share: trying every root, and reaching the prize."""

from collections.abc import Callable
from typing import Any

import numpy as np

from teamsim.kit import Array, Budget, Solution, as_solution
from teamsim.problems.pctsp.model import NO_ROOT, Model

from ..kernels.cycle import new_cycle, tour_of
from ..kernels.insertion import BY_NET_COST_PER_PRIZE, insert_greedily, outsiders

_MOST_VERTICES = 1000


def needs_symmetry(instance: Any) -> str | None:
    if not instance.symmetric:
        return "it needs symmetric costs"
    return (
        None
        if instance.size <= _MOST_VERTICES
        else f"it takes cubic time, and the limit is {_MOST_VERTICES:,} vertices"
    )


def from_next_root(
    model: Model, state: dict[str, Any], budget: Budget, build: Callable[[Model], list[int]]
) -> Solution:
    """These algorithms need a root. Without one, each job tries the next vertex, and the memory keeps the
    best. A tour short of the minimum prize, which some of them ignore, is completed greedily."""
    root = state.get("next", 0) if model.root == NO_ROOT else model.root
    is_last = model.root != NO_ROOT or root + 1 == model.graph.size
    state.update(next=root + 1, continues=not is_last, pace=not is_last)
    cycle = new_cycle(model, as_solution(build(model._replace(root=root))))
    insert_greedily(model, cycle, outsiders(cycle), BY_NET_COST_PER_PRIZE, False, Budget.of(10**10))
    budget.spend(200_000)
    return tour_of(cycle)


def preorder(edges: list[tuple[int, int]], root: int) -> list[int]:
    """The vertices of the root's tree as a walk round it meets them: the doubled tree with shortcuts."""
    beside: dict[int, list[int]] = {root: []}
    for a, b in edges:
        beside.setdefault(a, []).append(b)
        beside.setdefault(b, []).append(a)
    met: dict[int, None] = {}
    stack = [root]
    while stack:
        if (vertex := stack.pop()) not in met:
            met[vertex] = None
            stack += beside[vertex]
    return list(met)


def spanning_tree(table: Array, vertices: Array) -> list[tuple[int, int]]:
    from scipy.sparse.csgraph import minimum_spanning_tree

    # SciPy reads a cost of 0 as no edge. Adding 1 to every cost changes no tree's rank.
    tails, heads = minimum_spanning_tree(np.triu(table[np.ix_(vertices, vertices)] + 1.0, 1)).nonzero()
    return list(zip(vertices[tails].tolist(), vertices[heads].tolist(), strict=True))
