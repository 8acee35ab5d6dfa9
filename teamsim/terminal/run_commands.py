"""`run`, `resume`, `replay` and `bound`."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from teamsim.core.errors import InputError
from teamsim.terminal import options as opt

if TYPE_CHECKING:
    from teamsim.core.problem import Instance
    from teamsim.running.launch import Launcher
    from teamsim.running.result import Result

_BEGAN = monotonic()
_SAMPLE_PROBLEM, _SAMPLE_SIZE = "pctsp", 200


def run(
    instance: Annotated[
        str | None, Argument(help="An instance file. Without one, a generated sample.")
    ] = None,
    team: opt.Team = "default",
    without: opt.Without = None,
    seed: opt.Seed = 0,
    time: opt.Time = None,
    iterations: opt.Iterations = None,
    work: opt.Work = None,
    target: opt.Target = None,
    workers: opt.Workers = None,
    start: Annotated[Path | None, Option(metavar="FILE", help="A solution to start from.")] = None,
    problem: opt.Problem = None,
    min_prize: opt.MinPrize = None,
    root: opt.Root = None,
    settings: opt.Settings = None,
    encoding: opt.Encoding = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run's folder; by default under runs/.")
    ] = None,
    plain: opt.Plain = False,
    as_json: opt.Json = False,
) -> None:
    """Solve an instance, with the live dashboard."""
    from teamsim.core.stop import StopRule

    stop = StopRule.of(time, iterations, work, target)
    options = opt.instance_options(min_prize, root, settings)
    with _launcher(workers, plain, as_json) as launcher:
        from teamsim.loading.solutions import read_start
        from teamsim.loading.team_file import load_team
        from teamsim.running.inputs import open_instance

        read = (
            _sample(problem, options)
            if instance is None
            else open_instance(instance, problem, options, encoding)
        )
        chosen = load_team(team, read.problem).without(without or (), warm_start=start is not None)
        first = None if start is None else read_start(read, start, encoding)
        result = launcher.run(read, chosen, seed, stop, first, out, save=True)
    _conclude(launcher, result, as_json)


def resume(
    run_dir: opt.RunDir,
    time: opt.Time = None,
    iterations: opt.Iterations = None,
    work: opt.Work = None,
    target: opt.Target = None,
    workers: opt.Workers = None,
    plain: opt.Plain = False,
    as_json: opt.Json = False,
) -> None:
    """Continue a run or a study. --iterations and --work count from a run's beginning, --time from now."""
    from teamsim.core.stop import StopRule

    if (run_dir / "study.json").is_file():
        from teamsim.studies.execution.study_folder import StudyFolder
        from teamsim.terminal.study_display import conduct_and_show

        if (time, iterations, work, target) != (None, None, None, None):
            raise InputError("a study keeps its budget, so it takes no stop options")
        conduct_and_show(StudyFolder(run_dir).study(), run_dir, workers, None, as_json)
        return
    stop = StopRule.of(time, iterations, work, target)
    with _launcher(workers, plain, as_json) as launcher:
        result = launcher.resume(run_dir, stop)
    _conclude(launcher, result, as_json)


def replay(
    run_dir: opt.RunDir, workers: opt.Workers = None, plain: opt.Plain = False, as_json: opt.Json = False
) -> None:
    """Run a run again, and exit with 1 if it differs."""
    with _launcher(workers, plain, as_json) as launcher:
        replayed = launcher.replay(run_dir)
    _exit_if_interrupted(launcher)
    from teamsim.terminal.output import console_for, print_json
    from teamsim.terminal.summary import print_line, print_notes

    console, result = console_for(as_json), replayed.result
    print_line(console, "recorded", f"best {replayed.recorded_objective}, digest {replayed.recorded_digest}")
    print_line(console, "replayed", f"best {result.objective}, digest {result.digest}")
    if replayed.matches:
        print_line(console, "same", f"all {result.iterations} iterations repeat", "green")
    else:
        print_line(console, "differs", "the replay is not the recorded run", "red")
    print_notes(console, result.notes)
    if as_json:
        print_json(
            result.to_dict() | {"matches": replayed.matches, "recorded_digest": replayed.recorded_digest}
        )
    raise Exit(0 if replayed.matches else 1)


def bound(
    instance: Annotated[str, Argument(help="An instance file, or a run folder.")],
    method: Annotated[str, Option(metavar="NAME", help="`teamsim agents` lists the methods.")] = "default",
    seed: opt.Seed = 0,
    time: opt.Time = None,
    iterations: opt.Iterations = None,
    work: opt.Work = None,
    workers: opt.Workers = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A known solution, which helps the proof.")
    ] = None,
    problem: opt.Problem = None,
    min_prize: opt.MinPrize = None,
    root: opt.Root = None,
    settings: opt.Settings = None,
    encoding: opt.Encoding = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save it as a run, which `resume` continues.")
    ] = None,
    plain: opt.Plain = False,
    as_json: opt.Json = False,
) -> None:
    """Find a lower bound, and the optimum where it can be proven in time."""
    from teamsim.core.stop import StopRule

    stop = StopRule.of(time, iterations, work)
    options = opt.instance_options(min_prize, root, settings)
    # Only a worker can be stopped in the middle of one of HiGHS's own searches.
    with _launcher(1 if workers == 0 else workers, plain, as_json) as launcher:
        from teamsim.loading.solutions import read_start
        from teamsim.loading.team_file import load_bound_method
        from teamsim.running.inputs import open_instance

        read = open_instance(instance, problem, options, encoding)
        first = None if start is None else read_start(read, start, encoding)
        result = launcher.run(read, load_bound_method(method, read.problem), seed, stop, first, out)
    if result.lower_bound is None:
        result = replace(result, lower_bound=read.trivial_bound)
    _conclude(launcher, result, as_json)


@contextmanager
def _launcher(workers: int | None, plain: bool, as_json: bool) -> Iterator["Launcher"]:
    from teamsim.workers.pool import Pool

    # The workers start before the remaining imports, so that theirs go on at the same time.
    with Pool(workers) as pool:
        from teamsim.running.launch import Launcher
        from teamsim.terminal.dashboard import watching
        from teamsim.terminal.output import console_for

        with (
            watching(console_for(as_json), plain, pool.compile_status) as observer,
            redirect_stdout(sys.stderr),
        ):
            yield Launcher(pool, _BEGAN, [observer])


def _sample(problem: str | None, options: dict[str, str]) -> "Instance":
    from teamsim.core.source import Source
    from teamsim.loading import plugins
    from teamsim.loading.instances import read_instance

    chosen = plugins.problem(problem or _SAMPLE_PROBLEM)
    for generator in chosen.generators.values():
        return read_instance(Source("sample", generator(_SAMPLE_SIZE, 0, {}), "sample"), chosen.name, options)
    raise InputError(f"{chosen.name} has no generator, so name an instance")


def _conclude(launcher: "Launcher", result: "Result", as_json: bool) -> None:
    from teamsim.terminal.output import console_for, print_json
    from teamsim.terminal.summary import print_line, print_summary

    end = launcher.end
    facts = end.instance.facts(end.best.solution) if end and end.best else {}
    print_summary(console_for(as_json), result, facts)
    if launcher.could_not_save and not as_json:
        print_line(console_for(as_json), "unsaved", json.dumps(result.solution))
    if as_json:
        print_json(result.to_dict())
    _exit_if_interrupted(launcher)


def _exit_if_interrupted(launcher: "Launcher") -> None:
    if launcher.interrupt.signal:
        raise Exit(128 + launcher.interrupt.signal)
