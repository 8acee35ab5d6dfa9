"""Chooses the work of each run: enough for the team to converge, if the study can afford that.

A study that stops while the team is still improving its first solutions says nothing about the agents that
matter later. One that goes on long after convergence wastes what could have been more seeds.
"""

from statistics import fmean, median

from teamsim.core.sense import best_of
from teamsim.core.stop import StopRule
from teamsim.studies.design.plan import PHASES, PILOT_SEED, Pilot, Plan, RunKey, Study, phase_of
from teamsim.studies.design.prices import with_prices
from teamsim.studies.execution.batches import Batches
from teamsim.studies.execution.record import Record
from teamsim.studies.execution.trial import TrialMaker

PILOT_RUNS = 4
CONVERGED = 0.01
"""A team has converged where the second half of the budget gains less than this part of the objective."""
LEAST_WORK = 0.2
LEAST_WORK_PER_ITEM = 1e-4
_AFFORDED_PAIRS = 8
"""A study in rounds keeps enough of its total to give every comparison this many pairs of runs."""
_LADDER_STEP = 1.15
_LEAST_PART = 0.4
"""Unless the team has stopped gaining altogether, runs get at least this part of what can be afforded. The
last, small gains are often those of other agents than the first."""
_NO_GAIN = 1e-4


async def choose_budget(study: Study, batches: Batches) -> tuple[float, Pilot]:
    """The first variant is run with the most that can be afforded, on seeds that the study does not use."""
    plan = study.plan
    longest = _most_affordable(plan)
    stop, maker = StopRule(work=longest), TrialMaker(study.instances)
    (team,) = plan.variants[-1 if plan.design == "add-one" else 0].teams.values()
    cases = len(plan.cases)
    keys = [RunKey(run % cases, team, PILOT_SEED + run // cases) for run in range(max(PILOT_RUNS, cases))]
    trials = (maker.of(key, with_prices(study.teams[team], plan, key.case), stop) for key in keys)
    records = sorted([record async for record in batches.run_all(trials)], key=lambda record: record.key)
    successful = [record for record in records if record.error is None]

    budget = longest
    while (shorter := _round(budget / _LADDER_STEP)) >= _least_work(plan) and successful:
        if not _is_enough(shorter, successful, longest):
            break
        budget = shorter
    late_gain = _gain(successful, since=budget / 2, until=budget) if successful else 0.0
    work = sum(record.work for record in records)
    has_converged = bool(successful) and late_gain < CONVERGED
    return budget, Pilot(work=work, longest=longest, late_gain=late_gain, has_converged=has_converged)


def _is_enough(budget: float, records: list[Record], longest: float) -> bool:
    """Whether the team has converged by then, and has used all its agents."""
    if _gain(records, since=budget / 2, until=budget) >= CONVERGED:
        return False
    is_finished = _gain(records, since=budget / 2, until=longest) < _NO_GAIN
    if not is_finished and budget < _LEAST_PART * longest:
        return False
    first_commits: dict[str, list[float]] = {}
    for account in (account for record in records for account in record.accounts):
        if account.first_commit is not None:
            first_commits.setdefault(account.name, []).append(account.first_commit)
    return all(median(works) <= budget for works in first_commits.values())


def _most_affordable(plan: Plan) -> float:
    """It never depends on the machine, or a study would not repeat elsewhere."""
    runs = sum(_length_of(key) for key in plan.runs())
    if plan.in_rounds:
        runs *= max(1.0, _AFFORDED_PAIRS / (len(plan.seeds) * len(plan.cases)))
    return _round(max(plan.allowed_work / (runs + PILOT_RUNS), _least_work(plan)))


def _length_of(key: RunKey) -> float:
    """In budgets."""
    phase = phase_of(key)
    return 1.0 if phase is None else PHASES[phase].end - PHASES[phase].start


def _least_work(plan: Plan) -> float:
    return _round(max(LEAST_WORK, LEAST_WORK_PER_ITEM * max(case.size for case in plan.cases)))


def _round(work: float) -> float:
    return float(f"{work:.2g}")


def _gain(records: list[Record], since: float, until: float) -> float:
    """The mean over an instance's runs, on the instance where that is greatest."""
    gains: dict[int, list[float]] = {}
    for record in records:
        before, after = _best_at(record, since), _best_at(record, until)
        gain = 1.0
        if before is not None and after is not None:
            gain = abs(before - after) / (max(abs(before), abs(after)) or 1)
        gains.setdefault(record.case, []).append(gain)
    return max(fmean(each) for each in gains.values())


def _best_at(record: Record, work: float) -> float | None:
    return best_of((point.objective for point in record.curve if point.work <= work), record.sense)
