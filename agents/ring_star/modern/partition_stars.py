"""Set partitioning over the stars and the ring edges that the team has seen."""

from typing import Any

import numpy as np

from teamsim.kit import Budget, Solution, heuristic
from teamsim.problems.ring_star.model import RingModel, evaluate_design

from ...common.exact.tree import Tree
from ...pctsp.bounds.tour_program import tour_edges
from ..bounds.branch_and_cut import has_room_for_all_pairs
from ..bounds.ring_program import Cuts, Options, RingProgram
from .annealing import is_capacitated


@heuristic(inputs=4, repeats=False, refuses=has_room_for_all_pairs, applies=is_capacitated)
def partition_stars(
    model: RingModel,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    memory: int = 12,
) -> Solution | None:
    """The best ring and stars that the last MEMORY solutions it was shown can be cut into."""
    count = len(model.weights)
    seen = {each.tobytes(): each for each in [*inputs, *state.get("seen", [])]}
    state["seen"] = solutions = list(seen.values())[: max(memory, len(inputs))]
    stars = sorted({star for solution in solutions for star in _stars(solution[:count].tolist())})
    entries = [(number, leaf, hub) for number, (hub, leaves) in enumerate(stars) for leaf in leaves]
    edges = np.unique(np.concatenate([tour_edges(model.tours, each[count:]) for each in solutions]))
    program = RingProgram(
        model, edges, Options(*np.array(entries, int).reshape(-1, 3).T), True, Cuts(), budget
    )
    cutoff = int(evaluate_design(model, inputs[0])[1])
    Tree.of(len(program.lower), 0).explore(program, program.lower, program.upper, cutoff, budget)
    return program.found if len(program.found) else None


def _stars(hub_of: list[int]) -> list[tuple[int, tuple[int, ...]]]:
    leaves: dict[int, list[int]] = {}
    for leaf, hub in enumerate(hub_of):
        if leaf != hub:
            leaves.setdefault(hub, []).append(leaf)
    return [(hub, tuple(each)) for hub, each in leaves.items()]
