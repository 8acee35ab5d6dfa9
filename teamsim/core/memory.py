"""The shared memories: ranked ones for complete solutions, queues for partial ones."""

import asyncio
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections import deque
from contextlib import suppress
from itertools import compress
from random import Random

from msgspec import Struct, field, structs

from teamsim.core.policies import ACCEPTANCE, DESTRUCTION, SELECTION, Choice
from teamsim.core.problem import Array, Solution
from teamsim.core.team import MemorySpec, most_entries

GROWTH_AT_RESTART = 1.25
_LATEST_KEPT = 16


class Entry(Struct, eq=False, gc=False, array_like=True):
    """A solution in a memory. Checkpoints store these fields by position, so new ones go last."""

    number: int
    solution: Solution
    value: float | int
    key: bytes
    """A hash of the solution."""
    author: str
    parents: list[int]
    line: int
    """The number of the ancestor, through first parents, that had no parent."""
    trail: Array
    """Each agent's unpaid part in this entry's ancestry; see `credit`."""
    seen_by: set[str] = field(default_factory=set)
    born: int = 0
    """The iteration that made it."""
    ancestors: tuple[str, ...] = ()
    """The authors of all that it descends from, each once, beginning with its parents'."""


class Epoch(Struct):
    """A memory's life since its last restart."""

    capacity: int
    places_offered: int
    """The capacities of this and all earlier epochs, which is how many calls an initialiser makes."""
    oldest_line: int = 0
    """Older lines of descent are from before the restart, and are not let in again."""
    champion: Entry | None = None
    """The best of the earlier epochs, while it is kept outside the memory."""
    median: float | int | None = None
    stale_jobs: int = 0


class Memory(ABC):
    """Agents hold `lock` while they use a memory. `reader` names an agent that wants only what is new
    to it, and is None for one that takes anything."""

    def __init__(self, name: str, spec: MemorySpec, capacity: int) -> None:
        self.name = name
        self.spec = spec
        self.epoch = Epoch(capacity, capacity)
        self.entries: list[Entry] = []
        self.lock = asyncio.Lock()
        self.busy_lines: list[int] = []
        """With `spreads_jobs`: the line of the first input of each call in flight."""

    @property
    def capacity(self) -> int:
        return self.epoch.capacity

    @abstractmethod
    def can_give(self, count: int, reader: str | None) -> bool: ...

    @abstractmethod
    def take(
        self, calls: int, count: int, reader: str | None, selection: str | None, random: Random
    ) -> list[list[Entry]]:
        """The inputs of up to `calls` calls, `count` different entries for each."""

    @abstractmethod
    def give_back(self, inputs: list[Entry], reader: str | None) -> None:
        """Undo the taking of one call's inputs, which the job had no budget left for."""

    @abstractmethod
    def offer(self, entry: Entry, random: Random) -> bool:
        """Whether the entry was accepted."""

    def is_duplicate(self, entry: Entry) -> bool:
        return False

    @property
    def room(self) -> int | None:
        """How many more entries writers may produce, or None if there is no limit."""
        return None

    def restore(self, entries: list[Entry], epoch: Epoch) -> None:
        self.entries, self.epoch = entries, epoch


