"""Kick search on one region at a time, for instances too large to search whole.

The rest of the tour is frozen, and each of its paths shrinks to one fixed edge. So a move costs the same
however large the instance is.
"""

import numpy as np

from teamsim.kit import Array, Budget, Solution, as_solution, heuristic, kernel, random_stream
from teamsim.problems.pctsp.model import Model

from ..kernels.descent import VALUE, Descent, descend, new_descent, restart, wake_all
from ..kernels.kicks import kick_repeatedly
from ..kernels.route import load

_STEPS_PER_VERTEX = 25_000


@heuristic()
def region_search(
    model: Model,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    size: int = 1000,
    depth: int = 4,
) -> Solution | None:
    """Descend and kick within random regions of about SIZE vertices."""
    tour, stream, size = inputs[0], random_stream(rng), max(1, size)
    budget.spend(50_000 + 60 * model.graph.size)
    if not len(tour):
        return None
    descent, improved = new_descent(model, tour, depth), False
    while not budget.exhausted:
        restart(model, descent, tour)
        value = descent.totals[VALUE]
        _thaw_region(model, descent.chains.frozen, int(tour[rng.integers(len(tour))]), size)
        hidden = _shrink(descent, tour)
        budget.spend(40 * model.graph.size)
        share = Budget(min(budget.steps, int(budget.spent[0]) + _STEPS_PER_VERTEX * size), budget.spent)
        wake_all(descent)
        descend(model, descent, share)
        best, new_value = kick_repeatedly(model, descent, stream, share)
        if new_value < value:
            tour, improved = as_solution(_expand(best, tour, hidden)), True
    return tour if improved else None


@kernel
def _thaw_region(model: Model, frozen: Array, centre: int, size: int) -> None:
    """Freeze all but the first vertices that a search over the neighbour lists reaches."""
    for vertex in range(len(frozen)):
        frozen[vertex] = True
    region = np.empty(size + model.graph.neighbours.shape[1], np.int32)
    region[0], frozen[centre] = centre, False
    count, done = 1, 0
    while done < count < size:
        for neighbour in model.graph.neighbours[region[done]]:
            if frozen[neighbour]:
                region[count], frozen[neighbour] = neighbour, False
                count += 1
        done += 1


@kernel
def _shrink(descent: Descent, tour: Solution) -> Array:
    """Load the tour without the inner vertices of its frozen paths. For the first vertex of each such
    path, the result gives its place in the tour and the place of the path's last vertex."""
    frozen, size = descent.chains.frozen, len(tour)
    places, count = np.empty(size, np.int64), 0
    for place in range(size):
        if not (frozen[tour[place - 1]] and frozen[tour[place]] and frozen[tour[place + 1 - size]]):
            places[count] = place
            count += 1
    kept, hidden = np.empty(count, np.int32), np.full((len(frozen), 2), -1, np.int32)
    for index in range(count):
        first, last = places[index], places[(index + 1) % count]
        kept[index] = tour[first]
        if (last - first) % size > 1:
            hidden[tour[first], 0], hidden[tour[first], 1] = first, last
    load(descent.route, kept)
    return hidden


@kernel
def _expand(short: Array, tour: Solution, hidden: Array) -> Solution:
    """Put the hidden paths back, each in the direction in which its fixed edge is now passed."""
    whole, count, size = np.empty(len(hidden), np.int32), 0, len(tour)
    for index in range(len(short)):
        tail, head = short[index - 1], short[index]
        # Two vertices have two edges between them, and only one of those is the path.
        for step in range(1, 0 if len(short) == 2 else -2, -2):
            first, last = (tail, head) if step == 1 else (head, tail)
            if hidden[first, 0] >= 0 and tour[hidden[first, 1]] == last:
                place = hidden[first, 0] if step == 1 else hidden[first, 1]
                while tour[(place + step) % size] != head:
                    place = (place + step) % size
                    whole[count] = tour[place]
                    count += 1
        whole[count] = head
        count += 1
    return whole[:count]
