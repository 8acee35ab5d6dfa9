"""One whole run of a study, as a worker here or on another machine carries it out."""

import dataclasses
import pickle
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec import structs

from teamsim.core.credit import Improvement
from teamsim.core.errors import RunError
from teamsim.core.snapshot import Observer, Snapshot
from teamsim.core.stop import StopRule
from teamsim.running.interrupt import Interrupt
from teamsim.running.result import result_of
from teamsim.running.searching import new_search, run_search
from teamsim.running.versions import versions
from teamsim.studies.design.plan import RunKey, Study
from teamsim.studies.execution.record import CurvePoint, Record
from teamsim.workers.pool import Pool
from teamsim.workers.sharing import pickled
from teamsim.workers.watchdog import patience_for_run
from teamsim.workers.worker import Watch

MOST_CURVE_POINTS = 400


class Trial(NamedTuple):
    """All that a run needs. Instance and team travel with it, pickled, so workers need no shared disk."""

    key: RunKey
    stop: StopRule
    workers: int
    pickled_instance: bytes
    pickled_team: bytes
    reference: float | None
    versions: dict[str, str]
    """Of the software that conducts the study. The worker must have the same."""
    patience: float
    """The seconds without a commit after which the run counts as hanging."""


def trials_of(study: Study, keys: Iterable[RunKey]) -> Iterator[Trial]:
    """They are made one at a time, since all the pickled instances together may be large."""
    plan = study.plan

    @lru_cache(maxsize=1)
    def pickled_instance(case: int) -> bytes:
        instance = study.instances[case]
        assert instance is not None
        return pickled(dataclasses.replace(instance))  # The copy has no cached model.

    for key in keys:
        case = plan.cases[key.case]
        team = study.teams[key.team]
        yield Trial(
            key=key,
            stop=structs.replace(plan.stop, target=case.reference) if plan.stop_at_reference else plan.stop,
            workers=plan.run_workers,
            pickled_instance=pickled_instance(key.case),
            pickled_team=pickled(team),
            reference=case.reference,
            versions=versions(),
            patience=patience_for_run(team.spec, case.size),
        )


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
            return Record.failure(trial.key, f"the worker has {differences}")
        return _run(trial, watch, interrupt)
    except Exception as error:
        return Record.failure(trial.key, f"{type(error).__name__}: {error}")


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
        instance = pickle.loads(trial.pickled_instance)
        team = pickle.loads(trial.pickled_team)
        search = new_search(instance, team, trial.key.seed, trial.stop, pool, began=began)
        try:
            stopped_by = run_search(search, [_Heartbeat(watch)], interrupt)
        except RunError as error:
            return Record.failure(trial.key, f"RunError: {error}", search.snapshot().tracebacks)
        end = search.snapshot()
    return _record_of(trial, end, stopped_by)


def _record_of(trial: Trial, end: Snapshot, stopped_by: str) -> Record:
    result = result_of(end, stopped_by)
    if result.objective is None or result.stop == "interrupted":
        return Record.failure(trial.key, "interrupted")
    beats_reference = trial.reference is not None and result.objective < trial.reference
    return Record(
        case=trial.key.case,
        team=trial.key.team,
        seed=trial.key.seed,
        curve=thinned_curve(end.history),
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
        solution=result.solution if beats_reference else None,
    )


def thinned_curve(history: Sequence[Improvement]) -> list[CurvePoint]:
    """Evenly spaced improvements, always with the first and the last."""
    stride = 1 + len(history) // MOST_CURVE_POINTS
    *earlier, last = history
    kept = [*earlier[::stride], last]
    return [CurvePoint(each.iteration, each.work, round(each.seconds, 3), each.objective) for each in kept]
