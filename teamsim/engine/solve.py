"""`teamsim.solve`."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from time import monotonic
from typing import Any

from teamsim.engine.errors import InputError
from teamsim.engine.inputs import read_instance, read_start
from teamsim.engine.launch import Launcher
from teamsim.engine.pool import Pool, worker_count
from teamsim.engine.problem import Instance
from teamsim.engine.result import Result
from teamsim.engine.stop import StopRule
from teamsim.engine.team_file import load_team


def solve(
    instance: Instance | str | PathLike[str],
    *,
    team: str | PathLike[str] = "default",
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
) -> Result:
    """Solve an instance with a team. The arguments are those of `teamsim run`.

    The first of `time`, `iterations`, `work` and `target` to be reached stops the run; with none of
    the first three, it lasts 10 seconds. Ctrl-C returns the best so far. `options` are instance
    options, such as `{"min_prize": "50%", "root": 1}`. `start` is a solution file, or the `solution`
    of an earlier result. A run folder is written only if `out` is given.

    Raises InputError for input that cannot be used, and RunError if the team finds no solution.
    """
    began = monotonic()
    stop = StopRule.of(time, iterations, work, target)
    with Pool(worker_count(workers)) as pool:
        if not isinstance(instance, Instance):
            instance = read_instance(Path(instance), problem, options, encoding)
        elif options:
            raise InputError("instance options apply to files; this instance is already built")
        left_out = [without] if isinstance(without, str) else without
        chosen = load_team(Path(team), instance.problem).without(left_out, warm_start=start is not None)
        if start is not None and not isinstance(start, Mapping):
            start = Path(start)
        first = None if start is None else read_start(instance, start, encoding)
        return Launcher(pool, began).run(
            instance, chosen, seed, stop, first, None if out is None else Path(out)
        )
