"""A first-in, first-out queue of vertices that holds each at most once."""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, inline, kernel


class Worklist(NamedTuple):
    ring: Array
    is_listed: Array
    span: Array
    """The index of the first vertex, and the number of vertices."""


@kernel
def new_worklist(vertex_count: int) -> Worklist:
    return Worklist(np.empty(vertex_count, np.int32), np.zeros(vertex_count, np.bool_), np.zeros(2, np.int64))


@inline
def is_empty(worklist: Worklist) -> bool:
    return worklist.span[1] == 0


@inline
def push(worklist: Worklist, vertex: int) -> None:
    if not worklist.is_listed[vertex]:
        worklist.is_listed[vertex] = True
        index = worklist.span[0] + worklist.span[1]
        worklist.ring[index - len(worklist.ring) if index >= len(worklist.ring) else index] = vertex
        worklist.span[1] += 1


@inline
def pop(worklist: Worklist) -> int:
    vertex = worklist.ring[worklist.span[0]]
    worklist.span[0] = worklist.span[0] + 1 if worklist.span[0] + 1 < len(worklist.ring) else 0
    worklist.span[1] -= 1
    worklist.is_listed[vertex] = False
    return vertex
