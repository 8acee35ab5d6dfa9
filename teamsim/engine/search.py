"""One run of a team on an instance: the memories, the commits, and the loop that drives the clock."""

import asyncio
import hashlib
import math
import time
from collections.abc import Callable, Sequence
from random import Random

from teamsim.engine.agent import Agent
from teamsim.engine.blame import format_tracebacks
from teamsim.engine.clock import Clock
from teamsim.engine.credit import Improvement, Ledger
from teamsim.engine.errors import Infeasible, InputError, RunError
from teamsim.engine.heuristic import COMPLETE, STEPS_PER_SECOND
from teamsim.engine.interrupt import Interrupt
from teamsim.engine.job import (
    JobRunner,
    Output,
    Report,
    as_solution,
    invalid_reason,
    key_of,
    pack,
    plain_number,
    unpack,
)
from teamsim.engine.memory import Entry, RankedMemory, build_memory
from teamsim.engine.pool import Pool
from teamsim.engine.problem import Instance, Solution
from teamsim.engine.state import Checkpoint, CopyState, LostJob, RunState, Tally
from teamsim.engine.stop import StopRule
from teamsim.engine.team import WARM_START, Team
from teamsim.engine.watchdog import WATCHDOG_BUDGETS

POLL_SECONDS = 0.02
OVERDUE_SECONDS = 0.5
FIRST_SOLUTION_WORK = 10.0
"""A run without a valid solution goes on past its limits until it has done this much work."""
OPTIMALITY_TOLERANCE = 2e-9
"""How near a bound must come to a decimal objective, in proportion. An integer one it must reach."""

Observer = Callable[["Search"], None]
"""Called often, and only while every agent is parked. It must not change the search."""


