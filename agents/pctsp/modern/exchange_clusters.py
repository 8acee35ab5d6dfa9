"""Large moves, which no sequence of small ones could make without getting much worse on the way."""

import numpy as np

from teamsim.kit import Array, Budget, Solution, below, heuristic, kernel, log_uniform, random_stream, uniform
from teamsim.problems.pctsp.model import Model

from ..kernels.descent import VALUE, Descent, new_descent
from ..kernels.kicks import drop_string, force_in
from ..kernels.price import is_selective
from ..kernels.repair import descend_keeping_prize, repaired
from ..kernels.route import holds, length


@heuristic(applies=is_selective)
def exchange_clusters(
    model: Model, inputs: tuple[Solution, ...], rng: np.random.Generator, budget: Budget, largest: float = 0.3
) -> Solution | None:
    """Bring in a cluster or a path, drop a long string, or both; then cut or fill to the minimum prize."""
    budget.spend(50_000 + 60 * model.graph.size)
    if not len(inputs[0]):
        return None
    stream, descent = random_stream(rng), new_descent(model, inputs[0], 3)
    value, most = descent.totals[VALUE], max(4, int(largest * len(inputs[0])))
    _upset(model, descent, most, stream, budget)
    descend_keeping_prize(model, descent, 1.5, budget)
    tour, new_value = repaired(model, descent, stream, budget)
    return tour if new_value < value else None


@kernel
def _upset(model: Model, descent: Descent, most: int, stream: Array, budget: Budget) -> None:
    route, kind = descent.route, uniform(stream)
    count = max(log_uniform(stream, most), log_uniform(stream, most))
    if kind < 0.4:
        drop_string(model, descent, route.order[below(stream, length(route))], count, budget)
    if kind > 0.1:
        _add_cluster(model, descent, count, stream, budget)


@kernel
def _add_cluster(model: Model, descent: Descent, count: int, stream: Array, budget: Budget) -> None:
    """Grow a set of outsiders over the neighbour lists from a random one. Growing mostly from the newest
    makes a path, and mostly from the oldest a ball."""
    added = np.empty(count, np.int32)
    added[0] = below(stream, model.graph.size)
    for _ in range(20):
        if holds(descent.route, added[0]):
            added[0] = below(stream, model.graph.size)
    force_in(model, descent, added[0], budget)
    size, oldest, from_newest = 1, 0, uniform(stream)
    while size < count and oldest < size:
        is_path = uniform(stream) < from_newest
        before = size
        for neighbour in model.graph.neighbours[added[size - 1 if is_path else oldest], :10]:
            if force_in(model, descent, neighbour, budget):
                added[size] = neighbour
                size += 1
                break
        oldest += size == before and not is_path
