"""The compact MIP of Brandt's report (section 1), solved by HiGHS.

Arcs x are the ring, arcs y lead from hub to leaf, r marks the hubs and t orders them. Subtours are
excluded by Miller, Tucker and Zemlin's constraint as Desrochers and Laporte (1991) lifted it, with the
ring starting at a fixed vertex or at that vertex's hub.
"""

from typing import Any

import numpy as np

from teamsim.kit import Bound, Budget, Solution, as_solution, heuristic
from teamsim.problems.pctsp.model import INVALID
from teamsim.problems.ring_star.model import LEAST_HUBS, RingModel, evaluate_design, joined

from ...common.exact.linear_program import INFINITY, LinearProgram, Row, whole_bound
from ...pctsp.bounds.cuts import Point
from ...pctsp.bounds.tour_program import cycle_of
from ...pctsp.kernels.dense import cost_table
from .branch_and_cut import has_room_for_all_pairs

_NODE_LIMITS = (1, 3000, 100_000, 2**30)


@heuristic(refuses=has_room_for_all_pairs)
def compact_mip(
    model: RingModel,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
) -> list[Bound | Solution]:
    """A lower bound or the optimum from the report's MIP, with the input's value as the cut-off.

    The first job solves its relaxation. HiGHS cannot continue a search, so each later job starts again with
    more nodes.
    """
    count, best = len(model.weights), int(evaluate_design(model, inputs[0])[1])
    program, state["job"] = _program(model, budget), state.get("job", -1) + 1
    if state["job"] == 0:
        program.solve(budget)
        return [Bound(min(best, whole_bound(program.duals().bound)))]
    pairs = count * count
    bound, values, is_finished = program.solve_integral(
        np.arange(2 * pairs + count), _NODE_LIMITS[state["job"] - 1], best - 0.5
    )
    state["pace"] = not is_finished and state["job"] < len(_NODE_LIMITS)
    outputs: list[Bound | Solution] = []
    if values is not None:
        x, y, r, _ = np.split(values.round(), [pairs, 2 * pairs, 2 * pairs + count])
        hub_of = (y.reshape(count, count) + np.diag(r)).argmax(axis=0)
        solution, value = evaluate_design(
            model, as_solution(joined(hub_of, cycle_of(Point.of(np.arange(pairs), x, r), False)))
        )
        if value != INVALID:
            outputs, best = [solution], min(best, int(value))
    return [*outputs, Bound(min(best, whole_bound(bound)))]


def _program(model: RingModel, budget: Budget) -> LinearProgram:
    count, table = len(model.weights), cost_table(model.tours).ravel()
    x, y = np.arange(2 * count * count).reshape(2, count, count)
    r, t = 2 * count * count + np.arange(2 * count).reshape(2, count)
    costs = np.concatenate([model.ring_factor * table, model.star_factor * table, np.zeros(2 * count)])
    lower, upper = np.zeros(len(costs)), np.ones(len(costs))
    upper[x.diagonal()] = upper[y.diagonal()] = 0
    upper[t], lower[r] = count, np.arange(count) == model.tours.root
    ones, start, unit = (
        np.ones(count),
        max(0, model.tours.root),
        2.0 ** max(0, model.capacity.bit_length() - 10),
    )
    rows = [Row(r, ones, LEAST_HUBS, INFINITY)]
    for u in range(count):
        rows.append(Row(np.append(y[:, u], r[u]), np.append(ones, 1), 1, 1))
        rows.append(
            Row(
                np.append(y[u], r[u]),
                np.append(model.weights, model.weights[u] - model.capacity) / unit,
                -INFINITY,
                0,
            )
        )
        rows += [Row(np.append(arcs, r[u]), np.append(ones, -1), 0, 0) for arcs in (x[u], x[:, u])]
        # The capacity keeps a leaf from a vertex that is no hub only if the leaf has weight.
        rows += [
            Row(np.array([y[u, v], r[u]]), np.array([1.0, -1]), -INFINITY, 0)
            for v in np.flatnonzero(model.weights < unit)
        ]
    order = np.array([1.0, -1, count, -count, count - 2])
    for u, v in np.argwhere(~np.eye(count, dtype=bool)).tolist():
        if v != start:
            rows.append(
                Row(np.array([t[u], t[v], x[u, v], y[v, start], x[v, u]]), order, -INFINITY, count - 1)
            )
    program = LinearProgram(costs, lower, upper)
    program.add_rows(rows, budget)
    return program
