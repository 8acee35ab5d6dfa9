"""Repeats the dissertation's comparison of its constructions with Goemans and Williamson's (section 3.4).

python benchmarks/table_3_2.py [SIZE...]

The instances have no minimum prize, so the constructions take that section's stopping rule: at each step that
would not pay, stop with probability k / n, where k vertices are in the tour. That rule exists only here,
so the constructions are written out plainly. The section gives only the ranges of its instances. Costs
from 50 to 100 are always metric, and give values near its own.
"""

import sys
from collections.abc import Callable

import numpy as np

import teamsim
from teamsim.core.problem import Array
from teamsim.problems.geometry.network import EXPLICIT, matrix_fields
from teamsim.problems.pctsp.instance import Pctsp
from teamsim.problems.pctsp.options import assemble

INSTANCES, RUNS = 5, 5
Stop = Callable[[int], bool]


def instance_of(size: int, seed: int) -> Pctsp:
    rng = np.random.default_rng([size, seed])
    costs = np.triu(rng.integers(50, 101, (size, size)), 1)
    network = {"ids": list(range(size)), "metric": EXPLICIT, **matrix_fields(costs + costs.T)}
    return assemble(network, None, rng.integers(0, 101, size), None, None, {})


def detours(costs: Array, tour: list[int], vertices: Array) -> Array:
    """For each vertex, its cost before each place in the tour."""
    behind = np.roll(tour, 1)
    return costs[np.ix_(vertices, behind)] + costs[vertices][:, tour] - costs[behind, tour]


def static(costs: Array, penalties: Array, stop: Stop) -> list[int]:
    order = np.argsort(-penalties / costs.sum(axis=1))
    tour = order[:3].tolist()
    for vertex in order[3:].tolist():
        (extra,) = detours(costs, tour, np.array([vertex]))
        if extra.min() > penalties[vertex] and stop(len(tour)):
            break
        tour.insert(extra.argmin(), vertex)
    return tour


def edges_by_merit(costs: Array, penalties: Array) -> list[list[int]]:
    tails, heads = np.triu_indices(len(costs), 1)
    merits = (penalties[tails] + penalties[heads]) / costs[tails, heads]
    return np.column_stack([tails, heads])[np.argsort(-merits)].tolist()


def dynamic(costs: Array, penalties: Array, stop: Stop) -> list[int]:
    tour = edges_by_merit(costs, penalties)[0]
    while len(outside := np.setdiff1d(np.arange(len(costs)), tour)):
        extra = detours(costs, tour, outside)
        chosen = np.argmax(penalties[outside] / np.maximum(extra.min(axis=1), 1e-9))
        if extra[chosen].min() > penalties[outside[chosen]] and stop(len(tour)):
            break
        tour.insert(extra[chosen].argmin(), outside[chosen])
    return tour


def by_edges(costs: Array, penalties: Array, stop: Stop) -> list[int]:
    """Paths grow until the rule stops them. Then the same order of edges joins their ends."""
    path_of = {vertex: [vertex] for vertex in range(len(costs))}
    used: set[int] = set()
    is_growing, edges = True, edges_by_merit(costs, penalties)
    for a, b in edges + edges:
        if a not in path_of or b not in path_of or path_of[a] is path_of[b]:
            continue
        is_growing = is_growing and not (costs[a, b] >= penalties[a] + penalties[b] and stop(len(used)))
        if is_growing or {a, b} <= used:
            first, second = path_of.pop(a), path_of.pop(b)
            path = (first if first[-1] == a else first[::-1]) + (second if second[0] == b else second[::-1])
            path_of[path[0]] = path_of[path[-1]] = path
            used |= {a, b}
    return path_of[next(vertex for vertex in path_of if vertex in used)]


def main(sizes: list[int]) -> None:
    rng = np.random.default_rng(0)
    print(
        "| n | Goemans-Williamson | static | dynamic | edge | `default`, 1 s of work |\n" + "|---" * 6 + "|"
    )
    for size in sizes:

        def stop(count: int, size: int = size) -> bool:
            return rng.random() < count / size

        rows = []
        for instance in (instance_of(size, seed) for seed in range(INSTANCES)):
            assert instance.matrix is not None
            row = [teamsim.solve(instance, team="goemans-williamson", iterations=size, workers=0).objective]
            for construction in (static, dynamic, by_edges):
                tours = (construction(instance.matrix, instance.penalties, stop) for _ in range(RUNS))
                row.append(np.mean([instance.objective(np.array(tour)) for tour in tours]).item())
            rows.append([*row, teamsim.solve(instance, work=1, workers=0).objective])
        table = np.array(rows, float)
        wins = (table < table[:, :1]).sum(axis=0)
        cells = [f"{mean:.0f} ({won})" for mean, won in zip(table.mean(axis=0)[1:], wins[1:], strict=True)]
        print(f"| {size} | {table[:, 0].mean():.0f} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main([int(each) for each in sys.argv[1:]] or [50, 100, 150, 200, 500])
