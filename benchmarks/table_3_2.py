"""Repeats the dissertation's comparison of its constructions with Goemans and Williamson's (section 3.4).

python benchmarks/table_3_2.py [SIZE...]

The instances have no minimum prize, so the constructions take that section's stopping rule: at each step that
would not pay, stop with probability k / n, where k vertices are in the tour. That rule exists only here,
so the constructions are written out plainly. The section gives only the ranges of its instances. Costs
from 50 to 100 are always metric, and give values near its own.

The dissertation is the one on A-Teams for the prize-collecting TSP; docs/dissertation.md has these results.
"""

import sys
from collections.abc import Callable

import numpy as np

import teamsim
from teamsim.core.problem import Array
from teamsim.problems.geometry.network import EXPLICIT, NetworkFields, set_matrix
from teamsim.problems.pctsp.instance import Pctsp
from teamsim.problems.pctsp.options import assemble
from teamsim.problems.tours.contents import Contents

SIZES = [50, 100, 150, 200, 500]
INSTANCES = 5
RUNS = 5
LEAST_DETOUR = 1e-9
"""A detour of 0 is taken as this, since a penalty is divided by it."""

ShouldStop = Callable[[int], bool]
"""Asked at a step that would not pay, with the number of vertices in the tour."""


def instance_of(size: int, seed: int) -> Pctsp:
    rng = np.random.default_rng([size, seed])
    costs = np.triu(rng.integers(50, 101, (size, size)), 1)
    network = NetworkFields(name="random", notes=[], ids=list(range(size)), metric=EXPLICIT)
    set_matrix(network, costs + costs.T)
    return assemble(Contents(network, penalties=rng.integers(0, 101, size)), {})


def detours(costs: Array, tour: list[int], vertices: Array) -> Array:
    """For each vertex, its cost before each place in the tour."""
    behind = np.roll(tour, 1)
    return costs[np.ix_(vertices, behind)] + costs[vertices][:, tour] - costs[behind, tour]


def static(costs: Array, penalties: Array, stop: ShouldStop) -> list[int]:
    """Cheapest insertion, in a fixed order: by a vertex's penalty over the sum of its costs."""
    order = np.argsort(-penalties / costs.sum(axis=1))
    tour = order[:3].tolist()
    for vertex in order[3:].tolist():
        (extra,) = detours(costs, tour, np.array([vertex]))
        if extra.min() > penalties[vertex] and stop(len(tour)):
            break
        tour.insert(extra.argmin(), vertex)
    return tour


def edges_by_merit(costs: Array, penalties: Array) -> list[list[int]]:
    """The best first, by the penalties of an edge's ends over its cost."""
    tails, heads = np.triu_indices(len(costs), 1)
    merits = (penalties[tails] + penalties[heads]) / costs[tails, heads]
    return np.column_stack([tails, heads])[np.argsort(-merits)].tolist()


def dynamic(costs: Array, penalties: Array, stop: ShouldStop) -> list[int]:
    """Cheapest insertion, each time of the vertex with the greatest penalty for its detour."""
    tour = edges_by_merit(costs, penalties)[0]
    while len(tour) < len(costs):
        outside = np.setdiff1d(np.arange(len(costs)), tour)
        extra = detours(costs, tour, outside)
        chosen = np.argmax(penalties[outside] / np.maximum(extra.min(axis=1), LEAST_DETOUR))
        if extra[chosen].min() > penalties[outside[chosen]] and stop(len(tour)):
            break
        tour.insert(extra[chosen].argmin(), outside[chosen])
    return tour


def by_edges(costs: Array, penalties: Array, stop: ShouldStop) -> list[int]:
    """Paths grow until the rule stops them. Then the same order of edges joins their ends."""
    path_ending_at = {vertex: [vertex] for vertex in range(len(costs))}
    used: set[int] = set()
    is_growing = True
    edges = edges_by_merit(costs, penalties)
    for a, b in edges + edges:
        if a not in path_ending_at or b not in path_ending_at or path_ending_at[a] is path_ending_at[b]:
            continue
        pays = costs[a, b] < penalties[a] + penalties[b]
        if is_growing and not pays and stop(len(used)):
            is_growing = False
        if is_growing or (a in used and b in used):
            path = joined(path_ending_at.pop(a), a, path_ending_at.pop(b), b)
            path_ending_at[path[0]] = path_ending_at[path[-1]] = path
            used |= {a, b}
    return next(path for end, path in path_ending_at.items() if end in used)


def joined(first: list[int], a: int, second: list[int], b: int) -> list[int]:
    """The two paths, with an edge from the end `a` of the first to the end `b` of the second."""
    if first[-1] != a:
        first = first[::-1]
    if second[0] != b:
        second = second[::-1]
    return first + second


def objectives(instance: Pctsp, rng: np.random.Generator) -> list[float | None]:
    """One for each column of the table."""
    assert instance.matrix is not None

    def stop(visited: int) -> bool:
        return rng.random() < visited / instance.size

    row = [teamsim.solve(instance, team="goemans-williamson", iterations=instance.size, workers=0).objective]
    for construction in (static, dynamic, by_edges):
        tours = [construction(instance.matrix, instance.penalties, stop) for _ in range(RUNS)]
        row.append(np.mean([instance.objective(np.array(tour)) for tour in tours]).item())
    row.append(teamsim.solve(instance, work=1, workers=0).objective)
    return row


def main(sizes: list[int]) -> None:
    """Beside each mean is the number of instances on which it beats Goemans-Williamson."""
    rng = np.random.default_rng(0)
    print("| n | Goemans-Williamson | static | dynamic | edge | `default`, 1 s of work |")
    print("|---|---|---|---|---|---|")
    for size in sizes:
        rows = [objectives(instance_of(size, seed), rng) for seed in range(INSTANCES)]
        baseline, *others = np.array(rows, float).T
        cells = [f"{column.mean():.0f} ({np.count_nonzero(column < baseline)})" for column in others]
        print(f"| {size} | {baseline.mean():.0f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or SIZES)
