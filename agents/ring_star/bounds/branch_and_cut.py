"""The prover for ring-star: cuts at the root, reduced-cost fixing, then branching. See `ring_program`."""

from typing import Any

import numpy as np
from msgspec import Struct

from teamsim.kit import HUGE, Array, Bound, Budget, Solution, as_solution, heuristic, restored
from teamsim.problems.ring_star.model import RingModel, evaluate_design

from ...common.exact.linear_program import Status, whole_bound
from ...common.exact.pace import earned_pace
from ...common.exact.tree import Tree
from .ring_program import Cuts, Options, RingProgram, single_leaves

MOST_VERTICES = 300


class Proof(Struct):
    edges: Array
    options: Options
    cuts: Cuts
    best: int
    bound: int = 0
    tree: Tree | None = None
    steps: int = 0


def has_room_for_all_pairs(instance: Any) -> str | None:
    if instance.size > MOST_VERTICES:
        return f"its program has columns for all pairs of vertices, and the limit is {MOST_VERTICES} vertices"
    return None


@heuristic(refuses=has_room_for_all_pairs)
def branch_and_cut(
    model: RingModel,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    pace: float = 4.0,
    patient: bool = False,
) -> list[Bound | Solution]:
    """Prove a lower bound, and the optimum if it can. It sets its own pace, as the PCTSP's prover does."""
    count = len(model.weights)
    if "proof" in state:
        proof = restored(state["proof"], Proof)
    else:
        proof = Proof(np.flatnonzero(~np.tri(count, dtype=bool)), single_leaves(model), Cuts(), HUGE)
    proof.best = min(proof.best, int(evaluate_design(model, inputs[0])[1]))
    program = RingProgram(model, proof.edges, proof.options, False, proof.cuts, budget)
    if proof.tree is None:
        _tighten_root(program, proof, budget)
    else:
        proof.tree.explore(program, program.lower, program.upper, proof.best, budget)
        proof.bound, proof.cuts = max(proof.bound, proof.tree.bound), program.saved()
    found = [program.found] if len(program.found) else []
    proof.best = min([proof.best, *(int(evaluate_design(model, as_solution(each))[1]) for each in found)])
    proof.steps += int(budget.spent[0])
    is_over = proof.tree is not None and not proof.tree.nodes
    state.update(
        proof=proof, pace=0 if is_over else pace * earned_pace(proof.bound, proof.best, proof.steps, patient)
    )
    return [*found, Bound(min(proof.bound, proof.best))]


def _tighten_root(program: RingProgram, proof: Proof, budget: Budget) -> None:
    while True:
        status, duals = program.program.solve(budget), program.program.duals()
        proof.bound = max(proof.bound, whole_bound(duals.bound))
        has_cut = status is Status.OPTIMAL and program.cut_off(program.program.solution(), budget)
        if not has_cut or budget.exhausted:
            break
    proof.cuts = program.saved()
    if not has_cut and status is not Status.UNFINISHED:
        is_kept = duals.bound + duals.reduced_costs <= proof.best - 1
        is_kept[: program.count] = True
        _keep_columns(proof, is_kept, program.count)
        proof.tree = Tree.of(int(is_kept.sum()), proof.bound)


def _keep_columns(proof: Proof, is_kept: Array, count: int) -> None:
    """The others are in no solution better than the best."""
    edges, options = np.split(is_kept[count:], [len(proof.edges)])
    proof.edges = proof.edges[edges]
    proof.options = Options(np.arange(options.sum()), proof.options.leaf[options], proof.options.hub[options])
    renumbered = (is_kept.cumsum() - 1).astype(np.int32)
    proof.cuts.rows = [
        row._replace(
            columns=renumbered[row.columns[is_kept[row.columns]]], values=row.values[is_kept[row.columns]]
        )
        for row in proof.cuts.rows
    ]
    proof.cuts.column_status = proof.cuts.row_status = None
