"""Draws a team as a graph: the memories in the middle, the agents on both sides."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from teamsim.core.team import TeamSpec
from teamsim.studies.report.figures import BLUE, GREY, INK, colour, label, new_axes

_MEMORY_EDGE, _AGENT_EDGE = 0.75, 2.0
_GAP = 0.6


def team_figure(team: TeamSpec, credit: Mapping[str, float]) -> Figure:
    """Agents have the colours that they have in the figure of credit."""
    spans = _memory_spans(team)
    height = max(bottom for _, bottom in spans.values())
    figure, axes = new_axes(max(2.0, 0.6 + 0.36 * height))
    for name, (top, bottom) in spans.items():
        memory = team.memories[name]
        fill = "#dbe9f6" if memory.kind == "ranked" else "#eef1f4"
        axes.add_patch(
            Rectangle((-_MEMORY_EDGE, top), 2 * _MEMORY_EDGE, bottom - top, facecolor=fill, edgecolor=BLUE)
        )
        axes.text(
            0,
            (top + bottom) / 2,
            f"{label(name)}\n{memory.kind}, size {memory.size}",
            ha="center",
            va="center",
        )

    def level(name: str) -> float:
        member = team.members[name]
        return sum(spans[member.reads or member.writes]) + sum(spans[member.writes])

    ordered = sorted(team.members, key=level)
    for side, names in ((-1, ordered[0::2]), (1, ordered[1::2])):
        for row, name in enumerate(names):
            y, member = (row + 0.5) * height / len(names), team.members[name]
            shade = colour(list(credit).index(name)) if name in credit else GREY
            box = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": shade, "linewidth": 2}
            text = f"{label(name)}  {credit.get(name, 0):.0%}"
            axes.text(
                side * (_AGENT_EDGE + 0.08),
                y,
                text,
                ha="left" if side > 0 else "right",
                va="center",
                bbox=box,
            )
            if member.reads == member.writes:
                _arrow(axes, side, y, spans[member.writes], "<|-|>")
                continue
            _arrow(axes, side, y, spans[member.writes], "-|>")
            if member.reads:
                _arrow(axes, side, y, spans[member.reads], "<|-")
    axes.set(xlim=(-4.5, 4.5), ylim=(height + 0.2, -0.2))
    axes.set_axis_off()
    return figure


def _memory_spans(team: TeamSpec) -> dict[str, tuple[float, float]]:
    """Each memory is as tall as its share of the arrows."""
    spans, top = {}, 0.0
    for name in team.memories:
        users = sum(name in (member.reads, member.writes) for member in team.members.values())
        spans[name] = (top, top + max(1.4, 0.5 * users))
        top = spans[name][1] + _GAP
    return spans


def _arrow(axes: Axes, side: int, y: float, span: tuple[float, float], style: str) -> None:
    arrival = min(max(y, span[0] + 0.3), span[1] - 0.3)
    arrow = {"arrowstyle": style, "color": INK, "linewidth": 0.9}
    axes.annotate("", xy=(side * _MEMORY_EDGE, arrival), xytext=(side * _AGENT_EDGE, y), arrowprops=arrow)
