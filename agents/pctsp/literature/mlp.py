"""MLP (Bienstock, Goemans, Simchi-Levi and Williamson, 1993; dissertation, section 3.2.1).

It is within 2.5 times the optimum where costs are symmetric and metric and there is no minimum prize.
"""

from typing import Any

import numpy as np

from teamsim.kit import HUGE, Array, Budget, Solution, as_solution, heuristic
from teamsim.problems.pctsp.model import Model, evaluate_tour

from ...common.exact.linear_program import LinearProgram, Row, Status
from ..bounds.tour_program import Draft, TourProgram, first_edges
from ..kernels.dense import best_tiny_tour, cost_table
from .rooted import from_next_root, needs_symmetry, spanning_tree

_THRESHOLD = 3 / 5


@heuristic(inputs=0, refuses=needs_symmetry)
def mlp(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
) -> Solution:
    """Solve the LP with subtour cuts, and join the vertices visited at least 3/5 by Christofides."""
    return from_next_root(
        model, state, budget, lambda rooted: _rounded_lp(rooted._replace(min_prize=0), budget)
    )


def _rounded_lp(model: Model, budget: Budget) -> list[int]:
    """The program describes tours of three or more vertices, so the best shorter tour is a candidate too."""
    table = cost_table(model)
    tiny, tiny_value = best_tiny_tour(model, table)
    if model.graph.size < 3:
        return tiny.tolist()
    unlimited = Budget(HUGE, budget.spent)
    program = TourProgram(model, table, Draft(first_edges(model, tiny)), unlimited)
    while True:
        status, values = program.program.solve(unlimited), program.program.solution()
        if status is not Status.OPTIMAL:
            return tiny.tolist()
        if not program.cut_off(values, unlimited) and not program.add_priced_edges(
            program.price(unlimited), unlimited
        ):
            break
    tour = christofides(table, np.flatnonzero(values[: model.graph.size] >= _THRESHOLD - 1e-9), unlimited)
    return tour if evaluate_tour(model, as_solution(tour))[1] <= tiny_value else tiny.tolist()


def christofides(table: Array, vertices: Array, budget: Budget) -> list[int]:
    """A spanning tree, a cheapest matching of its odd vertices, and an Euler tour with shortcuts (1976)."""
    edges = spanning_tree(table, vertices)
    edges += _cheapest_matching(table, np.flatnonzero(np.bincount(np.ravel(edges).astype(int)) % 2), budget)
    unused: dict[int, list[int]] = {vertex: [] for vertex in vertices.tolist()}
    for a, b in edges:
        unused[a].append(b)
        unused[b].append(a)
    stack, circuit = [int(vertices[0])], []
    while stack:
        if unused[stack[-1]]:
            stack.append(unused[stack[-1]].pop())
            unused[stack[-1]].remove(stack[-2])
        else:
            circuit.append(stack.pop())
    return list(dict.fromkeys(circuit))


def _cheapest_matching(table: Array, vertices: Array, budget: Budget) -> list[tuple[int, int]]:
    if not len(vertices):
        return []
    tails, heads = (vertices[each] for each in np.triu_indices(len(vertices), 1))
    program = LinearProgram(table[tails, heads], np.zeros(len(tails)), np.ones(len(tails)))
    columns = (np.flatnonzero((tails == vertex) | (heads == vertex)) for vertex in vertices)
    program.add_rows([Row(each, np.ones(len(each)), 1, 1) for each in columns], budget)
    values = program.solve_integral(np.arange(len(tails)), 2**30)[1]
    assert values is not None
    budget.spend(5_000_000 + 50_000 * len(tails))
    return list(zip(tails[values > 0.5].tolist(), heads[values > 0.5].tolist(), strict=True))
