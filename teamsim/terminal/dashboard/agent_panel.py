"""The panel of agents: what each is doing, and what it has earned."""

from collections.abc import Callable
from typing import NamedTuple

from rich.text import Text

from teamsim.core.snapshot import AgentSnapshot, Snapshot
from teamsim.terminal.output import DIM
from teamsim.terminal.widgets import bar, cell

_ACTIVITY_STYLES = {"working": "green", "waiting": "yellow", "done": DIM, "benched": "bold red"}
_COLOURS = ("cyan", "magenta", "green", "yellow", "blue", "bright_red", "bright_cyan", "bright_magenta")

_STATE_AND_CREDIT_WIDTH = 15
_LEAST_NAME_WIDTH = 8
_LEAST_BAR_WIDTH = 5
"""With the space before it. A long name is cut short to leave this much."""
_ROOM_FOR_WORK = 8
_ROOM_FOR_ALL_COUNTS = 48


class _Column(NamedTuple):
    title: str
    width: int
    value: Callable[[AgentSnapshot], object]


_WORK = _Column("work", 5, lambda agent: f"{agent.work_share:.0%}")
_ALL_COUNTS = [
    _Column("jobs", 7, lambda agent: agent.jobs),
    _Column("accepted", 9, lambda agent: agent.accepted),
    _Column("bests", 6, lambda agent: agent.new_bests),
    _Column("cpu s", 7, lambda agent: f"{agent.cpu_seconds:.1f}"),
    _Column("recent", 7, lambda agent: f"{agent.recent_credit:.0%}"),
    _WORK,
]


def agent_colour(snapshot: Snapshot, name: str) -> str:
    """The same in every panel."""
    names = [agent.name for agent in snapshot.agents]
    return _COLOURS[names.index(name) % len(_COLOURS)]


def agent_lines_wanted(snapshot: Snapshot) -> int:
    return 1 + len(_active_agents(snapshot))


def agent_lines(snapshot: Snapshot, width: int, height: int) -> list[Text]:
    active = _active_agents(snapshot)
    shown = _those_that_fit(active, height)
    longest_name = max(len("agent"), *(len(agent.name) for agent in shown))
    room_for_names = max(_LEAST_NAME_WIDTH, width - _STATE_AND_CREDIT_WIDTH - _LEAST_BAR_WIDTH)
    name_width = min(longest_name, room_for_names)
    room = width - name_width - _STATE_AND_CREDIT_WIDTH
    columns = _columns_for(room)
    bar_width = room - sum(column.width for column in columns) - 1

    titles = "".join(column.title.rjust(column.width) for column in columns)
    lines = [Text(f"{'agent':{name_width}} state  {titles} credit", "bold")]
    for agent in shown:
        colour = agent_colour(snapshot, agent.name)
        line = Text.assemble(
            cell(agent.name, name_width, colour),
            (f" {agent.activity:7}", _ACTIVITY_STYLES[agent.activity]),
            "".join(str(column.value(agent)).rjust(column.width) for column in columns),
            f"{agent.credit:7.1%} ",
            bar(agent.credit, bar_width, colour),
        )
        lines.append(line)
    if len(shown) < len(active):
        lines.append(Text(f"and {len(active) - len(shown)} more, with less credit", DIM))
    return lines


def _active_agents(snapshot: Snapshot) -> list[AgentSnapshot]:
    return [agent for agent in snapshot.agents if agent.activity != "stands down"]


def _those_that_fit(agents: list[AgentSnapshot], height: int) -> list[AgentSnapshot]:
    """Those with the most credit, in the team's order."""
    if len(agents) < height:
        return agents
    places = max(1, height - 2)  # One line has the titles, and one counts the rest.
    by_credit = sorted(agents, key=lambda agent: -agent.credit)
    kept = {agent.name for agent in by_credit[:places]}
    return [agent for agent in agents if agent.name in kept]


def _columns_for(room: int) -> list[_Column]:
    if room >= _ROOM_FOR_ALL_COUNTS:
        return _ALL_COUNTS
    if room >= _ROOM_FOR_WORK:
        return [_WORK]
    return []
