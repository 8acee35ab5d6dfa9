"""Watches a long run: the memory of all its processes, the size of its folder, and its best objective.

python benchmarks/long_run.py MINUTES INSTANCE [options of teamsim run]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

SAMPLES = 10


def main(minutes: float, arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "run")
        command = [sys.executable, "-m", "teamsim", "run", *arguments, "--out", str(folder)]
        run = subprocess.Popen([*command, "--time", str(60 * minutes + 10)], stdout=subprocess.DEVNULL)
        print("minute  memory MB  folder kB  best")
        for sample in range(1, SAMPLES + 1):
            time.sleep(60 * minutes / SAMPLES)
            if run.poll() is not None:
                sys.exit("the run has ended early")
            parent = psutil.Process(run.pid)
            memory = sum(each.memory_info().rss for each in [parent, *parent.children()])
            stored = sum(each.stat().st_size for each in folder.glob("[!.]*"))
            best = (folder / "history.csv").read_text().splitlines()[-1].split(",")[3]
            print(
                f"{minutes * sample / SAMPLES:6g} {memory / 1e6:10.0f} {stored / 1e3:10.0f}  {best}",
                flush=True,
            )
        run.wait()


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2:])
