"""The prover: the LP with generalised subtour cuts and pricing, reduced-cost fixing, then branch and cut.

The tree search sees only a core of edges, those of least reduced cost. Any tour that uses another edge costs
at least the LP's bound plus that edge's reduced cost, which caps the bound that the tree can prove. If the
tree ends below the best tour, it is begun again on a larger core.
"""

from typing import Any

import numpy as np
from msgspec import Struct, field

from teamsim.kit import HUGE, Array, Bound, Budget, Solution, as_solution, heuristic, restored
from teamsim.problems.pctsp.model import Model, evaluate_tour

from ...common.exact.linear_program import Status, whole_bound
from ...common.exact.pace import earned_pace
from ...common.exact.tree import Tree
from ..kernels.dense import best_tiny_tour, cost_table
from .guide import point_of, write_guide
from .tour_program import Draft, Pricing, TourProgram, change_edges, first_edges

_FIRST_CORE = 6
"""Edges for each vertex."""
_MOST_CORE = 48
_TAIL, _TAIL_GAIN = 12, 1e-4
"""The root ends when so many rounds of cuts gain less than this part of the bound."""
_SOLVES_PER_PRICING = 6


class Core(Struct):
    tree: Tree
    root_bound: float
    reduced_costs: Array
    outside: int
    """A bound on the tours that use an edge outside the core."""


class Proof(Struct):
    draft: Draft
    best: int
    """The value of the best tour known to the prover."""
    bound: int = 0
    core: Core | None = None
    core_size: int = _FIRST_CORE
    rounds: list[float] = field(default_factory=list)
    solves: int = 0
    steps: int = 0
    is_over: bool = False


def has_room_for_a_matrix(instance: Any) -> str | None:
    return (
        None if instance.size <= 5000 else "it needs all pairs of vertices, and the limit is 5,000 vertices"
    )


@heuristic(gives="guide", refuses=has_room_for_a_matrix)
def branch_and_cut(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    pace: float = 5.0,
    patient: bool = False,
) -> list[Bound | Solution]:
    """Prove a lower bound, and the optimum if it can. Its fractional tours and reduced costs guide others.

    It takes `pace` times its share while the gap is small. Unless `patient`, it slows where the gap stays
    wide, and as time goes by.
    """
    table, count = cost_table(model), model.graph.size
    point, merit = None, table.astype(float)
    if "proof" in state:
        proof = restored(state["proof"], Proof)
    else:
        tiny, value = best_tiny_tour(model, table)
        proof = Proof(Draft(first_edges(model, inputs[0])), value, bound=0 if count > 2 else value)
        point = point_of(count, tiny) if value < HUGE else None
        budget.spend(100_000 + 30 * count * count)
    proof.best = min(proof.best, int(evaluate_tour(model, inputs[0])[1]))
    outputs: list[Bound | Solution] = [] if point is None else [write_guide(model, point, merit.copy())]
    if proof.bound < proof.best:
        work = _tighten_root if proof.core is None else _search_core
        outputs += work(model, table, proof, inputs[0], budget)
    proof.steps += int(budget.spent[0])
    state.update(
        proof=proof,
        pace=0 if proof.is_over else pace * earned_pace(proof.bound, proof.best, proof.steps, patient),
    )
    return [*outputs, Bound(min(proof.bound, proof.best))]


def _tighten_root(model: Model, table: Array, proof: Proof, tour: Solution, budget: Budget) -> list[Solution]:
    program = TourProgram(model, table, proof.draft, budget)
    while True:
        status = program.program.solve(budget)
        values = program.program.solution()
        proof.is_over = status in (Status.FAILED, Status.INFEASIBLE)
        is_solved = status is Status.OPTIMAL
        wants_cuts = is_solved and not _is_tailing_off(proof, program)
        proof.solves += 1
        is_cutting = wants_cuts and proof.solves % _SOLVES_PER_PRICING and not budget.exhausted
        if is_cutting and program.cut_off(values, budget):
            continue
        pricing, point = program.price(budget), program.point(values.clip(0, 1))
        proof.bound = max(proof.bound, whole_bound(pricing.bound))
        if program.add_priced_edges(pricing, budget):
            proof.rounds.clear()
        elif is_solved and (is_cutting or not wants_cuts or not program.cut_off(values, budget)):
            proof.draft = program.saved()
            _choose_core(model, proof, pricing)
            break
        if not is_solved or budget.exhausted:
            proof.draft = program.saved()
            break
    budget.spend(40 * table.size)
    return [write_guide(model, point, pricing.edges)]


def _is_tailing_off(proof: Proof, program: TourProgram) -> bool:
    proof.rounds = [*proof.rounds[-_TAIL:], program.program.estimate()]
    return len(proof.rounds) > _TAIL and proof.rounds[-1] - proof.rounds[0] < _TAIL_GAIN * proof.rounds[-1]


def _choose_core(model: Model, proof: Proof, pricing: Pricing) -> None:
    count, reduced = model.graph.size, pricing.edges.ravel()
    useful = np.flatnonzero(pricing.bound + reduced <= proof.best - 1)
    useful = useful[np.argsort(reduced[useful], kind="stable")]
    edges, others = np.sort(useful[: proof.core_size * count]), useful[proof.core_size * count :]
    outside = whole_bound(pricing.bound + max(0.0, reduced[others[0]])) if len(others) else proof.best
    # The bound did not count every slightly negative edge outside the program, so none may be fixed at 1.
    core_costs = np.where(np.isin(edges, proof.draft.edges), reduced[edges], reduced[edges].clip(min=0))
    change_edges(proof.draft, edges, count)
    columns = np.concatenate([pricing.vertices, core_costs])
    proof.core = Core(Tree.of(len(columns), proof.bound), pricing.bound, columns, outside)


def _search_core(model: Model, table: Array, proof: Proof, tour: Solution, budget: Budget) -> list[Solution]:
    core, count = proof.core, model.graph.size
    assert core is not None
    program = TourProgram(model, table, proof.draft, budget)
    # Moving such a column from its bound would cost more than is left below the best tour.
    is_fixed = core.root_bound + np.abs(core.reduced_costs) > proof.best - 1
    lower = np.maximum(program.lower, is_fixed & (core.reduced_costs < 0))
    upper = np.maximum(lower, ~is_fixed | (core.reduced_costs < 0))
    core.tree.explore(program, lower, upper, proof.best, budget)
    proof.bound = max(proof.bound, min(core.tree.bound, core.outside))
    if program.found is None:
        point = program.point(program.program.solution().clip(0, 1))
    else:
        point = point_of(count, program.found)
        proof.best = min(proof.best, int(evaluate_tour(model, as_solution(program.found))[1]))
    merit = table + 2.0**62
    merit.flat[proof.draft.edges] = core.reduced_costs[count:]
    proof.draft = program.saved()
    is_capped = core.outside < proof.best and core.tree.bound >= core.outside
    is_shrunk = core.outside >= proof.best and 3 * upper[count:].sum() < len(proof.draft.edges)
    if (is_capped and not core.tree.nodes and proof.core_size < _MOST_CORE) or (
        is_shrunk and core.tree.nodes
    ):
        change_edges(proof.draft, np.union1d(proof.draft.edges, first_edges(model, tour)), count)
        proof.core, proof.core_size, proof.rounds = None, proof.core_size * (1 + is_capped), []
    elif not core.tree.nodes:
        proof.is_over = True
    budget.spend(40 * table.size)
    return [write_guide(model, point, merit)]
