"""One whole run of a study, as a worker here or on another machine carries it out."""

import pickle
import time
from typing import Any, NamedTuple

from msgspec import Struct, field

from teamsim.core.errors import RunError
from teamsim.core.snapshot import Observer, Snapshot
from teamsim.core.stop import StopRule
from teamsim.running.interrupt import Interrupt
from teamsim.running.result import result_of
from teamsim.running.searching import new_search, run_search
from teamsim.running.versions import versions
from teamsim.workers.pool import Pool
from teamsim.workers.worker import Watch

MOST_CURVE_POINTS = 400


class Trial(NamedTuple):
    """Instance and team travel with it, pickled, so that workers need no shared disk."""

    case: int
    team: str
    seed: int
    stop: StopRule
    workers: int
    pickled_instance: bytes
    pickled_team: bytes
    reference: float | None
    versions: dict[str, str]
    patience: float
    """The seconds without a commit after which the run counts as hanging."""


class Point(NamedTuple):
    iterations: int
    work: float
    time: float
    objective: float | int


class Record(Struct, kw_only=True):
    """A line of `runs.jsonl`."""

    case: int
    team: str
    seed: int
    error: str | None = None
    curve: list[Point] = field(default_factory=list)
    """Each new best. The last is the result."""
    lower_bound: float | int | None = None
    stop: str = ""
    iterations: int = 0
    work: float = 0.0
    seconds: float = 0.0
    kernel_seconds: float = 0.0
    digest: str = ""
    credit: dict[str, float] = field(default_factory=dict)
    benched: dict[str, str] = field(default_factory=dict)
    tracebacks: dict[str, str] = field(default_factory=dict)
    solution: dict[str, Any] | None = None
    """Kept only if it beats the reference."""

    @classmethod
    def failure(cls, trial: Trial, error: str, tracebacks: dict[str, str] | None = None) -> "Record":
        return cls(
            case=trial.case, team=trial.team, seed=trial.seed, error=error, tracebacks=tracebacks or {}
        )

    @property
    def key(self) -> tuple[int, str, int]:
        return self.case, self.team, self.seed

    @property
    def objective(self) -> float:
        return self.curve[-1].objective


def version_differences(theirs: dict[str, str], ours: dict[str, str]) -> str:
    """Empty if a worker has the same software. A cluster's architecture need not be its client's."""
    differing = [name for name in ours if name != "architecture" and theirs.get(name) != ours[name]]
    return "; ".join(
        f"{name} {theirs.get(name, 'of another version')}, not {ours[name]}" for name in differing
    )


def run_trial(trial: Trial, watch: Watch, interrupt: Interrupt | None = None) -> Record:
    """Never raises: a failure is part of the record."""
    try:
        if differences := version_differences(versions(), trial.versions):
            return Record.failure(trial, f"the worker has {differences}")
        return _run(trial, watch, interrupt)
    except Exception as error:
        return Record.failure(trial, f"{type(error).__name__}: {error}")


class _Heartbeat(Observer):
    """Shows the study that this run is not hanging. For that it needs no snapshot."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def is_due(self, has_new_best: bool) -> bool:
        self._watch.show_life()
        return False

    def observe(self, snapshot: Snapshot) -> None:
        pass


def _run(trial: Trial, watch: Watch, interrupt: Interrupt | None) -> Record:
    began = time.monotonic()
    with Pool(trial.workers) as pool:
        instance, team = pickle.loads(trial.pickled_instance), pickle.loads(trial.pickled_team)
        search = new_search(instance, team, trial.seed, trial.stop, pool, began=began)
        try:
            stop = run_search(search, [_Heartbeat(watch)], interrupt)
        except RunError as error:
            return Record.failure(trial, f"RunError: {error}", search.snapshot().tracebacks)
        end = search.snapshot()
    result = result_of(end, stop)
    if result.objective is None or result.stop == "interrupted":
        return Record.failure(trial, "interrupted")
    history = end.history
    kept = history[: -1 : 1 + len(history) // MOST_CURVE_POINTS] + history[-1:]
    return Record(
        case=trial.case,
        team=trial.team,
        seed=trial.seed,
        curve=[Point(row.iteration, row.work, round(row.seconds, 3), row.objective) for row in kept],
        lower_bound=result.lower_bound,
        stop=result.stop,
        iterations=result.iterations,
        work=result.work,
        seconds=result.seconds,
        kernel_seconds=round(sum(agent.cpu_seconds for agent in result.agents), 3),
        digest=result.digest,
        credit={agent.name: agent.credit for agent in result.agents},
        benched={agent.name: agent.benched for agent in result.agents if agent.benched},
        tracebacks=end.tracebacks,
        solution=result.solution
        if trial.reference is not None and result.objective < trial.reference
        else None,
    )
