"""Repeats the dissertation's tables of `classic` against lower bounds, with our bound beside its kind.

python benchmarks/tables_5_8_to_5_11.py [INSTANCES_A_CELL]

Limits are in work and iterations, so the figures do not depend on the machine.

The dissertation is the one on A-Teams for the prize-collecting TSP; docs/dissertation.md has these results.
"""

import sys
from itertools import product
from statistics import fmean
from typing import NamedTuple

import teamsim
from teamsim.core.source import Source
from teamsim.loading import plugins
from teamsim.loading.instances import read_instance
from teamsim.problems.pctsp.generators import dissertation

SIZES = (50, 100, 150, 200, 500)
MINIMUM_PERCENTS = (10, 50, 90)
"""The minimum prize, in percent of all the prizes."""
WORK_PER_VERTEX = 0.008
P1_ITERATIONS = 4
"""A first tour, P4, and two rounds of the integer program."""


class Outcome(NamedTuple):
    objective: float
    p1_bound: float
    our_bound: float

    @property
    def p1_gap(self) -> float:
        return self.objective / self.p1_bound - 1

    @property
    def our_gap(self) -> float:
        return self.objective / self.our_bound - 1


def outcome_of(size: int, percent: int, number: int) -> Outcome:
    seed = 100 * number + percent
    text = dissertation(size, seed, {"min_prize": f"{percent}%"})
    instance = read_instance(Source("generated", text))
    methods = plugins.bound_methods("pctsp")
    work = WORK_PER_VERTEX * size
    classic = teamsim.solve(instance, team="classic", work=work, workers=0)
    p1 = teamsim.solve(instance, team=methods["p1"], iterations=P1_ITERATIONS, workers=0)
    ours = teamsim.solve(instance, team=methods["default"], work=max(1, work), workers=0)
    assert classic.objective and p1.lower_bound and ours.lower_bound
    return Outcome(classic.objective, p1.lower_bound, ours.lower_bound)


def main(instances_a_cell: int) -> None:
    print("| Minimum | n | `classic` | P1 | Gap | Our bound | Gap |")
    print("|---|---|---|---|---|---|---|")
    outcomes: dict[int, list[Outcome]] = {percent: [] for percent in MINIMUM_PERCENTS}
    for percent, size, number in product(MINIMUM_PERCENTS, SIZES, range(instances_a_cell)):
        outcome = outcome_of(size, percent, number)
        outcomes[percent].append(outcome)
        p1 = f"{outcome.p1_bound} | {outcome.p1_gap:.2%}"
        ours = f"{outcome.our_bound} | {outcome.our_gap:.2%}"
        print(f"| {percent}% | {size} | {outcome.objective} | {p1} | {ours} |", flush=True)
    for percent, group in outcomes.items():
        p1_gap = fmean(outcome.p1_gap for outcome in group)
        our_gap = fmean(outcome.our_gap for outcome in group)
        print(f"| {percent}% | mean | | | {p1_gap:.2%} | | {our_gap:.2%} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
