"""The panel of memories: how full each is, and the best entries of those that are ranked."""

import itertools

import numpy as np
from rich.text import Text

from teamsim.core.snapshot import MemorySnapshot, Snapshot
from teamsim.files.display import printable, show_number
from teamsim.terminal.dashboard.agent_panel import agent_colour
from teamsim.terminal.output import DIM
from teamsim.terminal.widgets import bar, cell

_COUNT_WIDTH = 10
_WIDEST_GAUGE = 24
_LEAST_WIDTH_FOR_QUEUE_NOTE = 56
_DIVERSITY_SAMPLE = 4


def memory_lines_wanted(snapshot: Snapshot, entries: int) -> int:
    """To show this many of each ranked memory's best. Every memory has a gauge, and a ranked one also a
    line for its spread."""
    return sum(2 + entries if memory.is_ranked else 1 for memory in _used_memories(snapshot))


def memory_lines(snapshot: Snapshot, width: int, height: int) -> list[Text]:
    memories = _used_memories(snapshot)
    ranked = [memory for memory in memories if memory.is_ranked]
    spare_lines = max(0, height - memory_lines_wanted(snapshot, entries=0))
    entries = spare_lines // max(1, len(ranked))
    longest_name = max(len(memory.name) for memory in snapshot.memories)
    name_width = min(longest_name, width // 3)
    lines = []
    for memory in memories:
        gauge = _gauge_line(memory, name_width, width)
        lines.append(gauge)
        if memory.is_ranked:
            lines += _ranked_lines(snapshot, memory, entries)
        elif width >= _LEAST_WIDTH_FOR_QUEUE_NOTE:
            gauge.append(_queue_note(memory), DIM)
    return lines


def _used_memories(snapshot: Snapshot) -> list[MemorySnapshot]:
    return [memory for memory in snapshot.memories if memory.is_used]


def _gauge_line(memory: MemorySnapshot, name_width: int, width: int) -> Text:
    count = f" {len(memory.entries)}/{memory.capacity}".ljust(_COUNT_WIDTH)
    gauge_width = min(_WIDEST_GAUGE, width - name_width - len(count) - 1)
    gauge = bar(len(memory.entries) / memory.capacity, gauge_width, "blue")
    return Text.assemble(cell(memory.name, name_width, "bold"), " ", gauge, count)


def _queue_note(memory: MemorySnapshot) -> str:
    if not memory.entries:
        return "queue"
    return printable(f"queue, last from {memory.entries[-1].author}")


def _ranked_lines(snapshot: Snapshot, memory: MemorySnapshot, entries: int) -> list[Text]:
    if not memory.entries:
        return [Text(" empty", DIM)]
    lines = [Text(f" spread {_spread(snapshot, memory)}  diversity {_diversity(snapshot, memory):.0%}", DIM)]
    for entry in memory.entries[:entries]:
        objective = show_number(snapshot.instance.to_objective(entry.value))
        author = (printable(entry.author), agent_colour(snapshot, entry.author))
        lines.append(Text.assemble(f" {objective} ", author))
    return lines


def _spread(snapshot: Snapshot, memory: MemorySnapshot) -> str:
    """How much worse the worst entry is than the best: in percent, where that has a meaning."""
    best = snapshot.instance.to_objective(memory.entries[0].value)
    worst = snapshot.instance.to_objective(memory.entries[-1].value)
    if best <= 0:
        return f"{worst - best:.3g}"
    excess = worst / best - 1
    return f"{excess:.2%}" if excess < 0.1 else f"{excess:.0%}"


def _diversity(snapshot: Snapshot, memory: MemorySnapshot) -> float:
    """The mean distance among a few entries, evenly spaced from the best to the worst."""
    ranks = np.linspace(0, len(memory.entries) - 1, _DIVERSITY_SAMPLE).astype(int)
    solutions = [memory.entries[rank].solution for rank in sorted(set(ranks.tolist()))]
    distances = [snapshot.instance.distance(*pair) for pair in itertools.combinations(solutions, 2)]
    return sum(distances) / max(1, len(distances))
