"""What a run gives back. Its fields are those of `result.json`."""

from dataclasses import InitVar, asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from teamsim.engine.blame import format_tracebacks
from teamsim.engine.credit import Improvement
from teamsim.engine.heuristic import STEPS_PER_SECOND
from teamsim.engine.job import plain_number
from teamsim.engine.problem import Instance, Solution

if TYPE_CHECKING:
    from teamsim.engine.search import Search

RESULT_FORMAT = 1


class Course(NamedTuple):
    instance: Instance
    solution: Solution
    history: list[Improvement]


class Subscriptable:
    def __getitem__(self, key: str) -> Any:
        """Fields can also be read as in the JSON document: `result["objective"]`."""
        return vars(self)[key]


@dataclass(frozen=True, kw_only=True)
class AgentResult(Subscriptable):
    name: str
    role: str
    """`agent`, `initialiser`, or `start` for a warm start."""
    jobs: int
    cpu_seconds: float
    work: float
    offered: int
    accepted: int
    new_bests: int
    credit: float
    benched: str | None
    """Why the agent was taken out of the run, if it was."""
    traceback: str | None = None
    """Of the error that it raised, if that is why."""


@dataclass(frozen=True, kw_only=True)
class Result(Subscriptable):
    """The outcome of a run. Only a run interrupted before its first solution has no objective."""

    format: int = RESULT_FORMAT
    problem: str
    instance: str
    team: str
    seed: int
    objective: float | None
    lower_bound: float | None
    solution: dict[str, Any] | None
    stop: str
    iterations: int
    work: float
    seconds: float
    seconds_to_best: float | None
    digest: str
    run_dir: str | None
    agents: list[AgentResult]
    notes: list[str]
    course: InitVar[Course | None] = None
    """For `plot` alone. It is no field, so the fields stay those of the JSON document."""

    def __post_init__(self, course: Course | None) -> None:
        vars(self)["course"] = course

    def to_dict(self) -> dict[str, Any]:
        """The JSON document."""
        document = {each.name: getattr(self, each.name) for each in fields(self)}
        return document | {"agents": [asdict(agent) for agent in self.agents]}


def tracebacks_in(result: Result) -> str:
    """Ready to print, and empty if no agent raised an error."""
    return format_tracebacks({each.name: each.traceback for each in result.agents if each.traceback})


def agent_results(search: "Search") -> list[AgentResult]:
    spec, shares = search.team.spec, search.state.ledger.shares
    roles = dict.fromkeys(spec.initialisers, "initialiser") | dict.fromkeys(spec.agents, "agent")
    return [
        AgentResult(
            name=name,
            role=roles.get(name, "start"),
            jobs=tally.jobs,
            cpu_seconds=round(tally.cpu_seconds, 4),
            work=tally.steps / STEPS_PER_SECOND,
            offered=tally.offered,
            accepted=tally.accepted,
            new_bests=tally.new_bests,
            credit=shares[name],
            benched=tally.benched,
            traceback=tally.traceback,
        )
        for name, tally in search.state.tallies.items()
    ]


def result_of(search: "Search", stop: str) -> Result:
    """The best solution is checked once more from the input data."""
    instance, state, best = search.instance, search.state, search.state.best
    benched = [f"{name} was benched: {each.benched}" for name, each in state.tallies.items() if each.benched]
    remarks = [] if best is None else instance.remarks(best.solution)
    stuck = [
        f"{name} held up the others: its job had not ended after {seconds:.1f} s"
        for name, seconds in search.overdue_jobs()
    ]
    return Result(
        problem=instance.problem,
        instance=instance.name,
        team=search.team.name,
        seed=search.seed,
        objective=None if best is None else plain_number(instance.objective(best.solution)),
        lower_bound=search.lower_bound,
        solution=None if best is None else instance.describe(best.solution),
        stop=stop,
        iterations=state.iterations,
        work=search.work,
        seconds=round(search.seconds, 3),
        seconds_to_best=None if best is None else round(state.ledger.history[-1].seconds, 3),
        digest=state.digest.hex(),
        run_dir=None,
        agents=agent_results(search),
        notes=[*instance.notes, *remarks, *search.team.notes, *benched, *stuck],
        course=None if best is None else Course(instance, best.solution, state.ledger.history),
    )
