"""Finds sets of vertices that a fractional solution connects too weakly to the rest."""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, inner, kernel

_NONE = -1
_EMPTY = 1e-9


class _Flows(NamedTuple):
    """Edge e is the arcs 2e and 2e + 1."""

    first_arc: Array
    next_arc: Array
    head: Array
    room: Array
    is_sink: Array
    came_by: Array
    reached: Array


@kernel
def weak_sets(tails: Array, heads: Array, weights: Array, order: Array, needs: Array) -> Array:
    """Sets whose boundary weighs less than one of their vertices needs, each as a row of flags.

    Each vertex in `order` sends flow to all those before it (after Hao and Orlin, 1994). If the needs fall
    along that order, then some weak set without the first vertex is found whenever there is one.
    """
    count, arcs = len(needs), 2 * len(tails)
    unset, flags = np.full(count, _NONE), np.zeros(count, np.bool_)
    flows = _Flows(
        unset, np.full(arcs, _NONE), np.full(arcs, _NONE), np.empty(arcs), flags, unset.copy(), unset.copy()
    )
    for arc in range(arcs):
        tail, head = (heads[arc >> 1], tails[arc >> 1]) if arc & 1 else (tails[arc >> 1], heads[arc >> 1])
        flows.head[arc], flows.next_arc[arc], flows.first_arc[tail] = head, flows.first_arc[tail], arc
    sets, found = np.zeros((len(order), count), np.bool_), 0
    for index in range(len(order)):
        source = order[index]
        for arc in range(arcs):
            flows.room[arc] = weights[arc >> 1]
        lacking = needs[source] if index else 0.0
        while lacking > 0:
            sent, reached = _augment(flows, source)
            lacking -= sent
            if sent == 0:
                for place in range(reached):
                    sets[found, flows.reached[place]] = True
                found += 1
                break
        flows.is_sink[source] = True
    return sets[:found]


@inner
def _augment(flows: _Flows, source: int) -> tuple[float, int]:
    """Send flow along a shortest path to a sink. Returns how much, and how many vertices were reached."""
    flows.reached[0], flows.came_by[source] = source, 0
    done, count, sink = 0, 1, _NONE
    while done < count and sink == _NONE:
        arc = flows.first_arc[flows.reached[done]]
        done += 1
        while arc != _NONE:
            head = flows.head[arc]
            if flows.room[arc] > _EMPTY and flows.came_by[head] == _NONE:
                flows.came_by[head], flows.reached[count] = arc, head
                count += 1
                sink = head if flows.is_sink[head] else sink
            arc = flows.next_arc[arc]
    sent = 0.0 if sink == _NONE else np.inf
    for is_sending in range(0 if sink == _NONE else 2):
        vertex = sink
        while vertex != source:
            arc = flows.came_by[vertex]
            if is_sending:
                flows.room[arc] -= sent
                flows.room[arc ^ 1] += sent
            else:
                sent = min(sent, flows.room[arc])
            vertex = flows.head[arc ^ 1]
    for place in range(count):
        flows.came_by[flows.reached[place]] = _NONE
    return sent, count


@kernel
def components(tails: Array, heads: Array, count: int) -> Array:
    """For each vertex, the lowest vertex that these edges connect it to."""
    leader = np.arange(count)
    for edge in range(len(tails)):
        a, b = tails[edge], heads[edge]
        while leader[a] != a:
            a = leader[a]
        while leader[b] != b:
            b = leader[b]
        leader[a] = leader[b] = leader[tails[edge]] = leader[heads[edge]] = min(a, b)
    for vertex in range(count):
        leader[vertex] = leader[leader[vertex]]
    return leader
