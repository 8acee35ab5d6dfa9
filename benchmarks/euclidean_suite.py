"""Writes random Euclidean instances and a table of them for `teamsim bench`.

python benchmarks/euclidean_suite.py SIZE COUNT FOLDER
"""

import sys
from pathlib import Path

from teamsim.problems.pctsp.generators import euclidean


def main(size: int, count: int, folder: Path) -> None:
    folder.mkdir(parents=True)
    table = "file,value\n"
    for seed in range(count):
        name = f"{seed}.pctsp"
        (folder / name).write_text(euclidean(size, seed, {}))
        table += f"{name},\n"  # No reference value is known.
    (folder / "values.csv").write_text(table)


if __name__ == "__main__":
    main(size=int(sys.argv[1]), count=int(sys.argv[2]), folder=Path(sys.argv[3]))
