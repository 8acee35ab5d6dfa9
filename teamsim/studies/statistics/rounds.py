"""Decides who gets more seeds. It goes by the records alone, so a study repeats however its runs were
scheduled."""

import math
from statistics import fmean

from teamsim.studies.design.growth import grow
from teamsim.studies.design.plan import MOST_SEEDS, Contrast, Plan, Study, seed_range
from teamsim.studies.execution.forks import Family
from teamsim.studies.execution.record import Records
from teamsim.studies.statistics.answers import Answer
from teamsim.studies.statistics.evidence import Evidence
from teamsim.studies.statistics.findings import Looks

OVERHEAD_OF_A_RUN = 0.02
"""The seconds of work that setting up and recording a run counts as. It keeps a study of very short runs to
its time."""


def first_seeds(first: int, count: int | None, instances: int) -> list[int]:
    """The seeds with which an ablation begins. With no count, those of its first round."""
    if count is None:
        count = Looks(instances).after(0)
    return seed_range(first, count)


def spent_work(plan: Plan, records: Records) -> float:
    family = Family(plan)
    runs = [records[key] for key in plan.runs() if key in records]
    pilot = plan.pilot.work if plan.pilot else 0.0
    return pilot + sum(family.own_work(record, records) + OVERHEAD_OF_A_RUN for record in runs)


def next_round(plan: Plan, records: Records) -> list[tuple[Contrast, int]]:
    """The undecided contrasts, each with the seeds that it is to have in all. Empty when the study is over.

    All the plan's runs must have ended. Those with the fewest seeds go to their next look, or as far as the
    work that is left takes them.
    """
    if not plan.in_rounds:
        return []
    evidence = Evidence(plan, records)
    undecided = [contrast for contrast in plan.contrasts if Answer(evidence, contrast).needs_more_seeds]
    if not undecided:
        return []
    seeds = min(len(contrast.pairs) for contrast in undecided)
    behind = [contrast for contrast in undecided if len(contrast.pairs) == seeds]
    affordable = math.floor(
        (plan.allowed_work - spent_work(plan, records)) / _work_of_a_seed(evidence, behind)
    )
    count = min(Looks(len(plan.cases)).after(seeds), seeds + affordable, MOST_SEEDS)
    return [(contrast, count) for contrast in behind] if count > seeds else []


def _work_of_a_seed(evidence: Evidence, contrasts: list[Contrast]) -> float:
    """What one more would cost, going by the earlier ones."""
    plan, records, family = evidence.plan, evidence.records, Family(evidence.plan)
    costs = []
    for index in range(len(contrasts[0].pairs)):
        variants = {name for contrast in contrasts for name in contrast.variants_at(index)}
        keys = {
            plan.key_of(evidence.variants[name], case, plan.seeds[index])
            for name in variants
            for case in range(len(plan.cases))
        }
        costs.append(math.fsum(family.own_work(records[key], records) + OVERHEAD_OF_A_RUN for key in keys))
    return fmean(costs)


def add_round(study: Study, records: Records) -> bool:
    """Returns whether there is one."""
    growth = next_round(study.plan, records)
    if growth:
        grow(study, growth[0][1], [contrast for contrast, _ in growth])
    return bool(growth)
