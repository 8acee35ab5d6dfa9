"""Simulated annealing that is too long for one job, and so is cut into slices of one job each.

The temperature falls geometrically from slice to slice, and linearly with the work done within one. An
annealer calls `begin` unless one `is_under_way`, works on the `current_slice`, and returns what `end_slice`
gives it. The keys "job" and "jobs" of its state belong to this module.
"""

import math
from typing import Any, NamedTuple

from teamsim.kit import STEPS_PER_SECOND, Array, Budget, Continue, Outputs, Solution, inline, uniform

_STEPS_PER_VERTEX_AND_EFFORT = STEPS_PER_SECOND / 1000
"""An effort is in seconds for each thousand vertices."""


class Temperatures(NamedTuple):
    """At the two ends of a slice."""

    first: float
    last: float


class Slice(NamedTuple):
    number: int
    """From 0."""
    total: int

    @property
    def is_first(self) -> bool:
        return self.number == 0

    @property
    def is_last(self) -> bool:
        return self.number + 1 == self.total

    @property
    def start(self) -> float:
        """The part of the annealing that is done before this slice."""
        return self.number / self.total

    @property
    def end(self) -> float:
        """The part of the annealing that is done after this slice."""
        return (self.number + 1) / self.total

    def cooling_from(self, hottest: float, ratio: float) -> Temperatures:
        """Its part of a schedule that falls from `hottest` by a factor of `ratio` in all."""
        return Temperatures(hottest * ratio**-self.start, hottest * ratio**-self.end)

    def cooling_to(self, coldest: float, ratio: float) -> Temperatures:
        """Its part of a schedule that falls to `coldest` by a factor of `ratio` in all."""
        return Temperatures(coldest * ratio ** (1 - self.start), coldest * ratio ** (1 - self.end))


def steps_for(effort: float, vertices: int) -> int:
    return int(effort * _STEPS_PER_VERTEX_AND_EFFORT * vertices)


def full_jobs(effort: float, vertices: int, budget: Budget, stretch: float = 1.0) -> int:
    """How many whole jobs are filled by `stretch` times `effort` seconds for each thousand vertices."""
    return steps_for(effort * stretch, vertices) // budget.steps


def is_under_way(state: dict[str, Any]) -> bool:
    return "jobs" in state and state["job"] < state["jobs"]


def begin(state: dict[str, Any], slices: int) -> None:
    state.update(job=0, jobs=slices)


def current_slice(state: dict[str, Any]) -> Slice:
    return Slice(state["job"], state["jobs"])


def end_slice(state: dict[str, Any], improved: Solution | None) -> Outputs:
    """Count the slice as done. Returns the job's outputs, which ask for another job if slices are left."""
    state["job"] += 1
    outputs: Outputs = [] if improved is None else [improved]
    if is_under_way(state):
        outputs.append(Continue())
    return outputs


@inline
def temperature_now(temperatures: Temperatures, budget: Budget) -> float:
    return temperatures.first + (temperatures.last - temperatures.first) * budget.spent[0] / budget.steps


@inline
def draw_allowance(temperature: float, stream: Array) -> float:
    """By how much the next move may worsen the solution. This is the Metropolis rule with its random number
    drawn first, so that a move can be refused before it is made."""
    return -temperature * math.log(1 - uniform(stream))
