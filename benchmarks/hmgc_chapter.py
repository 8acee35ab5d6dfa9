"""Compares HMGC's successive form with the local search that it calls, on covering codes and on tours.

    python benchmarks/hmgc_chapter.py

The chapter has no results, and does not describe its tabu search. So the one here is our own.
"""

from collections.abc import Sequence
from typing import Any

from papers import MINIMUM_PERCENTS, conclude, dissertation_instance, excess, print_table, worth_cell

import teamsim
from teamsim.loading.team_file import load_team
from teamsim.loading.team_syntax import team_to_table

CODES = ["code:q=3,n=6,r=1", "code:q=3,n=7,r=1", "code:q=2,n=10,r=1", "code:q=5,n=4,r=1", "code:q=4,n=5,r=1"]
TOUR_SIZE = 200
PAIRS = 30
WORK = 1.0
AS_WRITTEN = "hmgc-as-written"


def with_hmgc_parameters(name: str, **parameters: float) -> dict[str, Any]:
    return {"name": name, "extends": AS_WRITTEN, "agents": {"hmgc": {"parameters": parameters}}}


def local_search_alone(problem: str, function: str) -> dict[str, Any]:
    """The team as written, with the local search in the place of HMGC."""
    table = team_to_table(load_team(AS_WRITTEN, problem).spec)
    table["agents"][function] = table["agents"].pop("hmgc") | {"parameters": {}}
    return table | {"name": function}


def compare(instances: Sequence[str | teamsim.Instance], baseline: dict[str, Any], subject: str) -> None:
    # Columns may have nothing in common at a similarity of 0. That leaves one, whose duals are all 0.
    others = [
        with_hmgc_parameters("one transformation", depth=1),
        with_hmgc_parameters("none", similarity=0.0),
    ]
    study = teamsim.ablate(
        instances, team=[baseline, AS_WRITTEN, *others], seeds=PAIRS // len(instances), work=WORK
    )
    labels = [
        f"`{AS_WRITTEN}`",
        "Back to the true costs after each transformation",
        "The same searches with no transformation",
    ]
    first, *variants = study.variants
    rows = [[f"`{first['name']}` alone", f"{first['mean_gap']:.2f}%", "", ""]]
    for label, variant, effect in zip(labels, variants, study.effects, strict=True):
        above = excess(study, variant["name"], first["name"])
        rows.append([label, f"{variant['mean_gap']:.2f}%", str(above), worth_cell(effect)])
    print_table([f"On {subject}", "Gap to the best found", "Ends above the first", "Worth"], rows)
    above = excess(study, AS_WRITTEN, first["name"])
    conclude(
        f"HMGC as written beats its local search on {subject}",
        confirmed=above.high < 0,
        refuted=above.low > 0,
    )


def main() -> None:
    compare(CODES, local_search_alone("covering", "reactive-tabu"), "codes")
    tours = [dissertation_instance(TOUR_SIZE, percent) for percent in MINIMUM_PERCENTS]
    compare(tours, local_search_alone("pctsp", "kick-search"), "tours")


if __name__ == "__main__":
    main()
