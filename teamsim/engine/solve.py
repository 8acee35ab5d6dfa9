"""`teamsim.solve`."""

import logging
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from time import monotonic
from typing import Any

from teamsim.engine.errors import InputError, naming_shortages
from teamsim.engine.inputs import read_instance, read_start
from teamsim.engine.interrupt import ProgramInterrupt
from teamsim.engine.launch import Launcher
from teamsim.engine.pool import Pool
from teamsim.engine.problem import Instance
from teamsim.engine.progress import Progress, Reporter
from teamsim.engine.result import Result, tracebacks_in
from teamsim.engine.stop import StopRule
from teamsim.engine.team_file import Functions, TeamGiven, load_team_with


def solve(
    instance: Instance | str | PathLike[str],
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
    """Solve an instance with a team. The arguments are those of `teamsim run`.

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
        if not isinstance(instance, Instance | str | PathLike):
            raise InputError("solve takes a file, or an instance such as teamsim.pctsp(points=...) builds")
        if not isinstance(instance, Instance):
            instance = read_instance(Path(instance), problem, options, encoding)
        elif options:
            raise InputError("instance options apply to files; this instance is already built")
        left_out = [without] if isinstance(without, str) else without
        chosen = load_team_with(team, agents, instance).without(left_out, warm_start=start is not None)
        if not isinstance(start, Mapping | str | PathLike | None):
            raise InputError(
                'start must be a file, or a dict like a result\'s solution, such as {"tour": [...]}'
            )
        if start is not None and not isinstance(start, Mapping):
            start = Path(start)
        first = None if start is None else read_start(instance, start, encoding)
        observers = [] if callback is None else [Reporter(callback, interrupt)]
        launcher = Launcher(pool, began, observers, interrupt)
        result = launcher.run(instance, chosen, seed, stop, first, None if out is None else Path(out))
    if tracebacks := tracebacks_in(result):
        logging.getLogger("teamsim").error("%s", tracebacks)
    return result
