"""An agent: the asyncio task that takes input from a memory, has a job run, and commits the output."""

import hashlib
from contextlib import nullcontext
from random import Random
from typing import TYPE_CHECKING

from teamsim.engine.heuristic import STEPS_PER_SECOND
from teamsim.engine.job import Job, Report, pack
from teamsim.engine.memory import Entry, Memory
from teamsim.engine.pool import Ticket
from teamsim.engine.state import Flight, LostJob
from teamsim.engine.watchdog import patience_for

if TYPE_CHECKING:
    from teamsim.engine.search import Search


class Agent:
    """One copy of a team's member."""

    def __init__(self, search: "Search", name: str, copy: int, order: int) -> None:
        self.search = search
        self.name = name
        self.copy = copy
        self.order = order
        self.spec = search.team.spec.members[name]
        self.heuristic = search.team.heuristics[name]
        self.state = search.state.copies[name][copy]
        self.tally = search.state.tallies[name]
        self.source = None if self.spec.reads is None else search.memories[self.spec.reads]
        self.target = search.memories[self.spec.writes]
        self.reader = None if self.heuristic.repeats else name
        self.budget_seconds = self.spec.job_seconds(search.instance.size)
        self.budget = round(self.budget_seconds * STEPS_PER_SECOND)
        self.stands_down = search.team.stands_down(name, search.instance)

    async def work(self) -> None:
        """The agent's whole life. After a resume it may start with a job in flight."""
        while True:
            if self.state.flight is None:
                await self.search.clock.until(self.order, self.can_start)
                async with self.source.lock if self.source else nullcontext():
                    self.state.flight = self._new_flight()
            flight = self.state.flight
            ticket = self._submit(flight)
            await self.search.clock.commit_at(self.order, flight.due, ticket)
            report = self._report_of(ticket)
            async with self.target.lock:
                self.search.commit(self, flight.calls, report, Random(self._seed("commit")))
            async with self.source.lock if self.source else nullcontext():
                self._give_back(flight.calls[report.calls :])
            self._remember(report, flight)

    @property
    def retired(self) -> bool:
        is_spent = self.call_limit is not None and self.tally.calls_claimed >= self.call_limit
        return not self.state.pace or (is_spent and self.state.held is None)

    @property
    def share(self) -> float:
        return self.spec.share * self.state.pace

    def refills(self, memory: Memory) -> bool:
        """Whether it would make new solutions for this memory if that were emptied."""
        if self.source is not None or self.target is not memory or self.tally.benched or self.stands_down:
            return False
        return self.spec.count is None and self.heuristic.repeats and self.state.pace > 0

    def can_start(self) -> bool:
        if self.tally.benched or self.retired or self.target.room == 0:
            return False
        if self.state.held is not None:
            return True
        return self.source is None or self.source.can_give(self.heuristic.inputs, self.reader)

    @property
    def call_limit(self) -> int | None:
        if self.stands_down:
            return 0
        if self.source is None and not self.heuristic.repeats:
            return 1
        if self.spec.count is None and self.name in self.search.team.spec.initialisers:
            return self.target.epoch.places_offered
        return self.spec.count

    def _seed(self, purpose: str) -> int:
        """No other agent's presence or work changes this."""
        label = f"{self.search.seed} {self.name} {self.copy} {self.state.jobs} {purpose}"
        return int.from_bytes(hashlib.blake2b(label.encode(), digest_size=8).digest())

    def _new_flight(self) -> Flight:
        inputs = self._take_inputs() if self.state.held is None else [self.state.held]
        duration = max(1, round(self.budget * self.spec.copies / self.share))
        # An initialiser's first job is due at once, so that a first solution waits for no other job.
        is_opening = self.name in self.search.team.spec.initialisers and self.state.jobs == self.copy == 0
        return Flight(self.search.clock.now + (0 if is_opening else duration), inputs)

    def _take_inputs(self) -> list[list[Entry]]:
        calls = min(self.spec.batch, self.target.room or self.spec.batch)
        calls = min(calls, -(-self.budget // self.state.steps_per_call) if self.state.steps_per_call else 1)
        if self.call_limit is not None:
            calls = min(calls, self.call_limit - self.tally.calls_claimed)
        inputs: list[list[Entry]] = [[] for _ in range(calls)]
        if self.source is not None:
            random = Random(self._seed("select"))
            inputs = self.source.take(calls, self.heuristic.inputs, self.reader, self.spec.selection, random)
        self.tally.calls_claimed += len(inputs)
        return inputs

    def _submit(self, flight: Flight) -> Ticket:
        for lost in self.search.known_losses:
            if (lost.agent, lost.copy, lost.job) == (self.name, self.copy, self.state.jobs):
                return Ticket(None, 0, done=True, lost=lost.reason)
        calls = [[pack(entry.solution) for entry in inputs] for inputs in flight.calls]
        job = Job(self.name, self._seed("job"), self.budget, calls, self.state.carried)
        patience = patience_for(self.budget_seconds, self.heuristic.is_own, self.search.stop.time)
        return self.search.pool.submit(job, (flight.due - self._lead(), self.order), patience)

    def _lead(self) -> float:
        """About how much simulated time passes while a worker does this job. Starting a job that long
        before it is due keeps a long one from holding up the others. It cannot change a result."""
        busy = sum(each.share / each.spec.copies for each in self.search.agents if each.state.flight)
        return self.budget * max(0, self.search.pool.size - 1) * 2 / busy

    def _report_of(self, ticket: Ticket) -> Report:
        if ticket.lost is None:
            return ticket.result
        self.search.state.lost_jobs.append(LostJob(self.name, self.copy, self.state.jobs, ticket.lost))
        return Report(failure=ticket.lost)

    def _give_back(self, unused: list[list[Entry]]) -> None:
        self.tally.calls_claimed -= len(unused)
        if self.source is not None:
            for inputs in reversed(unused):
                self.source.give_back(inputs, self.reader)

    def _remember(self, report: Report, flight: Flight) -> None:
        if report.calls:
            latest = max(1, report.steps // report.calls)
            self.state.steps_per_call = (latest + (self.state.steps_per_call or latest)) // 2
        self.state.carried, self.state.pace = report.state, report.pace
        self.state.held = flight.calls[report.calls - 1] if report.continues else None
        self.state.flight = None
        self.state.jobs += 1
