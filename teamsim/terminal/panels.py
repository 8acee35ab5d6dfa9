"""The contents of the dashboard's panels. Each function fills a given width and height with lines."""

import itertools
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
from rich.text import Text

from teamsim.core.problem import Histogram
from teamsim.core.snapshot import AgentSnapshot, MemorySnapshot, Snapshot
from teamsim.files.display import printable, show_number
from teamsim.terminal.canvas import Canvas, draw

_STATE_STYLES = {
    "working": "green",
    "waiting": "yellow",
    "done": "bright_black",
    "benched": "bold red",
}
_COLOURS = ("cyan", "magenta", "green", "yellow", "blue", "bright_red", "bright_cyan", "bright_magenta")
_DIVERSITY_SAMPLE = 4
DIM = "bright_black"


def bar(fraction: float, width: int, style: str) -> Text:
    halves = round(2 * max(0, width) * min(1.0, fraction))
    filled = "━" * (halves // 2) + "╸" * (halves % 2)
    return Text.assemble((filled, style), ("─" * (width - len(filled)), DIM))


def cell(text: str, width: int, style: str = "") -> Text:
    """A user's text, literal and exactly this wide."""
    fitted = Text(printable(text), style)
    fitted.truncate(max(1, width), overflow="ellipsis", pad=True)
    return fitted


def _colour(snapshot: Snapshot, agent: str) -> str:
    names = [each.name for each in snapshot.agents]
    return _COLOURS[names.index(agent) % len(_COLOURS)]


def shown_agents(snapshot: Snapshot) -> dict[str, AgentSnapshot]:
    return {agent.name: agent for agent in snapshot.agents if agent.activity != "stands down"}


def _shown_memories(snapshot: Snapshot) -> list[MemorySnapshot]:
    return [memory for memory in snapshot.memories if memory.is_used]


def agent_lines(snapshot: Snapshot, width: int, height: int) -> list[Text]:
    agents = shown_agents(snapshot)
    shares = {name: agent.credit for name, agent in agents.items()}
    names = list(shares)
    if len(names) >= height:
        shown = sorted(names, key=lambda name: -shares[name])[: max(1, height - 2)]
        names = [name for name in names if name in shown]
    name_width = min(max(len("agent"), *map(len, names)), max(8, width - 20))
    room = width - name_width - 15
    extras = [("jobs", 7), ("accepted", 9), ("bests", 6), ("cpu s", 7)][
        : 4 if room >= 36 else 1 if room >= 13 else 0
    ]
    room -= sum(size for _, size in extras)
    titles = "".join(title.rjust(size) for title, size in extras)
    lines = [Text(f"{'agent':{name_width}} state  {titles} credit", "bold")]
    for name in names:
        tally, state, colour = agents[name], agents[name].activity, _colour(snapshot, name)
        figures = [tally.jobs, tally.accepted, tally.new_bests, f"{tally.cpu_seconds:.1f}"]
        lines.append(
            Text.assemble(
                cell(name, name_width, colour),
                (f" {state:7}", _STATE_STYLES[state]),
                "".join(f"{figure:>{size}}" for figure, (_, size) in zip(figures, extras, strict=False)),
                f"{shares[name]:7.1%} ",
                bar(shares[name], room - 1, colour),
            )
        )
    if len(names) < len(shares):
        lines.append(Text(f"and {len(shares) - len(names)} more, with less credit", DIM))
    return lines


def memory_height(snapshot: Snapshot, entries: int) -> int:
    """The lines needed to show this many of each ranked memory's best."""
    return sum(2 + entries if memory.is_ranked else 1 for memory in _shown_memories(snapshot))


def memory_lines(snapshot: Snapshot, width: int, height: int) -> list[Text]:
    ranked = sum(memory.is_ranked for memory in _shown_memories(snapshot))
    entries = max(0, (height - memory_height(snapshot, 0)) // max(1, ranked))
    name_width = min(max(len(memory.name) for memory in snapshot.memories), width // 3)
    lines = []
    for memory in _shown_memories(snapshot):
        fill = f" {len(memory.entries)}/{memory.capacity}".ljust(10)
        gauge = bar(
            len(memory.entries) / memory.capacity, min(24, width - name_width - len(fill) - 1), "blue"
        )
        line = Text.assemble(cell(memory.name, name_width, "bold"), " ", gauge, fill)
        if memory.is_ranked:
            lines += [line, *_ranked_lines(snapshot, memory, entries)]
        else:
            newest = f"queue, last from {memory.entries[-1].author}" if memory.entries else "queue"
            lines.append(line.append(printable(newest), DIM) if width > 55 else line)
    return lines


def _ranked_lines(snapshot: Snapshot, memory: MemorySnapshot, count: int) -> list[Text]:
    if not memory.entries:
        return [Text(" empty", DIM)]
    objectives = [
        snapshot.instance.to_objective(entry.value) for entry in (memory.entries[0], memory.entries[-1])
    ]
    spread = objectives[1] / objectives[0] - 1 if objectives[0] > 0 else None
    shown = (
        f"{objectives[1] - objectives[0]:.3g}" if spread is None else f"{spread:.{2 if spread < 0.1 else 0}%}"
    )
    lines = [Text(f" spread {shown}  diversity {_diversity(snapshot, memory):.0%}", DIM)]
    for entry in memory.entries[:count]:
        value = show_number(snapshot.instance.to_objective(entry.value))
        lines.append(Text.assemble(f" {value} ", (printable(entry.author), _colour(snapshot, entry.author))))
    return lines


def _diversity(snapshot: Snapshot, memory: MemorySnapshot) -> float:
    """The mean distance among a few entries, spread from the best to the worst."""
    ranks = sorted(set(np.linspace(0, len(memory.entries) - 1, _DIVERSITY_SAMPLE).astype(int).tolist()))
    pairs = list(itertools.combinations([memory.entries[rank].solution for rank in ranks], 2))
    return sum(snapshot.instance.distance(*pair) for pair in pairs) / max(1, len(pairs))


def chart_lines(snapshot: Snapshot, width: int, height: int) -> list[Text]:
    """The height is the logarithm of the distance to the best, or the first gains would flatten the rest."""
    history = snapshot.history
    if not history or height < 2:
        return [Text("no solution yet" if not history else "", DIM)]
    first, best = history[0].objective, history[-1].objective
    unit = 1e-3 * abs(best) or 1e-3 * abs(first) or 1.0
    levels = np.log1p(np.array([row.objective - best for row in history]) / unit)
    labels = {0: show_number(first), height - 2: show_number(best)}
    if height > 5 and first > best:
        middle = (height - 2) // 2
        value = best + unit * float(np.expm1(levels[0] * (1 - middle / (height - 2))))
        labels[middle] = show_number(round(value) if isinstance(best, int) else value)
    margin = max(map(len, labels.values()))
    canvas = Canvas(max(1, width - margin - 1), height - 1)
    iterations = snapshot.iterations
    x = np.array([*(row.iteration for row in history), iterations]) / max(1, iterations) * (canvas.width - 1)
    y = levels / (levels[0] or 1) * (canvas.height - 1)
    corners = np.column_stack([np.repeat(x, 2)[1:-1], np.repeat(y, 2)])
    canvas.lines(corners[:-1], corners[1:], "green")
    lines = [
        Text.assemble((labels.get(number, "").rjust(margin) + ("┤" if number in labels else "│"), DIM), row)
        for number, row in enumerate(canvas.rows())
    ]
    return [
        *lines,
        Text(" " * margin + "└0" + f" iteration {iterations}".rjust(width - margin - 2, "─"), DIM),
    ]


def _words(items: Any) -> Iterator[str]:
    return (f"{key}→{value}" for key, value in items.items()) if isinstance(items, dict) else map(str, items)


def _histogram_lines(histogram: Histogram, width: int) -> list[Text]:
    most, total = max(histogram.counts.values()), sum(histogram.counts.values())
    label_width = max(map(len, histogram.counts))
    bars = [
        Text.assemble(
            cell(label, label_width),
            f"{count / total:7.1%} ",
            bar(count / most, width - label_width - 8, "cyan"),
        )
        for label, count in histogram.counts.items()
    ]
    return [Text(printable(histogram.title), DIM), *bars]


def _as_many_as_fit(facts: list[str], width: int) -> str:
    lines = [" · ".join(facts[:count]) for count in range(len(facts), 0, -1)]
    return next((line for line in lines if len(line) <= width), "".join(facts[:1]))


def solution_lines(snapshot: Snapshot, width: int, height: int) -> list[Text]:
    best = snapshot.best
    if best is None:
        return [Text("no solution yet", DIM)]
    facts = [printable(f"{label} {value}") for label, value in snapshot.instance.facts(best.solution).items()]
    if (histogram := snapshot.instance.histogram(best.solution)) and height > 2:
        return [Text(_as_many_as_fit(facts, width)), *_histogram_lines(histogram, width)]
    drawing = snapshot.instance.drawing(best.solution)
    if drawing is not None and height > 1:
        return [*draw(drawing, width, height - 1), Text(_as_many_as_fit(facts, width).center(width), DIM)]
    listing = " ".join(
        f"{label}: {' '.join(itertools.islice(_words(items), width * height))}"
        for label, items in snapshot.instance.describe(best.solution).items()
    )
    wrapped = textwrap.wrap(
        printable(listing), width, max_lines=max(1, height - len(facts)), placeholder=" …"
    )
    return [*map(Text, facts), *(Text(line, "cyan") for line in wrapped)]
