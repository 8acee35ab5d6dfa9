"""Random changes to a design. Each is made in full and logged, and the search undoes what it rejects."""

import numpy as np

from teamsim.kit import HUGE, Array, Budget, below, cost, inline, inner, log_uniform, shuffle, spend, uniform
from teamsim.problems.ring_star.model import LEAST_HUBS, RingModel

from ...pctsp.kernels.cycle import size, visits
from .design import (
    NOBODY,
    VALUE,
    Design,
    assign,
    best_hub,
    best_place,
    first_in_star,
    is_leaf,
    joining_cost,
    leaving_gain,
    nearby_hub,
    overload_change,
    put_on_ring,
    spoke,
    take_off_ring,
)

_LONGEST_CHAIN = 4
_LONGEST_STRING = 5
_LARGE_STAR = 6
_MOST_REPACKED = 6


@inline
def random_leaf(design: Design, stream: Array) -> int:
    leaves = len(design.load) - size(design.ring)
    return design.ring.members[size(design.ring) + below(stream, leaves)] if leaves else NOBODY


@inline
def random_hub(design: Design, stream: Array) -> int:
    return design.ring.members[below(stream, size(design.ring))]


@inline
def _near(model: RingModel, vertex: int, stream: Array) -> int:
    neighbours = model.tours.graph.neighbours[vertex]
    return neighbours[int(len(neighbours) * uniform(stream) ** 2)]


@inline
def shift_or_swap(model: RingModel, design: Design, allowance: float, stream: Array) -> None:
    """Move a leaf to another hub, or swap two leaves' hubs. Most fail, so these are priced before they
    are made."""
    leaf = random_leaf(design, stream)
    if leaf == NOBODY:
        return
    own, draw = design.hub_of[leaf], uniform(stream)
    other = _near(model, leaf, stream) if draw < 0.3 else below(stream, len(design.load))
    if draw > 0.5:
        other = model.alike[leaf, below(stream, model.alike.shape[1])]
    hub = design.hub_of[other]
    if hub == own:
        return
    if hub == other or uniform(stream) < 0.2:
        if joining_cost(model, design, leaf, hub) - leaving_gain(model, design, leaf) <= allowance:
            assign(model, design, leaf, hub)
        return
    weight = model.weights[leaf] - model.weights[other]
    change = (
        spoke(model, leaf, hub)
        + spoke(model, other, own)
        - spoke(model, leaf, own)
        - spoke(model, other, hub)
    )
    overload = overload_change(model, design, hub, weight) + overload_change(model, design, own, -weight)
    if change + design.price[0] * overload <= allowance:
        assign(model, design, leaf, hub)
        assign(model, design, other, own)


@inner
def repack_two(
    model: RingModel, design: Design, allowance: float, leaves: Array, stream: Array, budget: Budget
) -> None:
    """Share out two small stars' leaves in the best other way, trying all ways in the order of a Gray
    code."""
    first = random_hub(design, stream)
    second = (
        design.hub_of[_near(model, first, stream)] if uniform(stream) < 0.7 else random_hub(design, stream)
    )
    count = 0
    for side in range(2):
        hub = second if side else first
        vertex = first_in_star(design, hub)
        while vertex < len(design.load) and count <= _MOST_REPACKED:
            if vertex != hub:
                leaves[count], count = vertex, count + 1
            vertex = design.links[vertex, 0]
    if first == second or count > _MOST_REPACKED:
        return
    moved, weight, spokes, best, least = 0, 0, 0, 0, np.inf
    for step in range(1, 1 << count):
        bit = 0
        while not step >> bit & 1:
            bit += 1
        moved ^= 1 << bit
        leaf = leaves[bit]
        sign = 1 if (design.hub_of[leaf] == first) == bool(moved >> bit & 1) else -1
        weight += sign * model.weights[leaf]
        spokes += sign * (spoke(model, leaf, second) - spoke(model, leaf, first))
        overload = overload_change(model, design, second, weight) + overload_change(
            model, design, first, -weight
        )
        if spokes + design.price[0] * overload < least:
            best, least = moved, spokes + design.price[0] * overload
    spend(budget, 30 + (10 << count))
    for bit in range(count if least <= allowance else 0):
        if best >> bit & 1:
            assign(model, design, leaves[bit], first + second - design.hub_of[leaves[bit]])


@inner
def _relieve(
    model: RingModel, design: Design, hub: int, newcomer: int, stream: Array, budget: Budget
) -> None:
    """An ejection chain: while the hub is overloaded, one of its other leaves goes to its best other hub."""
    for _ in range(_LONGEST_CHAIN):
        if design.load[hub] <= model.capacity:
            return
        ejected, seen, vertex = NOBODY, 0, first_in_star(design, hub)
        while vertex < len(design.load):
            if vertex != hub and vertex != newcomer:
                seen += 1
                ejected = vertex if below(stream, seen) == 0 else ejected
            vertex = design.links[vertex, 0]
        if ejected == NOBODY:
            return
        onward = best_hub(model, design, ejected, stream, budget)
        assign(model, design, ejected, onward)
        hub, newcomer = hub if design.load[hub] > model.capacity else onward, ejected


@inner
def ejection_chain(model: RingModel, design: Design, stream: Array, budget: Budget) -> None:
    leaf = random_leaf(design, stream)
    if leaf != NOBODY:
        hub = nearby_hub(model, design, leaf, stream)
        assign(model, design, leaf, hub)
        _relieve(model, design, hub, leaf, stream, budget)


