"""One job: calls of one heuristic on a batch of inputs, as a worker carries them out."""

import hashlib
import math
import re
import textwrap
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from msgspec import Struct, field

from teamsim.engine import codec
from teamsim.engine.errors import Infeasible
from teamsim.engine.heuristic import COMPLETE, Bound, Budget, Heuristic
from teamsim.engine.problem import Instance, Solution
from teamsim.engine.team import Team

Packed = tuple[bytes, tuple[int, ...]]
"""A solution's bytes and shape, which cross a pipe far faster than a pickled array."""


class Job(Struct, gc=False):
    agent: str
    seed: int
    budget: int
    calls: list[list[Packed]]
    state: bytes | None


class Output(Struct, gc=False):
    call: int
    solution: Packed
    value: float
    key: bytes
    finished: bool
    """Whether the call ended by itself, rather than for want of budget."""


class Report(Struct, gc=False):
    outputs: list[Output] = field(default_factory=list)
    calls: int = 0
    steps: int = 0
    cpu_seconds: float = 0.0
    state: bytes | None = None
    continues: bool = False
    pace: float = 1.0
    bound: float | None = None
    failure: str | None = None


class Recipe(NamedTuple):
    heuristic: Heuristic
    parameters: dict[str, Any]
    has_state: bool


def pack(solution: Solution) -> Packed:
    return solution.tobytes(), solution.shape


def unpack(packed: Packed) -> Solution:
    """An array over immutable bytes, so that no heuristic can change its input."""
    return np.ndarray(packed[1], np.int32, packed[0])


def key_of(packed: Packed) -> bytes:
    return hashlib.sha1(packed[0], usedforsecurity=False).digest()


class JobRunner:
    """All that a worker needs to run the jobs of one team on one instance."""

    def __init__(self, instance: Instance, team: Team) -> None:
        self._model = instance.model
        self._view = instance.view if any(each.is_own for each in team.heuristics.values()) else None
        self._instance_type = type(instance)
        self._recipes = {
            name: Recipe(
                heuristic, _typed(team.spec.members[name].parameters, heuristic), heuristic.has_state
            )
            for name, heuristic in team.heuristics.items()
        }

    def __call__(self, job: Job, compile_seconds: Callable[[], float]) -> Report:
        """Run calls until the budget is spent. Each call may use the whole budget, so that none is
        cut short by the one before it."""
        heuristic, parameters, has_state = self._recipes[job.agent]
        rng, given = np.random.default_rng(job.seed), self._view if heuristic.is_own else self._model
        report = Report()
        try:
            if has_state:
                parameters = parameters | {"state": codec.decode(job.state) if job.state else {}}
            answers = []
            began = time.thread_time() - compile_seconds()
            while report.calls < len(job.calls) and report.steps < job.budget:
                budget = Budget.of(job.budget)
                inputs = tuple(map(unpack, job.calls[report.calls]))
                returned = heuristic.function(given, inputs, rng, budget, **parameters)
                spent = int(budget.spent[0])
                for each in _items_in(returned):
                    if isinstance(each, Bound):
                        report.bound = each.value if report.bound is None else max(report.bound, each.value)
                    else:
                        answers.append((report.calls, as_solution(each), spent < job.budget))
                report.calls += 1
                report.steps += spent if spent > 0 else job.budget
                if has_state:
                    report.continues = bool(parameters["state"].get("continues"))
                    report.pace = min(1e6, max(0.0, float(parameters["state"].get("pace", 1))))
                    if report.continues or not report.pace:
                        break
            report.cpu_seconds = max(0.0, time.thread_time() - compile_seconds() - began)
            report.outputs = [self._output(heuristic, *answer) for answer in answers]
            if has_state:
                report.state = codec.encode(parameters["state"])
        except Infeasible as error:
            return Report(failure=f"it returned an invalid solution: {error}")
        except (Exception, SystemExit) as error:
            return Report(failure=_blame(error, heuristic))
        return report

    def _output(self, heuristic: Heuristic, call: int, solution: Solution, finished: bool) -> Output:
        value = 0.0
        if heuristic.gives == COMPLETE:
            solution, value = self._instance_type.evaluate(self._model, solution)
            value = plain_number(value)
        packed = pack(np.asarray(solution, np.int32))
        return Output(call, packed, value, key_of(packed), finished)


def _blame(error: BaseException, heuristic: Heuristic) -> str:
    code = getattr(heuristic.function, "__code__", None)
    frames = [
        each
        for each in traceback.extract_tb(error.__traceback__)
        if code and each.filename == code.co_filename
    ]
    place = f" (line {frames[-1].lineno}, in {frames[-1].name})" if frames else ""
    message = " ".join(re.sub(r"\x1b\[\d*m", "", str(error)).split())  # numba colours its messages.
    if not place and (named := re.search(r'File "[^"]*", line (\d+)', message)):
        place = f" (line {named[1]})"
    return f"it raised {type(error).__name__}: {textwrap.shorten(message, 300, placeholder=' …')}{place}"


def _typed(parameters: dict[str, Any], heuristic: Heuristic) -> dict[str, Any]:
    """`1` where the default is a float would make numba compile the kernel a second time."""
    defaults = heuristic.parameters
    return {key: float(value) if type(defaults[key]) is float else value for key, value in parameters.items()}


def plain_number(value: Any) -> float:
    """An objective as Python's own int or float, which JSON can hold."""
    value = value.item() if isinstance(value, np.generic) else value
    if not math.isfinite(value):
        raise Infeasible(f"its objective is {value}")
    return value


def _items_in(returned: Any) -> list[Any]:
    if returned is None:
        return []
    is_several = isinstance(returned, list | tuple) and not (returned and np.isscalar(returned[0]))
    return [each for each in returned if each is not None] if is_several else [returned]


def as_solution(items: Any) -> Solution:
    """A read-only copy with the type that kernels are compiled for."""
    try:
        array = np.asarray(items)
    except ValueError:
        raise Infeasible("it is not an array of 32-bit integers") from None
    if array.dtype != np.int32:
        if array.size and (
            array.dtype.kind not in "biu" or not -(2**31) <= int(array.min()) <= int(array.max()) < 2**31
        ):
            raise Infeasible("it is not an array of 32-bit integers")
        array = array.astype(np.int32)
    return unpack(pack(array))
