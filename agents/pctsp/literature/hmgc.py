"""HMGC on tours (section 5.1.1 of its chapter). The method itself is in `hmgc`."""

from typing import Any

import numpy as np

from teamsim.kit import (
    MATRIX,
    MOST_TABULATED,
    Array,
    Budget,
    Instance,
    Solution,
    as_solution,
    frozen,
    heuristic,
    nearest_by_cost,
    random_stream,
)
from teamsim.problems.pctsp.model import INVALID, Model, evaluate_tour

from ...common.hmgc.columns import Columns, offer
from ...common.hmgc.duals import Discounts
from ...common.hmgc.method import Found, Management, Population, Rules, Selection, transform_successively
from ..dissertation.random_tour import random_tour
from ..kernels.dense import cost_table
from ..kernels.descent import descend, new_descent, wake_all
from ..kernels.kicks import kick_repeatedly
from ..kernels.repair import repaired

_RESTARTS = 4
_DEPTH = 5


def _is_too_large(instance: Instance) -> str | None:
    return (
        f"it keeps a cost for every pair, so takes at most {MOST_TABULATED:,} vertices"
        if instance.size > MOST_TABULATED
        else None
    )


class TourSpace:
    """A tour's elements are its edges, numbered as in the matrix, and after those the vertices that it
    leaves out."""

    def __init__(self, model: Model, rng: np.random.Generator, budget: Budget) -> None:
        self.model, self.rng, self.budget, self.size = model, rng, budget, model.graph.size
        self._costs = np.append(cost_table(model), model.penalties)
        self.element_count = len(self._costs)

    def elements(self, solution: Solution) -> Array:
        tails, heads = solution, np.roll(solution, -1)
        if self.model.graph.symmetric and len(solution) > 2:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        left_out = np.delete(np.arange(self.size), solution)
        return np.append(tails * self.size + heads, self.size**2 + left_out).astype(np.int32)

    def costs(self, elements: Array) -> Array:
        return self._costs[elements]

    def construct(self) -> Solution:
        return as_solution(random_tour(self.model, (), self.rng, self.budget))

    def search(self, start: Solution, discounts: Discounts, columns: Columns) -> Found:
        """Chained Lin-Kernighan from the start and from shaken copies of it; then once more under the
        true costs."""
        changed, tours = self._discounted(discounts), []
        for restart in range(_RESTARTS):
            tours.append(self._improved(changed, self._shaken(start) if restart else start))
            offer(columns, self.elements(tours[-1]), self.budget)
        priced = _cheapest(changed, tours)
        return Found(priced, _cheapest(self.model, [*tours, self._improved(self.model, priced)]))

    def _discounted(self, discounts: Discounts) -> Model:
        """The tour kernels need costs of 0 or more, so a discount stops there."""
        costs, graph = self._costs.copy(), self.model.graph
        costs[discounts.elements] -= np.minimum(costs[discounts.elements], discounts.amounts).astype(np.int64)
        matrix, penalties = costs[: -self.size].reshape(self.size, -1), frozen(costs[-self.size :], np.int64)
        matrix = frozen(np.minimum(matrix, matrix.T) if graph.symmetric else matrix, np.int64)
        neighbours = frozen(nearest_by_cost(matrix, graph.neighbours.shape[1]), np.int32)
        self.budget.spend(200_000 + 15 * len(costs))
        graph = graph._replace(formula=MATRIX, matrix=matrix, neighbours=neighbours)
        return self.model._replace(graph=graph, penalties=penalties, total_penalty=int(penalties.sum()))

    def _shaken(self, tour: Solution) -> Solution:
        pieces = np.array_split(np.roll(tour, self.rng.integers(self.size)), 1 + len(tour) // 4)
        return as_solution(np.concatenate([pieces[each] for each in self.rng.permutation(len(pieces))]))

    def _improved(self, model: Model, tour: Solution) -> Solution:
        tour = as_solution(tour)
        if not len(tour):
            return tour
        budget, stream = Budget.of(self.budget.steps // (_RESTARTS + 1)), random_stream(self.rng)
        descent = new_descent(model, tour, _DEPTH)
        wake_all(descent)
        descend(model, descent, budget)
        found = [repaired(model, descent, stream, budget), kick_repeatedly(model, descent, stream, budget)]
        self.budget.spend(int(budget.spent[0]))
        return _cheapest(model, [*(each for each, value in found if value != INVALID), tour])


def _cheapest(model: Model, tours: list[Solution]) -> Solution:
    return min(tours, key=lambda each: evaluate_tour(model, as_solution(each))[1])


@heuristic(refuses=_is_too_large)
def hmgc(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    similarity: float = 0.9,
    depth: int = 1,
) -> Solution:
    """HMGC by successive transformations: Lin-Kernighan under costs changed by duals that need no solver."""
    return transform_successively(
        TourSpace(model, rng, budget), inputs[0], rng, budget, state, similarity, depth
    )


@heuristic(refuses=_is_too_large)
def hmgc_population(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    size: int = 8,
    selection: Selection = "best",
    count: int = 4,
    percent: float = 50.0,
    management: Management = "basis",
    age: int = 3,
) -> Solution:
    """HMGC on a population: Lin-Kernighan from its members, under costs changed by the master program's
    duals."""
    rules = Rules(size, selection, count, percent, management, age)
    return Population(TourSpace(model, rng, budget), rules, rng, budget, state).advance(inputs[0])
