"""`teamsim.solve`."""

import logging
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from time import monotonic
from typing import Any

from teamsim.core.errors import naming_shortages
from teamsim.core.stop import StopRule
from teamsim.loading.team_file import Functions, TeamGiven, load_team_with
from teamsim.running.arguments import InstanceGiven, StartGiven, instance_from, start_from
from teamsim.running.interrupt import ProgramInterrupt
from teamsim.running.launch import Launcher
from teamsim.running.progress import Progress, Reporter
from teamsim.running.result import Result, tracebacks_in
from teamsim.workers.warm import WarmPool


def solve(
    instance: InstanceGiven,
    *,
    team: TeamGiven = "default",
    agents: Functions = (),
    without: Iterable[str] = (),
    seed: int = 0,
    width: int | None = None,
    time: float | None = None,
    iterations: int | None = None,
    work: float | None = None,
    target: float | None = None,
    workers: int | None = None,
    start: StartGiven | None = None,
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
    result. A run folder is written only if `out` is given. The workers stay for a minute, for the next call.

    Ctrl-C returns the best so far, with a warning, and a second within five seconds raises
    KeyboardInterrupt. SIGTERM ends the program once the run is saved.

    `team` may also be a dict with the content of a team file, and `agents` adds functions of your own to
    it. `callback` is told of each new best, and stops the run by returning True.

    Raises InputError for input that cannot be used, and RunError if the team finds no solution.
    """
    began = monotonic()
    stop = StopRule.of(time, iterations, work, target)
    interrupt = ProgramInterrupt()
    with interrupt.passing_on(), naming_shortages(), WarmPool(workers) as pool:
        instance = instance_from(instance, problem, options, encoding)
        left_out = [without] if isinstance(without, str) else without
        chosen = load_team_with(team, agents, instance).without(left_out, warm_start=start is not None)
        first = None if start is None else start_from(start, instance, encoding)
        observers = [] if callback is None else [Reporter(callback, interrupt)]
        pool.keep_after([(instance, chosen)])
        launcher = Launcher(pool, began, observers, interrupt)
        result = launcher.run(
            instance, chosen.at_width(width), seed, stop, first, None if out is None else Path(out)
        )
    if tracebacks := tracebacks_in(result):
        logging.getLogger("teamsim").error("%s", tracebacks)
    return result
