"""Compares teamsim with the solvers on PyPI, at equal CPU time.

python benchmarks/peers.py DATA_FOLDER [--seconds 10] [--python PATH]

teamsim has two workers for the given time. Each peer has one core, in a process of its own, for twice as
long. `--python` is an interpreter that has ortools, pyvrp and elkai.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import teamsim
from teamsim.core.errors import Infeasible
from teamsim.loading.instances import read_instance
from teamsim.problems.pctsp.instance import Pctsp
from teamsim.studies.design.suite import read_suite
from teamsim.studies.statistics.measures import gap

PEERS = ("or-tools", "pyvrp", "elkai")
GRACE_SECONDS = 3
"""For a peer's start-up and its copy of the matrix."""
CASES = {
    "pctsp-quota": ["rd400-set2-50.txt", "pr1002-set2-50.txt"],
    "pctsp-asymmetric": ["ftv170-50.pctsp"],
    "tsplib": ["ftv170.atsp", "rat783.tsp", "pr2392.tsp"],
}
NO_MINIMUM = "pctsp-matrix/problem_300_100_1000_10000.pctsp"
"""Solved with no minimum prize, which PyVRP cannot express."""


def peer_objective(instance: Pctsp, seconds: float, python: str, peer: str) -> float | str:
    """The peer's tours are evaluated by teamsim's check."""
    if not instance.plain and (peer == "elkai" or (peer == "pyvrp" and instance.min_prize)):
        return "n/a"
    everyone = np.arange(instance.size)
    with tempfile.NamedTemporaryFile(suffix=".npz") as file:
        np.savez(
            file.name,
            costs=instance.costs(everyone[:, None], everyone),
            prizes=instance.prizes,
            penalties=instance.penalties,
            min_prize=instance.min_prize,
            root=instance.root or 0,
            plain=instance.plain,
        )
        command = [python, str(Path(__file__).with_name("peer_solvers.py")), peer, file.name, str(seconds)]
        try:
            output = subprocess.check_output(command, timeout=seconds + GRACE_SECONDS)
        except subprocess.TimeoutExpired as stopped:
            output = stopped.output or b""
        except subprocess.CalledProcessError:
            return "failed"
    try:
        return min(
            (instance.objective(np.array(json.loads(line))) for line in output.splitlines()), default="none"
        )
    except Infeasible:
        return "infeasible"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--python", default=sys.executable)
    arguments = parser.parse_args()
    cases: list[tuple[str, float | None]] = [
        (row.file, row.value)
        for folder, names in CASES.items()
        for row in read_suite(arguments.data / folder / "values.csv")
        if row.name in names
    ]
    print("| Instance | Reference | teamsim |", " | ".join(PEERS), "|\n" + "|---" * (3 + len(PEERS)) + "|")
    for file, reference in [*cases, (str(arguments.data / NO_MINIMUM), None)]:
        instance = read_instance(file)
        assert isinstance(instance, Pctsp)
        ours = teamsim.solve(file, time=arguments.seconds, workers=2).objective
        assert ours is not None
        with ThreadPoolExecutor(2) as threads:
            found = [
                ours,
                *threads.map(
                    partial(peer_objective, instance, 2 * arguments.seconds, arguments.python), PEERS
                ),
            ]
        best = reference or min(each for each in found if not isinstance(each, str))
        cells = [each if isinstance(each, str) else f"{gap(each, best):.2f}%" for each in found]
        print(f"| {Path(file).name} | {best} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
