"""The dissertation's relaxations P1 to P4 (section 5.2.1), which have no subtour cuts.

P4 is linear; P2 makes the vertices integral, P3 the edges, and P1 both. They leave out tours of one or two
vertices, so the bound is the lesser of theirs and the best such tour.
"""

from typing import Any

import numpy as np

from teamsim.kit import Bound, Budget, Solution, heuristic
from teamsim.problems.pctsp.model import Model

from ...common.exact.linear_program import Status, whole_bound
from ..kernels.dense import best_tiny_tour, cost_table
from .branch_and_cut import has_room_for_a_matrix
from .tour_program import Draft, TourProgram, first_edges


@heuristic(refuses=has_room_for_a_matrix)
def relaxation(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    whole_vertices: bool = False,
    whole_edges: bool = False,
) -> Bound:
    """A lower bound from the degree constraints and the prize alone.

    The first job solves P4. Each later one gives HiGHS the edges of least reduced cost, with more edges or
    more nodes than the last, until the others cannot matter.
    """
    table, count = cost_table(model), model.graph.size
    tiny = best_tiny_tour(model, table)[1]
    program = TourProgram(model, table, Draft(first_edges(model, inputs[0])), budget, least_vertices=0)
    while True:
        status, pricing = program.program.solve(budget), program.price(budget)
        if status is not Status.OPTIMAL or not program.add_priced_edges(pricing, budget):
            break
    bound = pricing.bound
    if status is not Status.OPTIMAL or not (whole_vertices or whole_edges):
        state["pace"] = 0
        bound = tiny if status is Status.INFEASIBLE and count < 3 else bound
    elif "edges" not in state:
        state.update(edges=4 * count, nodes=1)
    else:
        reduced = pricing.edges.ravel()
        order = np.argsort(reduced, kind="stable")
        edges = order[: state["edges"]]
        outside = pricing.bound + max(0.0, reduced[order[min(state["edges"], len(order) - 1)]])
        program.use_edges(np.sort(edges[np.isfinite(reduced[edges])]), budget)
        integral = np.flatnonzero(
            np.where(np.arange(len(program.lower)) < count, whole_vertices, whole_edges)
        )
        inside, _, is_finished = program.program.solve_integral(integral, state["nodes"])
        bound = max(bound, min(inside, outside))
        if inside > outside:
            state["edges"] *= 2
        state.update(
            nodes=state["nodes"] * (1 if is_finished else 30), pace=not is_finished or inside > outside
        )
    return Bound(min(tiny, whole_bound(bound)))
