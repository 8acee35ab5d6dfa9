"""Measures the engine's overheads and response times, through the command line, on an idle machine.

python benchmarks/engine.py DATA_FOLDER
"""

import csv
import json
import os
import pty
import signal
import statistics
import subprocess
import sys
import tempfile
import termios
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

TEAMSIM = [sys.executable, "-m", "teamsim"]
REPEATS = 3
ITERATIONS = 900


@contextmanager
def screen(rows: int, columns: int) -> Iterator[int]:
    """A terminal whose output is read and thrown away."""
    reader, writer = pty.openpty()
    termios.tcsetwinsize(writer, (rows, columns))

    def drain() -> None:
        with suppress(OSError):
            while os.read(reader, 65536):
                pass

    threading.Thread(target=drain, daemon=True).start()
    try:
        yield writer
    finally:
        os.close(writer)


def run(arguments: list[str], terminal: int = subprocess.DEVNULL, **env: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as out:
        command = [*TEAMSIM, "run", *arguments, "--json", "--out", out]
        environment = os.environ | {"TERM": "xterm-256color"} | env
        stdin = None if terminal < 0 else terminal
        result = json.loads(subprocess.check_output(command, stdin=stdin, stderr=terminal, env=environment))
        with Path(out, "history.csv").open() as history:
            return result | {"first_solution": float(next(csv.DictReader(history))["seconds"])}


def speed(base: list[str], workers: int, terminal: int = subprocess.DEVNULL) -> tuple[float, float]:
    """The seconds from the first solution to the end, and the part of the workers' time in heuristics."""
    result = run([*base, "--workers", str(workers), "--iterations", str(ITERATIONS)], terminal)
    seconds = result["seconds"] - result["first_solution"]
    cpu = sum(agent["cpu_seconds"] for agent in result["agents"] if agent["role"] == "agent")
    return seconds, cpu / (workers * seconds)


def interrupt_delay(base: list[str]) -> float:
    with tempfile.TemporaryDirectory() as out:
        process = subprocess.Popen([*TEAMSIM, "run", *base, "--out", out], stdout=subprocess.DEVNULL)
        time.sleep(3)
        began = time.monotonic()
        process.send_signal(signal.SIGINT)
        process.wait()
        return time.monotonic() - began


def wall_time(*arguments: str) -> float:
    began = time.monotonic()
    subprocess.run([*TEAMSIM, *arguments], stdout=subprocess.DEVNULL, check=True)
    return time.monotonic() - began


def main(data: Path) -> None:
    base = [str(data / "pctsp-generated" / "t500-50.pctsp"), "--team", "classic"]
    with tempfile.TemporaryDirectory() as cache:
        began = time.monotonic()
        run([*base, "--iterations", "100"], TEAMSIM_CACHE=cache)
        print(f"first run, with compilation  {time.monotonic() - began:.1f} s")
    run([*base, "--iterations", "100"])
    figures: dict[str, list[float]] = {}
    for _ in range(REPEATS):
        one, (two, in_kernels) = speed(base, 1)[0], speed(base, 2)
        with screen(24, 80) as small, screen(60, 200) as large:
            # The loss of time in kernels, which a change in the machine's speed does not disturb.
            costs = [1 - speed(base, 2, each)[1] / in_kernels for each in (small, large)]
        for name, value in {
            "--help, s": wall_time("--help"),
            "first solution, s": run([*base, "--iterations", "1"])["seconds"],
            "Ctrl-C to exit, s": interrupt_delay(base),
            "in kernels, %": 100 * in_kernels,
            "two workers against one": one / two,
            "dashboard at 80x24, %": 100 * costs[0],
            "dashboard at 200x60, %": 100 * costs[1],
        }.items():
            figures.setdefault(name, []).append(value)
    for name, values in figures.items():
        print(f"{name:28} {statistics.median(values):.2f}  ({min(values):.2f} to {max(values):.2f})")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
