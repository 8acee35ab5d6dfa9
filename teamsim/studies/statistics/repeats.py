"""Finds the instances that a study was given twice, so that each counts once."""

from collections import Counter
from collections.abc import Hashable

from teamsim.studies.design.plan import Plan
from teamsim.studies.execution.record import Record, Records

_COMPARED_IMPROVEMENTS = 10


def repeated_cases(plan: Plan, records: Records) -> dict[int, int]:
    """From the number of each case that repeats an earlier one to the number of that one.

    A case's hash takes in its name, so a copy under another name is told by its runs: under the same team
    and seed they are the same runs. Most must be, not all, since a watchdog may have stepped into some.
    """
    origins = _origins_of_runs(plan, records)
    first_with_hash: dict[Hashable, int] = {}
    repeats: dict[int, int] = {}
    for number, case in enumerate(plan.cases):
        if case.error is not None:
            continue
        original = first_with_hash.setdefault((case.sha256, case.reference), number)
        for other, shared_runs in origins[number].items():
            if other < original and shared_runs > origins[number].total() / 2:
                original = other
        if original != number:
            repeats[number] = repeats.get(original, original)
    return repeats


def _origins_of_runs(plan: Plan, records: Records) -> list[Counter[int]]:
    """For each case, how many of its runs were first made by each case: by itself, unless it is a copy."""
    first_to_make: dict[Hashable, int] = {}
    origins: list[Counter[int]] = [Counter() for _ in plan.cases]
    for key in sorted(plan.runs()):
        record = records.get(key)
        if record is not None and record.error is None:
            origin = first_to_make.setdefault(_fingerprint(plan, record), key.case)
            origins[key.case][origin] += 1
    return origins


def _fingerprint(plan: Plan, record: Record) -> Hashable:
    """Equal for the same run on two copies of an instance."""
    case = plan.cases[record.case]
    setting = (case.size, case.reference, record.team, record.seed)
    if plan.stop.time is None:
        return setting, record.digest, record.objective
    # The clock stops two copies of a run at different points, so only their beginnings compare.
    beginning = record.curve[:_COMPARED_IMPROVEMENTS]
    return setting, tuple((point.iterations, point.work, point.objective) for point in beginning)
