"""`teamsim.solve`."""

import logging
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from time import monotonic
from typing import Any

from teamsim.core.errors import InputError, naming_shortages
from teamsim.core.problem import Instance, Solution
from teamsim.core.stop import StopRule
from teamsim.files.frames import Frame, is_frame
from teamsim.loading.solutions import read_start
from teamsim.loading.team_file import Functions, TeamGiven, load_team_with
from teamsim.running.inputs import open_instance
from teamsim.running.interrupt import ProgramInterrupt
from teamsim.running.launch import Launcher
from teamsim.running.progress import Progress, Reporter
from teamsim.running.result import Result, tracebacks_in
from teamsim.workers.pool import Pool


def solve(
    instance: Instance | str | PathLike[str] | Frame,
    *,
    team: TeamGiven = "default",
    agents: Functions = (),
    without: Iterable[str] = (),
    seed: int = 0,
    time: float | None = None,
    iterations: int | None = None,
    work: float | None = None,
    target: float | None = None,
    workers: int | None = None,
    start: str | PathLike[str] | Mapping[str, Any] | None = None,
    problem: str | None = None,
    options: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    out: str | PathLike[str] | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve an instance with a team. The arguments are those of `teamsim run`. A DataFrame is read as its
    file would be.

    The first of `time`, `iterations`, `work` and `target` to be reached stops the run; with none of
    the first three, it lasts 10 seconds. `options` are instance options, such as
    `{"min_prize": "50%", "root": 1}`. `start` is a solution file, or the `solution` of an earlier
    result. A run folder is written only if `out` is given.

    Ctrl-C returns the best so far, with a warning, and a second within five seconds raises
    KeyboardInterrupt. SIGTERM ends the program once the run is saved.

    `team` may also be a dict with the content of a team file, and `agents` adds functions of your own to
    it. `callback` is told of each new best, and stops the run by returning True.

    Raises InputError for input that cannot be used, and RunError if the team finds no solution.
    """
    began = monotonic()
    stop = StopRule.of(time, iterations, work, target)
    interrupt = ProgramInterrupt()
    with interrupt.passing_on(), naming_shortages(), Pool(workers) as pool:
        instance = _instance_from(instance, problem, options, encoding)
        left_out = [without] if isinstance(without, str) else without
        chosen = load_team_with(team, agents, instance).without(left_out, warm_start=start is not None)
        first = None if start is None else _start_from(start, instance, encoding)
        observers = [] if callback is None else [Reporter(callback, interrupt)]
        launcher = Launcher(pool, began, observers, interrupt)
        result = launcher.run(instance, chosen, seed, stop, first, None if out is None else Path(out))
    if tracebacks := tracebacks_in(result):
        logging.getLogger("teamsim").error("%s", tracebacks)
    return result


def _instance_from(
    given: object, problem: str | None, options: Mapping[str, Any] | None, encoding: str | None
) -> Instance:
    if isinstance(given, str | PathLike):
        return open_instance(Path(given), problem, options, encoding)
    if is_frame(given):
        return open_instance(given, problem, options)
    if not isinstance(given, Instance):
        raise InputError(
            "solve takes a file, a DataFrame, or an instance such as teamsim.pctsp(points=...) builds"
        )
    if options:
        raise InputError("instance options apply to files and DataFrames; this instance is already built")
    return given


def _start_from(given: object, instance: Instance, encoding: str | None) -> Solution:
    if isinstance(given, Mapping):
        return read_start(instance, given, encoding)
    if isinstance(given, str | PathLike):
        return read_start(instance, Path(given), encoding)
    raise InputError('start must be a file, or a dict like a result\'s solution, such as {"tour": [...]}')
