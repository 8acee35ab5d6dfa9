"""A solution under change: the ring, the stars, running totals, and a log that undoes a move.

Hubs may be overloaded here. The search pays a price for that.
"""

from typing import NamedTuple

import numpy as np

from teamsim.kit import (
    HUGE,
    Array,
    Budget,
    Solution,
    as_solution,
    below,
    cost,
    inline,
    inner,
    kernel,
    spend,
    uniform,
)
from teamsim.problems.pctsp.model import tour_value
from teamsim.problems.ring_star.model import RingModel, joined

from ...pctsp.kernels.cycle import (
    NOWHERE,
    Cycle,
    insert,
    insertion_cost,
    new_cycle,
    removal_saving,
    remove,
    size,
    tour_of,
    visits,
)

NOBODY = -1
VALUE, OVERLOAD, CHANGES = range(3)
_ASSIGNED, _OPENED, _CLOSED = range(3)
_MOST_HUBS_SCANNED, _SAMPLED_HUBS = 120, 40
_MOST_PLACES_SCANNED, _NEAR_HUBS = 24, 4


class Design(NamedTuple):
    ring: Cycle
    hub_of: Array
    load: Array
    links: Array
    """Each star is a doubly linked list. Row v is vertex v's next and previous, and row n + h heads h's
    star."""
    totals: Array
    price: Array
    """Of a unit of overload."""
    log: Array


def new_design(model: RingModel, hub_of: Array, ring: Array) -> Design:
    """A vertex whose hub is NOBODY is left unattached."""
    count = len(model.weights)
    links = np.repeat(np.arange(2 * count, dtype=np.int32), 2).reshape(-1, 2)
    unattached, log = np.full(count, NOBODY, np.int32), np.empty((8 * count + 64, 3), np.int32)
    cycle = new_cycle(model.tours, as_solution(ring))
    design = Design(
        cycle, unattached, np.zeros(count, np.int64), links, np.zeros(3, np.int64), np.zeros(1), log
    )
    _attach_all(model, design, as_solution(hub_of), as_solution(ring))
    return design


@kernel
def _attach_all(model: RingModel, design: Design, hub_of: Solution, ring: Solution) -> None:
    design.totals[VALUE] = model.ring_factor * tour_value(model.tours, ring)
    for vertex in range(len(hub_of)):
        _move(model, design, vertex, hub_of[vertex])


def solution_of(design: Design) -> Solution:
    return joined(design.hub_of, tour_of(design.ring))


@inline
def score(design: Design) -> float:
    return design.totals[VALUE] + design.price[0] * design.totals[OVERLOAD]


@inline
def is_leaf(design: Design, vertex: int) -> bool:
    return design.hub_of[vertex] != vertex


@inline
def first_in_star(design: Design, hub: int) -> int:
    """Any of the hub's vertices, which may be the hub, or NOBODY."""
    vertex = design.links[len(design.load) + hub, 0]
    return vertex if vertex < len(design.load) else NOBODY


@inline
def spoke(model: RingModel, vertex: int, hub: int) -> int:
    return model.star_factor * cost(model.tours.graph, vertex, hub)


@inline
def overload_change(model: RingModel, design: Design, hub: int, weight: int) -> int:
    excess = design.load[hub] - model.capacity
    return max(0, excess + weight) - max(0, excess)


@inline
def joining_cost(model: RingModel, design: Design, vertex: int, hub: int) -> float:
    return spoke(model, vertex, hub) + design.price[0] * overload_change(
        model, design, hub, model.weights[vertex]
    )


@inline
def leaving_gain(model: RingModel, design: Design, vertex: int) -> float:
    hub = design.hub_of[vertex]
    return spoke(model, vertex, hub) - design.price[0] * overload_change(
        model, design, hub, -model.weights[vertex]
    )


@inner
def _move(model: RingModel, design: Design, vertex: int, hub: int) -> None:
    links, old, weight = design.links, design.hub_of[vertex], model.weights[vertex]
    if old != NOBODY:
        design.totals[VALUE] -= spoke(model, vertex, old)
        design.totals[OVERLOAD] += overload_change(model, design, old, -weight)
        design.load[old] -= weight
        links[links[vertex, 0], 1], links[links[vertex, 1], 0] = links[vertex, 1], links[vertex, 0]
    design.hub_of[vertex] = hub
    if hub != NOBODY:
        design.totals[VALUE] += spoke(model, vertex, hub)
        design.totals[OVERLOAD] += overload_change(model, design, hub, weight)
        design.load[hub] += weight
        head = len(design.load) + hub
        links[vertex, 0], links[vertex, 1] = links[head, 0], head
        links[links[head, 0], 1] = vertex
        links[head, 0] = vertex


