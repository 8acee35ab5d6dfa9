"""Writes random Euclidean instances and a table of them for `teamsim bench`.

python benchmarks/euclidean_suite.py SIZE COUNT FOLDER
"""

import sys
from pathlib import Path

from teamsim.problems.pctsp.generators import euclidean

if __name__ == "__main__":
    size, count, folder = int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3])
    folder.mkdir(parents=True)
    for seed in range(count):
        (folder / f"{seed}.pctsp").write_text(euclidean(size, seed, {}))
    (folder / "values.csv").write_text("file,value\n" + "".join(f"{seed}.pctsp,\n" for seed in range(count)))