@inner
def _open(model: RingModel, design: Design, vertex: int, hint: int, budget: Budget) -> None:
    """Make a vertex a hub, and give it the leaves that gain by that."""
    put_on_ring(model, design, vertex, best_place(model, design, vertex, hint, budget)[0])
    neighbours, count = model.tours.graph.neighbours[vertex], len(design.load)
    is_wide = count > _LARGE_STAR * size(design.ring) or (model.is_capacitated and count <= 200)
    for index in range(count if is_wide else len(neighbours)):
        leaf = index if is_wide else neighbours[index]
        is_attached = is_leaf(design, leaf) and design.hub_of[leaf] != NOBODY
        if is_attached and joining_cost(model, design, leaf, vertex) < leaving_gain(model, design, leaf):
            assign(model, design, leaf, vertex)
    spend(budget, 6 * (count if is_wide else len(neighbours)))


@inner
def _close(model: RingModel, design: Design, hub: int, stream: Array, budget: Budget) -> None:
    if hub != model.tours.root and size(design.ring) > LEAST_HUBS:
        take_off_ring(model, design, hub)
        while first_in_star(design, hub) != NOBODY:
            vertex = first_in_star(design, hub)
            assign(model, design, vertex, best_hub(model, design, vertex, stream, budget))


@inner
def open_or_close(model: RingModel, design: Design, stream: Array, budget: Budget) -> None:
    """Open a hub, close one, or both."""
    kind, hub = uniform(stream), random_hub(design, stream)
    leaf = _near(model, hub, stream) if uniform(stream) < 0.8 else random_leaf(design, stream)
    if kind < 0.7 and leaf != NOBODY and is_leaf(design, leaf):
        _open(model, design, leaf, hub, budget)
    if kind > 0.3:
        _close(model, design, hub, stream, budget)


@inner
def exchange_hub(model: RingModel, design: Design, stream: Array, budget: Budget) -> None:
    """A leaf takes over a hub's star, and the hub takes the leaf's place in its own."""
    hub = random_hub(design, stream)
    leaf = _near(model, hub, stream) if uniform(stream) < 0.8 else random_leaf(design, stream)
    if hub == model.tours.root or leaf == NOBODY or not is_leaf(design, leaf):
        return
    home, gap = design.hub_of[leaf], take_off_ring(model, design, hub)
    put_on_ring(model, design, leaf, best_place(model, design, leaf, gap, budget)[0])
    assign(model, design, hub, leaf if home == hub else home)
    while first_in_star(design, hub) != NOBODY:
        assign(model, design, first_in_star(design, hub), leaf)
    _relieve(model, design, leaf, NOBODY, stream, budget)


@inner
def rework_ring(model: RingModel, design: Design, allowance: float, stream: Array, budget: Budget) -> None:
    """Move a hub beside another, or make a 2-opt move. That is not logged, so it is made only if accepted."""
    ring, graph, a = design.ring, model.tours.graph, random_hub(design, stream)
    b = design.hub_of[_near(model, a, stream)]
    if a == b:
        b = random_hub(design, stream)
    if a == b:
        return
    if uniform(stream) < 0.5:
        take_off_ring(model, design, a)
        put_on_ring(model, design, a, b if uniform(stream) < 0.5 else ring.before[b])
        return
    if uniform(stream) < 0.5:
        a, b = ring.before[a], ring.before[b]
    c, d = ring.after[a], ring.after[b]
    change = model.ring_factor * (
        cost(graph, a, b) + cost(graph, c, d) - cost(graph, a, c) - cost(graph, b, d)
    )
    if change <= allowance and c != b and d != a:
        design.totals[VALUE] += change
        vertex = c
        while vertex != d:
            onward = ring.after[vertex]
            ring.after[vertex], ring.before[vertex] = ring.before[vertex], onward
            vertex = onward
        ring.after[a], ring.before[b], ring.after[c], ring.before[d] = b, a, d, c
        spend(budget, 2 * size(ring))


@inner
def ruin_and_rebuild(model: RingModel, design: Design, loose: Array, stream: Array, budget: Budget) -> None:
    """Take out a string of hubs with their stars and some leaves nearby. Open about as many hubs among them,
    and put the others back one by one."""
    ring, hub, count = design.ring, random_hub(design, stream), 0
    gap, closed = ring.before[hub], 0
    for near in model.tours.graph.neighbours[hub, : below(stream, 10)]:
        if is_leaf(design, near):
            assign(model, design, near, NOBODY)
            loose[count], count = near, count + 1
    for _ in range(min(log_uniform(stream, _LONGEST_STRING), size(ring) - 1)):
        if hub == model.tours.root:
            break
        take_off_ring(model, design, hub)
        while first_in_star(design, hub) != NOBODY:
            loose[count], count = first_in_star(design, hub), count + 1
            assign(model, design, loose[count - 1], NOBODY)
        hub, closed = ring.after[gap], closed + 1
    shuffle(stream, loose[:count])
    for _ in range(min(count, max(closed - 1 + below(stream, 3), LEAST_HUBS - size(ring)))):
        _open(model, design, _cheap_to_open(model, design, loose[:count], gap, stream, budget), gap, budget)
    for vertex in loose[:count]:
        if not visits(ring, vertex):
            hub = best_hub(model, design, vertex, stream, budget)
            place, extra = best_place(model, design, vertex, gap, budget)
            if extra < joining_cost(model, design, vertex, hub):
                put_on_ring(model, design, vertex, place)
            else:
                assign(model, design, vertex, hub)


@inner
def _cheap_to_open(
    model: RingModel, design: Design, loose: Array, gap: int, stream: Array, budget: Budget
) -> int:
    """The cheapest of a few of the loose vertices."""
    chosen, least, tries = NOBODY, HUGE, 1 + below(stream, 6)
    for vertex in loose:
        if tries and not visits(design.ring, vertex):
            tries -= 1
            extra = best_place(model, design, vertex, gap, budget)[1]
            if extra < least:
                chosen, least = vertex, extra
    return chosen