class RankedMemory(Memory):
    """Distinct complete solutions, best first. The policies apply once it is full.

    With `keeps_lines` it holds one entry of each line of descent, so a good solution's offspring
    cannot crowd out the others: they compete only with their own relative.
    """

    def __init__(self, name: str, spec: MemorySpec, capacity: int) -> None:
        super().__init__(name, spec, capacity)
        self._keys: set[bytes] = set()
        self._values: list[float] = []
        self._unseen: dict[str, bytearray] = {}
        """For each reader, a 1 in the place of each entry that is new to it. This and `_values` spare a job
        the visit to every entry, which in a large memory would be most of its cost."""

    def can_give(self, count: int, reader: str | None) -> bool:
        return len(self.entries) >= count and (reader is None or 1 in self._unseen_by(reader))

    def _unseen_by(self, reader: str) -> bytearray:
        if reader not in self._unseen:
            self._unseen[reader] = bytearray(reader not in entry.seen_by for entry in self.entries)
        return self._unseen[reader]

    def take(
        self, calls: int, count: int, reader: str | None, selection: str | None, random: Random
    ) -> list[list[Entry]]:
        select = SELECTION[selection or self.spec.selection]
        if reader is None and self.spec.spreads_jobs:
            busy = set(self.busy_lines)
            free = [entry for entry in self.entries if entry.line not in busy]
            firsts = [free.pop(select(len(free), random)) for _ in range(min(calls, len(free)))]
            firsts += [self.entries[select(len(self.entries), random)] for _ in range(calls - len(firsts))]
        elif reader is None:
            firsts = [self.entries[select(len(self.entries), random)] for _ in range(calls)]
        else:
            flags = self._unseen_by(reader)
            unseen = list(compress(range(len(flags)), flags))
            places = [unseen.pop(select(len(unseen), random)) for _ in range(min(calls, len(unseen)))]
            firsts = [self.entries[place] for place in places]
            for place, entry in zip(places, firsts, strict=True):
                flags[place] = 0
                entry.seen_by.add(reader)
        return [[first, *self._partners(first, count - 1, select, random)] for first in firsts]

    def _partners(self, first: Entry, count: int, select: Choice, random: Random) -> list[Entry]:
        if not count:
            return []
        taken, partners = [self._place_of(first)], []
        for _ in range(count):
            place = select(len(self.entries) - len(taken), random)
            for other in sorted(taken):
                place += other <= place
            taken.append(place)
            partners.append(self.entries[place])
        return partners

    def _place_of(self, entry: Entry) -> int:
        """Raises ValueError if it is not here."""
        first, last = bisect_left(self._values, entry.value), bisect_right(self._values, entry.value)
        return self.entries.index(entry, first, last)

    def give_back(self, inputs: list[Entry], reader: str | None) -> None:
        if reader is not None:
            inputs[0].seen_by.discard(reader)
            with suppress(ValueError):
                self._unseen_by(reader)[self._place_of(inputs[0])] = 1

    def is_duplicate(self, entry: Entry) -> bool:
        return entry.key in self._keys

    def offer(self, entry: Entry, random: Random) -> bool:
        if self.is_duplicate(entry):
            return False
        if self.spec.keeps_lines and (relative := self._of_line(entry.line)):
            if entry.value >= relative.value:
                return False
            self._remove(self._place_of(relative))
        elif entry.line < self.epoch.oldest_line:
            return False
        elif len(self.entries) >= self.capacity:
            best, worst = self.entries[0].value, self.entries[-1].value
            if not ACCEPTANCE[self.spec.acceptance](entry.value, best, worst, self.spec.tolerance):
                return False
            self._remove(DESTRUCTION[self.spec.destruction](len(self.entries), random))
        self._insert(entry)
        return True

    def _insert(self, entry: Entry) -> None:
        place = bisect_right(self._values, entry.value)
        self.entries.insert(place, entry)
        self._values.insert(place, entry.value)
        self._keys.add(entry.key)
        for reader, flags in self._unseen.items():
            flags.insert(place, reader not in entry.seen_by)

    def _remove(self, place: int) -> None:
        self._keys.remove(self.entries.pop(place).key)
        del self._values[place]
        for flags in self._unseen.values():
            del flags[place]

    def _of_line(self, line: int) -> Entry | None:
        for entry in self.entries:
            if entry.line == line:
                return entry
        return None

    def restart_if_stale(self, next_line: int, instance_size: int, width: int = 1) -> bool:
        """Called after each job that writes here. When the median has stopped improving, the memory is
        emptied and made larger, for the initialisers to fill. So a run gains for as long as it lasts.

        A restart keeps the best entry outside the memory, or the new population would come to copy it. It is
        added again once that population has converged. Returns whether the memory was emptied.

        A wider team waits for more jobs, because more of those that commit began before the latest gain.
        """
        epoch = self.epoch
        if self.spec.renew_after is None or not self.entries:
            return False
        median = self.entries[len(self.entries) // 2].value
        epoch.stale_jobs = epoch.stale_jobs + 1 if median == epoch.median else 0
        epoch.median = median
        if epoch.stale_jobs < self.spec.renew_after * epoch.capacity * width:
            return False
        if epoch.champion is not None and epoch.champion.key not in self._keys:
            entries = [epoch.champion, *self.entries[: epoch.capacity - 1]]
            entries.sort(key=lambda each: each.value)
            self.restore(entries, structs.replace(epoch, champion=None, stale_jobs=0))
        else:
            grown = min(int(epoch.capacity * GROWTH_AT_RESTART), most_entries(instance_size))
            capacity = max(epoch.capacity, grown)
            self.restore([], Epoch(capacity, epoch.places_offered + capacity, next_line, self.entries[0]))
        return not self.entries

    def restore(self, entries: list[Entry], epoch: Epoch) -> None:
        super().restore(entries, epoch)
        self._keys = {entry.key for entry in entries}
        self._values = [entry.value for entry in entries]
        self._unseen.clear()


class QueueMemory(Memory):
    """Partial solutions, first in, first out. Writers wait while it is full; what jobs already under
    way bring in past the capacity pushes out the oldest entries."""

    def __init__(self, name: str, spec: MemorySpec, capacity: int) -> None:
        super().__init__(name, spec, capacity)
        self.latest: deque[Entry] = deque(maxlen=min(capacity, _LATEST_KEPT))
        """The latest arrivals, for observers alone. Most are taken at once, and could never be seen."""

    def can_give(self, count: int, reader: str | None) -> bool:
        return len(self.entries) >= count

    def take(
        self, calls: int, count: int, reader: str | None, selection: str | None, random: Random
    ) -> list[list[Entry]]:
        taken = min(calls, len(self.entries) // count) * count
        groups = [self.entries[start : start + count] for start in range(0, taken, count)]
        del self.entries[:taken]
        return groups

    def give_back(self, inputs: list[Entry], reader: str | None) -> None:
        self.entries[:0] = inputs
        del self.entries[: -self.capacity]

    def offer(self, entry: Entry, random: Random) -> bool:
        self.entries.append(entry)
        self.latest.append(entry)
        del self.entries[: -self.capacity]
        return True

    @property
    def room(self) -> int:
        return self.capacity - len(self.entries)


def build_memory(name: str, spec: MemorySpec, instance_size: int) -> Memory:
    kind = RankedMemory if spec.kind == "ranked" else QueueMemory
    return kind(name, spec, spec.capacity(instance_size))
