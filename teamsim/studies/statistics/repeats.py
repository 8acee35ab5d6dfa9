"""Finds what a study was given twice, so that it counts once."""

from collections import Counter
from collections.abc import Hashable

from teamsim.studies.design.plan import Contrast, Plan
from teamsim.studies.execution.study_folder import Records
from teamsim.studies.execution.trial import Record

_COMPARED_IMPROVEMENTS = 10


def repeated_cases(plan: Plan, records: Records) -> dict[int, int]:
    """From the number of each case that repeats an earlier one to the number of that one.

    A case's hash takes in its name, so a copy under another name is told by its runs: under the same team
    and seed they are the same runs. Most must be, not all, since a watchdog may have stepped into some.
    """
    first_to_make: dict[Hashable, int] = {}
    originals: list[Counter[int]] = [Counter() for _ in plan.cases]
    for key in sorted(plan.runs()):
        record = records.get(key)
        if record is not None and record.error is None:
            case = plan.cases[record.case]
            run = (case.size, case.reference, record.team, record.seed, _trajectory(plan, record))
            originals[record.case][first_to_make.setdefault(run, record.case)] += 1

    first_with_hash: dict[Hashable, int] = {}
    repeats: dict[int, int] = {}
    for number, case in enumerate(plan.cases):
        if case.error is not None:
            continue
        original = first_with_hash.setdefault((case.sha256, case.reference), number)
        for other, runs in originals[number].items():
            if other < original and 2 * runs > originals[number].total():
                original = other
        if original != number:
            repeats[number] = repeats.get(original, original)
    return repeats


def _trajectory(plan: Plan, record: Record) -> Hashable:
    """The clock stops two copies of a run at different points, so then only their beginnings compare."""
    if plan.stop.time is None:
        return record.digest, record.objective
    return tuple(
        (each.iterations, each.work, each.objective) for each in record.curve[:_COMPARED_IMPROVEMENTS]
    )


def compared_teams(plan: Plan, contrast: Contrast) -> Hashable:
    """Equal for two contrasts that compare the same runs, whatever their variants are called."""
    teams = {variant.name: tuple(variant.teams.values()) for variant in plan.variants}
    return tuple(
        tuple((teams[having], teams[lacking]) for having, lacking in pairs) for pairs in contrast.pairs
    )
