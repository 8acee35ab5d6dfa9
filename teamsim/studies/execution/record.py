"""What is kept of one run of a study."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from msgspec import Struct, field

from teamsim.core.sense import Sense, signed
from teamsim.studies.design.plan import RunKey


class CurvePoint(NamedTuple):
    """A new best objective, and when it was found. The first three fields are named as in `StopRule`."""

    iterations: int
    work: float
    time: float
    objective: float | int


class Account(Struct, kw_only=True):
    """What one agent did in a run. The fields are as in `AgentSnapshot`."""

    name: str
    calls: int = 0
    work: float = 0.0
    cpu_seconds: float = 0.0
    offered: int = 0
    accepted: int = 0
    duplicates: int = 0
    improved: dict[str, int] = field(default_factory=dict)
    waiting_share: float = 0.0
    first_commit: float | None = None
    early_credit: float = 0.0
    bound_credit: float = 0.0


class Record(Struct, kw_only=True):
    """A line of `runs.jsonl`. The fields without a word of their own are as in `Result`."""

    case: int
    team: str
    seed: int
    error: str | None = None
    """Why the run has no result."""
    curve: list[CurvePoint] = field(default_factory=list)
    """The new bests, thinned out if there are many. The last is the result."""
    sense: Sense = "min"
    lower_bound: float | int | None = None
    upper_bound: float | int | None = None
    stop: str = ""
    iterations: int = 0
    work: float = 0.0
    seconds: float = 0.0
    kernel_seconds: float = 0.0
    """The CPU time of all the agents together."""
    digest: str = ""
    credit: dict[str, float] = field(default_factory=dict)
    """By agent, like the next two."""
    benched: dict[str, str] = field(default_factory=dict)
    tracebacks: dict[str, str] = field(default_factory=dict)
    accounts: list[Account] = field(default_factory=list)
    """Empty in the records of release 0.1."""
    bounds: list[tuple[float, float]] = field(default_factory=list)
    """The work and the value of each new bound."""
    memory_curve: list[tuple[float, float]] = field(default_factory=list)
    """In the design phases: the work, and the mean objective of the best quarter of the main memory."""
    phase_starts: dict[str, float] = field(default_factory=dict)
    """The work at which the run entered each phase."""
    solution: dict[str, Any] | None = None
    """Kept only if it beats the reference."""
    checkpoints: dict[str, bytes] = field(default_factory=dict)
    """For the runs that fork from this one, by their team's key. They are never written to the journal."""

    @classmethod
    def failure(cls, key: RunKey, error: str, tracebacks: dict[str, str] | None = None) -> "Record":
        return cls(case=key.case, team=key.team, seed=key.seed, error=error, tracebacks=tracebacks or {})

    @property
    def key(self) -> RunKey:
        return RunKey(self.case, self.team, self.seed)

    @property
    def objective(self) -> float:
        return self.curve[-1].objective

    @property
    def signed_objective(self) -> float:
        """Less is better."""
        return signed(self.objective, self.sense)


Records = dict[RunKey, Record]


def total_accounts(records: Iterable[Record]) -> dict[str, Account]:
    """Each agent's, summed over these runs."""
    totals: dict[str, Account] = {}
    for record in records:
        for account in record.accounts:
            total = totals.setdefault(account.name, Account(name=account.name))
            total.calls += account.calls
            total.work += account.work
            total.cpu_seconds += account.cpu_seconds
    return totals
