"""The pool as a search uses it: loaded with one team and one instance."""

from teamsim.core.job import Job, Output, Ticket
from teamsim.core.problem import Instance, Solution, plain_number
from teamsim.core.team import Team
from teamsim.workers.job_runner import JobRunner
from teamsim.workers.pool import Pool
from teamsim.workers.watchdog import patience_for


class TeamPool:
    """A `JobPool`."""

    def __init__(self, pool: Pool, instance: Instance, team: Team, time_limit: float | None) -> None:
        self._pool = pool
        self._instance = instance
        self._team = team
        self._time_limit = time_limit
        self._runner: JobRunner | None = None
        members = team.spec.members
        pool.fit(sum(each.copies for name, each in members.items() if not team.stands_down(name, instance)))

    @property
    def size(self) -> int:
        return self._pool.size

    def start(self) -> None:
        """Several searches may use it, one after another."""
        self._runner = self._runner or JobRunner(self._instance, self._team)
        self._pool.load(self._runner)

    def submit(self, job: Job, start_by: float) -> Ticket:
        is_own = self._team.heuristics[job.agent].is_own
        seconds = self._team.spec.members[job.agent].longest_job_seconds(self._instance.size)
        patience = patience_for(seconds, is_own, self._time_limit)
        return self._pool.submit(job, start_by, patience)

    async def progress(self, timeout: float) -> None:
        await self._pool.progress(timeout)

    def evaluate(self, solution: Solution) -> Output:
        instance = self._instance
        canonical, value = self._pool.call_here(lambda: instance.evaluate(instance.model, solution))
        return Output.of(0, canonical, plain_number(value), finished=True)

    def excused_seconds(self) -> float:
        return self._pool.excused_seconds()