class Search:
    def __init__(
        self,
        instance: Instance,
        team: Team,
        seed: int,
        stop: StopRule,
        pool: Pool,
        *,
        start: Solution | None = None,
        checkpoint: Checkpoint | None = None,
        known_losses: Sequence[LostJob] = (),
        began: float | None = None,
    ) -> None:
        """`began` is the `time.monotonic()` from which the time limit counts."""
        team.check(instance, warm_start=start is not None)
        self.instance = instance
        self.team = team
        self.seed = seed
        self.stop = stop
        self.pool = pool
        self.known_losses = known_losses
        self.clock = Clock()
        self.memories = {
            name: build_memory(name, each, instance.size) for name, each in team.spec.memories.items()
        }
        self.state = _first_state(team, warm_start=start is not None)
        self._began = time.monotonic() if began is None else began
        self._earlier_seconds = 0.0
        self._latest_fault: str | None = None
        self._start = start if checkpoint is None else None
        if checkpoint is not None:
            self._restore(checkpoint)
        places = [(name, copy) for name, member in team.spec.members.items() for copy in range(member.copies)]
        self.agents = [Agent(self, name, copy, order) for order, (name, copy) in enumerate(places)]
        pool.fit(sum(not agent.stands_down for agent in self.agents))

    @property
    def elapsed(self) -> float:
        """The seconds that count against the time limit."""
        return time.monotonic() - self._began - self.pool.compile_seconds()

    @property
    def seconds(self) -> float:
        """The same, with the time before any resume."""
        return self._earlier_seconds + self.elapsed

    @property
    def work(self) -> float:
        return self.state.steps / STEPS_PER_SECOND

    @property
    def objective(self) -> float | None:
        history = self.state.ledger.history
        return history[-1].objective if history else None

    @property
    def is_optimal(self) -> bool:
        objective, bound = self.objective, self.state.lower_bound
        bound = self.instance.trivial_bound if bound is None else bound
        if objective is None or bound is None:
            return False
        return bound >= objective - (
            0 if isinstance(objective, int) else OPTIMALITY_TOLERANCE * abs(objective)
        )

    @property
    def lower_bound(self) -> float | None:
        return self.objective if self.is_optimal else self.state.lower_bound

    async def run(self, observers: Sequence[Observer] = (), interrupt: Interrupt | None = None) -> str:
        """Search until there is a reason to stop, and return it."""

        def observe() -> None:
            for observer in observers:
                observer(self)

        self.pool.load(JobRunner(self.instance, self.team))
        if self._start is not None:
            self._warm_start(self._start)
        if not self.pool.size:
            self.pool.on_compile = observe  # Compiling in this process holds up the loop below.
        tasks = []
        try:
            for agent in self.agents:
                tasks.append(asyncio.create_task(agent.work()))
                await self.clock.start(tasks[-1])
            await self.clock.settle()
            observe()
            while not (reason := self._reason_to_stop(interrupt)):
                ticket = self.clock.next_ticket
                await (self.clock.advance() if ticket and ticket.done else self.pool.progress(POLL_SECONDS))
                observe()
            return reason
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def commit(self, agent: Agent, calls: list[list[Entry]], report: Report, random: Random) -> None:
        """One iteration. The agent holds the lock of the memory that it writes."""
        state, tally = self.state, agent.tally
        state.iterations += 1
        state.steps += report.steps
        tally.jobs += 1
        tally.calls += report.calls
        tally.steps += report.steps
        tally.cpu_seconds += report.cpu_seconds
        if report.failure is not None and tally.benched is None:
            tally.benched, tally.traceback = self._exact_failure(report), report.traceback
        digest = hashlib.blake2b(state.digest, digest_size=16)
        digest.update(f"{agent.name} {agent.copy} {report.steps} {report.failure is None}".encode())
        for output in report.outputs:
            entry = self._new_entry(agent.name, output, calls[output.call])
            if agent.reader and output.finished:
                entry.seen_by.add(agent.reader)
            if agent.heuristic.gives == COMPLETE:
                self._consider_as_best(entry)
            accepted = agent.target.offer(entry, random)
            tally.offered += 1
            tally.accepted += accepted
            digest.update(entry.key + bytes([accepted]))
        if report.bound is not None:
            self._raise_bound(agent, report.bound)
            digest.update(repr(state.lower_bound).encode())
        state.digest = digest.digest()
        if isinstance(agent.target, RankedMemory) and any(each.refills(agent.target) for each in self.agents):
            agent.target.count_job(state.entries_made + 1, self.instance.size)

    def _exact_failure(self, report: Report) -> str | None:
        """A worker knows only that a solution is invalid. The check against the input knows why."""
        if report.invalid is not None:
            try:
                self.instance.objective(unpack(report.invalid))
            except Infeasible as error:
                return invalid_reason(error)
        return report.failure

    @property
    def tracebacks(self) -> dict[str, str]:
        """Of the agents that raised an error."""
        return {name: each.traceback for name, each in self.state.tallies.items() if each.traceback}

    def overdue_jobs(self) -> list[tuple[str, float]]:
        """The agents whose jobs have run far past their budgets, and for how many seconds."""
        return [
            (job.agent, seconds)
            for job, seconds in self.pool.running()
            if seconds > max(OVERDUE_SECONDS, WATCHDOG_BUDGETS * job.budget / STEPS_PER_SECOND)
        ]

    def checkpoint(self) -> Checkpoint:
        memories = {name: memory.entries for name, memory in self.memories.items()}
        epochs = {name: memory.epoch for name, memory in self.memories.items()}
        return Checkpoint(self.state, memories, epochs, self.clock.now, self.seconds)

    def _restore(self, checkpoint: Checkpoint) -> None:
        self.state = checkpoint.state
        self.clock.now = checkpoint.now
        self._earlier_seconds = checkpoint.seconds
        for name, entries in checkpoint.memories.items():
            self.memories[name].restore(entries, checkpoint.epochs[name])
        # An entry in flight is the same object as in its memory, or giving it back would have no effect.
        stored = {entry.number: entry for entries in checkpoint.memories.values() for entry in entries}
        stored |= {
            each.champion.number: each.champion for each in checkpoint.epochs.values() if each.champion
        }
        for copies in self.state.copies.values():
            for flight in (copy.flight for copy in copies if copy.flight):
                flight.calls = [[stored.get(entry.number, entry) for entry in call] for call in flight.calls]

    def _warm_start(self, start: Solution) -> None:
        solution, value = self.pool.call_here(lambda: self.instance.evaluate(self.instance.model, start))
        packed = pack(as_solution(solution))
        value = plain_number(value)
        tally = self.state.tallies[WARM_START]
        for memory in self.memories.values():
            if isinstance(memory, RankedMemory):
                entry = self._new_entry(WARM_START, Output(0, packed, value, key_of(packed), True), [])
                self._consider_as_best(entry)
                tally.offered += 1
                tally.accepted += memory.offer(entry, Random(0))
                self.state.digest = entry.key[:16]

    def _new_entry(self, author: str, output: Output, parents: list[Entry]) -> Entry:
        number = self.state.entries_made = self.state.entries_made + 1
        return Entry(
            number=number,
            solution=unpack(output.solution),
            value=output.value,
            key=output.key,
            author=author,
            parents=[parent.number for parent in parents],
            line=parents[0].line if parents else number,
            trail=self.state.ledger.trail(author, [parent.trail for parent in parents]),
        )

    def _consider_as_best(self, entry: Entry) -> None:
        """Only the problem's check against the input data can make an entry the best."""
        state = self.state
        if state.best is not None and entry.value >= state.best.value:
            return
        try:
            objective = plain_number(self.instance.objective(entry.solution))
        except Infeasible as error:
            self._latest_fault = str(error)
            return
        if self.objective is None or objective < self.objective:
            state.best = entry
            if state.lower_bound is not None and objective < state.lower_bound:
                state.lower_bound = None
            state.tallies[entry.author].new_bests += 1
            improvement = Improvement(state.iterations, self.work, self.seconds, objective, entry.author, [])
            state.ledger.record(improvement, entry.trail)

    def _raise_bound(self, agent: Agent, value: float) -> None:
        """A proof cannot be checked here, but one that a known solution refutes is caught."""
        state, bound = self.state, self.instance.to_lower_bound(value)
        if state.best is not None and value > state.best.value:
            agent.tally.benched = "it claimed a bound above a known solution"
        elif state.lower_bound is None or bound > state.lower_bound:
            state.lower_bound = bound

    def _reason_to_stop(self, interrupt: Interrupt | None) -> str | None:
        if interrupt and interrupt.signal:
            return "interrupted"
        idle = self.clock.next_ticket is None
        if self.objective is None:
            self._check_hope(idle)
            return None
        if self.is_optimal:
            return "optimal"
        reason = self.stop.reached(self.elapsed, self.state.iterations, self.work, self.objective)
        return reason or ("exhausted" if idle else None)

    def _check_hope(self, idle: bool) -> None:
        """Raise an error if a run that has nothing to show is to give up."""
        if self.state.lower_bound == math.inf:
            raise InputError(f"{self.instance.name} has no valid solution: the lower bound proves it")
        is_over = self.stop.reached(self.elapsed, self.state.iterations, self.work, math.inf)
        if idle or (is_over and self.work >= FIRST_SOLUTION_WORK):
            causes = [
                f"; {name}: {each.benched}" for name, each in self.state.tallies.items() if each.benched
            ]
            causes += [f"; in the latest try, {self._latest_fault}"] if self._latest_fault else []
            error = RunError("the team found no valid solution" + "".join(causes))
            if self.tracebacks:
                error.add_note(format_tracebacks(self.tracebacks))
            raise error


def _first_state(team: Team, warm_start: bool) -> RunState:
    names = [*([WARM_START] if warm_start else []), *team.spec.members]
    copies = {name: [CopyState() for _ in range(each.copies)] for name, each in team.spec.members.items()}
    return RunState(Ledger.of(names), {name: Tally() for name in names}, copies)