@inline
def _note(design: Design, kind: int, vertex: int, before: int) -> None:
    row = design.totals[CHANGES]
    design.log[row, 0], design.log[row, 1], design.log[row, 2] = kind, vertex, before
    design.totals[CHANGES] += 1


@inline
def assign(model: RingModel, design: Design, vertex: int, hub: int) -> None:
    _note(design, _ASSIGNED, vertex, design.hub_of[vertex])
    _move(model, design, vertex, hub)


@inner
def _link(model: RingModel, design: Design, vertex: int, place: int) -> None:
    design.totals[VALUE] += model.ring_factor * insertion_cost(model.tours, design.ring, vertex, place)
    insert(model.tours, design.ring, vertex, place)


@inner
def _unlink(model: RingModel, design: Design, hub: int) -> int:
    design.totals[VALUE] -= model.ring_factor * removal_saving(model.tours, design.ring, hub)
    return remove(model.tours, design.ring, hub)


@inline
def put_on_ring(model: RingModel, design: Design, vertex: int, place: int) -> None:
    _link(model, design, vertex, place)
    _note(design, _OPENED, vertex, place)
    assign(model, design, vertex, vertex)


@inline
def take_off_ring(model: RingModel, design: Design, hub: int) -> int:
    """The caller finds its star new hubs. Returns its place."""
    place = _unlink(model, design, hub)
    _note(design, _CLOSED, hub, place)
    return place


@inner
def undo(model: RingModel, design: Design) -> None:
    for row in range(design.totals[CHANGES] - 1, -1, -1):
        kind, vertex, before = design.log[row, 0], design.log[row, 1], design.log[row, 2]
        if kind == _ASSIGNED:
            _move(model, design, vertex, before)
        elif kind == _OPENED:
            _unlink(model, design, vertex)
        else:
            _link(model, design, vertex, before)


@inner
def best_hub(model: RingModel, design: Design, vertex: int, stream: Array, budget: Budget) -> int:
    """The cheapest hub other than the vertex's present one. Of many hubs, only a sample is looked at."""
    ring, own = design.ring, design.hub_of[vertex]
    best, least = NOBODY, np.inf
    for near in model.tours.graph.neighbours[vertex]:
        if visits(ring, near) and near != own:
            price = joining_cost(model, design, vertex, near)
            if price < least:
                best, least = near, price
            if design.load[near] + model.weights[vertex] <= model.capacity:
                spend(budget, 40)
                return best
    count = size(ring) if size(ring) <= _MOST_HUBS_SCANNED else _SAMPLED_HUBS
    for index in range(count):
        hub = ring.members[index] if count == size(ring) else nearby_hub(model, design, vertex, stream)
        price = joining_cost(model, design, vertex, hub)
        if price < least and hub != own:
            best, least = hub, price
    spend(budget, 60 + count * (4 if count == size(ring) else 30))
    return (
        best if best != NOBODY else ring.after[ring.members[0]] if ring.members[0] == own else ring.members[0]
    )


@inline
def nearby_hub(model: RingModel, design: Design, vertex: int, stream: Array) -> int:
    """The hub of one of the vertex's neighbours or, now and then, any hub."""
    neighbours = model.tours.graph.neighbours[vertex]
    hub = design.hub_of[neighbours[below(stream, len(neighbours))]]
    if hub == NOBODY or not visits(design.ring, hub) or uniform(stream) < 0.2:
        return design.ring.members[below(stream, size(design.ring))]
    return hub


@inner
def best_place(model: RingModel, design: Design, vertex: int, hint: int, budget: Budget) -> tuple[int, int]:
    """Where on the ring a vertex is cheapest, and its cost there. `hint` is a place to try, if it exists."""
    ring, found = design.ring, 0
    best, least = NOWHERE, HUGE if size(ring) else 0
    for near in model.tours.graph.neighbours[vertex]:
        if visits(ring, near) and found < _NEAR_HUBS and size(ring) > _MOST_PLACES_SCANNED:
            found += 1
            for side in range(2):
                place = ring.before[near] if side else near
                extra = insertion_cost(model.tours, ring, vertex, place)
                if extra < least:
                    best, least = place, extra
    has_hint = hint != NOWHERE and visits(ring, hint)
    for index in range(int(has_hint) if found else size(ring)):
        place = hint if found else ring.members[index]
        extra = insertion_cost(model.tours, ring, vertex, place)
        if extra < least:
            best, least = place, extra
    spend(budget, 100 if found else 40 + 5 * size(ring))
    return best, model.ring_factor * least
