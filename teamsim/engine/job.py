"""One job: calls of one heuristic on a batch of inputs, as a worker carries them out."""

import hashlib
import math
import time
from typing import Any, NamedTuple

import numpy as np
from msgspec import Struct, field

from teamsim.engine import codec
from teamsim.engine.blame import describe_error, traceback_of
from teamsim.engine.errors import Infeasible
from teamsim.engine.heuristic import COMPLETE, Bound, Budget, Heuristic
from teamsim.engine.own_code import cache_compiled_parts
from teamsim.engine.problem import Instance, Solution
from teamsim.engine.team import Team
from teamsim.engine.worker import Watch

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
    traceback: str | None = None
    invalid: Packed | None = None
    """The solution that the evaluator refused, if that is the failure."""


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
        self._is_prepared = False
        self._recipes = {
            name: Recipe(
                heuristic, _typed(team.spec.members[name].parameters, heuristic), heuristic.has_state
            )
            for name, heuristic in team.heuristics.items()
        }

    def __call__(self, job: Job, watch: Watch) -> Report:
        """Run calls until the budget is spent. Each call may use the whole budget, so that none is
        cut short by the one before it."""
        self._prepare()
        heuristic, parameters, has_state = self._recipes[job.agent]
        rng, given = np.random.default_rng(job.seed), self._view if heuristic.is_own else self._model
        report = Report()
        try:
            if has_state:
                parameters = parameters | {"state": codec.decode(job.state) if job.state else {}}
            answers = []
            began = time.thread_time() - watch.compile_seconds()
            while report.calls < len(job.calls) and report.steps < job.budget:
                budget = Budget.of(job.budget)
                inputs = tuple(map(unpack, job.calls[report.calls]))
                returned = heuristic.function(given, inputs, rng, budget, **parameters)
                spent = int(budget.spent[0])
                for each in _items_in(returned):
                    if isinstance(each, Bound):
                        report.bound = each.value if report.bound is None else max(report.bound, each.value)
                    else:
                        answers.append((report.calls, _returned_solution(each), spent < job.budget))
                report.calls += 1
                report.steps += spent if spent > 0 else job.budget
                if has_state:
                    report.continues = bool(parameters["state"].get("continues"))
                    report.pace = min(1e6, max(0.0, float(parameters["state"].get("pace", 1))))
                    if report.continues or not report.pace:
                        break
            report.cpu_seconds = max(0.0, time.thread_time() - watch.compile_seconds() - began)
            report.outputs = [self._output(heuristic, *answer) for answer in answers]
            if has_state:
                report.state = codec.encode(parameters["state"])
        except _Invalid as error:
            return Report(failure=invalid_reason(error), invalid=error.solution)
        except (Exception, SystemExit) as error:
            return Report(failure=describe_error(error, heuristic), traceback=traceback_of(error))
        return report

    def _prepare(self) -> None:
        """In the process that runs the jobs, because a function's cache does not travel with it."""
        if not self._is_prepared:
            self._is_prepared = True
            cache_compiled_parts(self._instance_type)
            for recipe in self._recipes.values():
                cache_compiled_parts(recipe.heuristic.function)

    def _output(self, heuristic: Heuristic, call: int, solution: Solution, finished: bool) -> Output:
        value = 0.0
        if heuristic.gives == COMPLETE:
            try:
                solution, value = self._instance_type.evaluate(self._model, solution)
                value = plain_number(value)
            except Infeasible as error:
                raise _Invalid(error, pack(solution)) from None
        packed = pack(np.asarray(solution, np.int32))
        return Output(call, packed, value, key_of(packed), finished)


class _Invalid(Exception):
    """What a heuristic returned is no solution. An `Infeasible` that it raises is another fault."""

    def __init__(self, cause: Infeasible, solution: Packed | None = None) -> None:
        super().__init__(str(cause))
        self.solution = solution


def invalid_reason(cause: Exception) -> str:
    return f"it returned an invalid solution: {cause}"


def _returned_solution(returned: Any) -> Solution:
    try:
        return as_solution(returned)
    except Infeasible as error:
        raise _Invalid(error) from None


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
        raise Infeasible("its rows differ in length, so it is not an array of integers") from None
    if array.dtype != np.int32:
        if array.size and array.dtype.kind not in "biu":
            raise Infeasible(f"it holds values of type {array.dtype}, not integers")
        if array.size and not -(2**31) <= int(array.min()) <= int(array.max()) < 2**31:
            raise Infeasible("its integers do not fit in 32 bits")
        array = array.astype(np.int32)
    return unpack(pack(array))
