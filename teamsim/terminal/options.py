"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from teamsim.core.errors import InputError


def _stop(help: str, metavar: str) -> Any:
    return Option(help=help, metavar=metavar, rich_help_panel="When to stop (the first one reached)")


def _instance(name: str, help: str, metavar: str) -> Any:
    return Option(name, help=help, metavar=metavar, rich_help_panel="The instance")


RunDir = Annotated[Path, Argument(metavar="RUN_DIR", help="The folder of an earlier run.")]
Team = Annotated[str, Option(metavar="NAME_OR_FILE", help="An installed team, or a team file.")]
Without = Annotated[list[str] | None, Option(metavar="AGENT", help="Leave an agent out. May be repeated.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same result.")]
Workers = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Worker processes, by default one a usable core; 0 for none. Never changes a result.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document; all else goes to standard error.")]
Plain = Annotated[bool, Option("--plain", help="Print plain lines instead of the dashboard.")]

Time = Annotated[float | None, _stop("Seconds; 10 if there is no other limit.", "S")]
Iterations = Annotated[int | None, _stop("Committed jobs.", "N")]
Work = Annotated[float | None, _stop("Simulated CPU seconds.", "S")]
Target = Annotated[float | None, _stop("An objective that is good enough.", "V")]

Problem = Annotated[str | None, _instance("--problem", "By default told from the file's content.", "NAME")]
MinPrize = Annotated[
    str | None, _instance("--min-prize", "The prize to collect: a value or a percentage.", "V|P%")
]
Root = Annotated[str | None, _instance("--root", "The vertex that must be visited.", "ID|none")]
Settings = Annotated[
    list[str] | None, _instance("--set", "Any instance option. May be repeated.", "KEY=VALUE")
]
Encoding = Annotated[str | None, _instance("--encoding", "Of the input files, such as cp1250.", "NAME")]


def instance_options(min_prize: str | None, root: str | None, settings: list[str] | None) -> dict[str, str]:
    options = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {setting!r}")
        options[key] = value
    return options | {
        key: value for key, value in (("min_prize", min_prize), ("root", root)) if value is not None
    }
