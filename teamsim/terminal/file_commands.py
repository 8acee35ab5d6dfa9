"""`check`, `generate` and `agents`: the commands that run no team."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from teamsim.core.errors import Infeasible, InputError
from teamsim.terminal import options as opt

if TYPE_CHECKING:
    from rich.console import Console


def check(
    instance: Annotated[str, Argument(help="An instance file, or a run folder.")],
    solution: Annotated[Path, Argument(help="A solution file, a result.json or a run folder.")],
    problem: opt.Problem = None,
    min_prize: opt.MinPrize = None,
    root: opt.Root = None,
    settings: opt.Settings = None,
    encoding: opt.Encoding = None,
    as_json: opt.Json = False,
) -> None:
    """Give a solution's objective, or exit with 1 and the reason why it is not valid."""
    from teamsim.core.problem import plain_number
    from teamsim.loading.solutions import read_solution
    from teamsim.running.inputs import open_instance
    from teamsim.terminal.output import console_for, print_json
    from teamsim.terminal.summary import print_line, print_notes

    console = console_for(as_json)
    read = open_instance(instance, problem, opt.instance_options(min_prize, root, settings), encoding)
    objective, reason = None, None
    try:
        checked = read_solution(read, solution, encoding)
        objective = plain_number(read.objective(checked))
    except Infeasible as error:
        reason = str(error)
        print_line(console, "invalid", reason, "red")
    else:
        print_line(console, "valid", f"objective {objective}", "green")
        for label, value in read.facts(checked).items():
            print_line(console, label, value)
    print_notes(console, read.notes)
    if as_json:
        verdict = {"valid": reason is None, "objective": objective, "reason": reason}
        print_json(
            {"format": 1, "problem": read.problem, "instance": read.name, **verdict, "notes": read.notes}
        )
    raise Exit(0 if reason is None else 1)


def generate(
    kind: Annotated[
        str, Argument(help="A generator, such as euclidean or dissertation; `agents` lists them.")
    ],
    size: Annotated[int, Option("--size", "-n", metavar="N", help="The number of vertices.")] = 100,
    seed: opt.Seed = 0,
    min_prize: opt.MinPrize = None,
    root: opt.Root = None,
    settings: opt.Settings = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="A new file; by default standard output.")
    ] = None,
) -> None:
    """Write a random instance. The same seed gives the same one."""
    from teamsim.core.stop import whole_number
    from teamsim.files.writing import write_atomically
    from teamsim.loading import plugins
    from teamsim.loading.instances import known_options

    owners = {name: problem for problem in plugins.problems() for name in problem.generators}
    if kind not in owners:
        raise InputError.unknown("generator", kind, owners)
    if out is not None and out.exists():
        raise InputError.at(out, None, "it already exists, and is never overwritten")
    options = known_options(owners[kind], opt.instance_options(min_prize, root, settings))
    text = owners[kind].generators[kind](size, whole_number("the seed", seed), options)
    if out is None:
        sys.stdout.write(text)
        return
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(out, text)
    except OSError as error:
        raise InputError.at(out, None, f"it cannot be written: {error.strerror}") from None


def agents(
    problem: Annotated[str | None, Option(metavar="NAME", help="List only this problem.")] = None,
    team: Annotated[
        str | None, Option(metavar="NAME", help="Print this team's file, to copy and change.")
    ] = None,
    as_json: opt.Json = False,
) -> None:
    """List the problems, agents and teams that are installed."""
    from teamsim.loading import plugins
    from teamsim.terminal.output import console_for, print_json

    names = [plugins.problem(problem).name] if problem else [each.name for each in plugins.problems()]
    if team is not None:
        _print_team_file(team, names)
        return
    listing = [_describe_problem(name) for name in names]
    if as_json:
        print_json({"format": 1, "problems": listing})
        return
    for each in listing:
        _print_problem(console_for(False), each)


def _print_team_file(team: str, problems: list[str]) -> None:
    from teamsim.loading import plugins

    files = {name: plugins.teams(name)[team] for name in problems if team in plugins.teams(name)}
    if not files:
        raise InputError.unknown(
            "team", team, sorted({each for name in problems for each in plugins.teams(name)})
        )
    if len(files) > 1:
        raise InputError(f"{' and '.join(files)} each have a team {team}; choose one with --problem")
    sys.stdout.write(files.popitem()[1].read_text(encoding="utf-8"))


def _describe_problem(name: str) -> dict[str, Any]:
    from teamsim.core.heuristic import summary_of
    from teamsim.files.text import read_source
    from teamsim.loading import plugins
    from teamsim.loading.team_syntax import parse_team

    problem = plugins.problem(name)
    teams = {team: parse_team(read_source(path)) for team, path in plugins.teams(name).items()}
    return {
        "name": name,
        "summary": problem.summary,
        "agents": [
            {
                "name": each.name,
                "summary": each.summary,
                "inputs": each.inputs,
                "takes": each.takes if each.inputs else None,
                "gives": each.gives,
                "parameters": each.parameters,
            }
            for each in plugins.heuristics(name).values()
        ],
        "teams": [
            {"name": team, "summary": spec.description, "agents": list(spec.members)}
            for team, spec in teams.items()
        ],
        "bounds": [
            {"name": method, "summary": parse_team(read_source(path)).description}
            for method, path in plugins.bound_methods(name).items()
        ],
        "generators": [
            {"name": kind, "summary": summary_of(generator)} for kind, generator in problem.generators.items()
        ],
    }


def _print_problem(console: "Console", problem: dict[str, Any]) -> None:
    from rich.text import Text

    from teamsim.terminal.summary import add_row, plain_table

    console.print(Text.assemble((problem["name"], "bold reverse"), " ", problem["summary"], "\n"))
    for group in ("teams", "agents", "bounds", "generators"):
        table = plain_table(group)
        table.columns[0].no_wrap = True
        table.add_column("")
        for each in problem[group]:
            about = Text(each["summary"])
            if group == "agents":
                flow = f"{each['inputs']} {each['takes']}" if each["inputs"] else "nothing"
                defaults = "".join(
                    f"; {key} = {str(value).lower()}" for key, value in each["parameters"].items()
                )
                about.append(f" ({flow} -> {each['gives']}{defaults})", "bright_black")
            add_row(table, Text(each["name"], "cyan"), about)
        console.print(table, "")
