"""The simulated clock. It lets one agent run at a time, in an order that real time cannot change."""

import asyncio
import heapq
from collections.abc import Callable
from typing import NamedTuple

from teamsim.core.job import Ticket


class _Sleeper(NamedTuple):
    due: int
    order: int
    ticket: Ticket
    alarm: asyncio.Future[None]


class Clock:
    """Agents park in `until` or `commit_at`; the search wakes them with `settle` and `advance`.

    `order` is an agent's fixed place in the team. It breaks ties, and orders those who wait.
    """

    def __init__(self) -> None:
        self.now = 0
        self._in_flight: list[_Sleeper] = []
        self._waiting: dict[int, tuple[Callable[[], bool], asyncio.Future[None]]] = {}
        self._parked: asyncio.Future[None] | None = None

    async def until(self, order: int, condition: Callable[[], bool]) -> None:
        """Park until the condition holds. An agent parks even if it holds now, or one that has just
        committed would always get the first pick."""
        alarm = asyncio.get_running_loop().create_future()
        self._waiting[order] = (condition, alarm)
        await self._park(alarm)

    async def commit_at(self, order: int, due: int, ticket: Ticket) -> None:
        """Park until the job is done and all that are due before it have committed."""
        alarm = asyncio.get_running_loop().create_future()
        heapq.heappush(self._in_flight, _Sleeper(due, order, ticket, alarm))
        await self._park(alarm)

    @property
    def next_ticket(self) -> Ticket | None:
        return self._in_flight[0].ticket if self._in_flight else None

    async def start(self, task: asyncio.Task[None]) -> None:
        """Let a new agent run until it parks."""
        task.add_done_callback(self._pass_on_failure)
        await self._until_parked()

    async def advance(self) -> None:
        """Move to the next commit, whose ticket must be done, and let all follow from it."""
        sleeper = heapq.heappop(self._in_flight)
        self.now = sleeper.due
        sleeper.alarm.set_result(None)
        await self._until_parked()
        await self.settle()

    async def settle(self) -> None:
        """Wake waiting agents until none can go on. Taking from a queue may make room for a writer
        earlier in the order, hence the repeated rounds."""
        woke = True
        while woke:
            woke = False
            for order in sorted(self._waiting):
                if self._waiting[order][0]():
                    self._waiting.pop(order)[1].set_result(None)
                    await self._until_parked()
                    woke = True

    async def _park(self, alarm: asyncio.Future[None]) -> None:
        assert self._parked is not None
        self._parked.set_result(None)
        await alarm

    async def _until_parked(self) -> None:
        self._parked = asyncio.get_running_loop().create_future()
        await self._parked

    def _pass_on_failure(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled() and (error := task.exception()) and self._parked and not self._parked.done():
            self._parked.set_exception(error)
