"""Repeats the dissertation's tables of `classic` against lower bounds, with our bound beside its kind.

python benchmarks/tables_5_8_to_5_11.py [INSTANCES_A_CELL]

Limits are in work and iterations, so the figures do not depend on the machine.
"""

import sys
from collections import defaultdict
from statistics import fmean

import teamsim
from teamsim.core.source import Source
from teamsim.loading import plugins
from teamsim.loading.instances import read_instance
from teamsim.problems.pctsp.generators import dissertation

SIZES, CLASSES = (50, 100, 150, 200, 500), (10, 50, 90)
WORK_PER_VERTEX = 0.008
P1_ITERATIONS = 4
"""A first tour, P4, and two rounds of the integer program."""


def main(count: int) -> None:
    methods, gaps = plugins.bound_methods("pctsp"), defaultdict(list)
    print("| Minimum | n | `classic` | P1 | Gap | Our bound | Gap |\n" + "|---" * 7 + "|")
    for percent in CLASSES:
        for size, number in ((size, number) for size in SIZES for number in range(count)):
            text = dissertation(size, 100 * number + percent, {"min_prize": f"{percent}%"})
            instance, work = read_instance(Source("generated", text), None, {}), WORK_PER_VERTEX * size
            found = teamsim.solve(instance, team="classic", work=work, workers=0).objective
            theirs = teamsim.solve(
                instance, team=methods["p1"], iterations=P1_ITERATIONS, workers=0
            ).lower_bound
            ours = teamsim.solve(instance, team=methods["default"], work=max(1, work), workers=0).lower_bound
            assert found and theirs and ours
            gaps[percent].append((found / theirs - 1, found / ours - 1))
            row = [
                f"{percent}%",
                size,
                found,
                theirs,
                f"{found / theirs - 1:.2%}",
                ours,
                f"{found / ours - 1:.2%}",
            ]
            print("|", " | ".join(map(str, row)), "|", flush=True)
    for percent, pairs in gaps.items():
        means = [f"{fmean(column):.2%}" for column in zip(*pairs, strict=True)]
        print(f"| {percent}% | mean | | | {means[0]} | | {means[1]} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
