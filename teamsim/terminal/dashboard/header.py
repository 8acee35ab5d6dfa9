"""The two lines at the top of the dashboard: what is being solved, and how far the run has got."""

import time

from rich.text import Text

from teamsim.core.snapshot import Snapshot
from teamsim.files.display import printable, show_bound, show_number
from teamsim.terminal.widgets import bar, cell
from teamsim.workers.compile_status import CompileStatus

FRAME_SECONDS = 0.25
"""The least time between two frames."""

_SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"
_LOGO = " teamsim "
_LEAST_ABOUT_WIDTH = 7
_LEAST_COUNTERS_WIDTH = 32
"""The counters are padded to this, so that the bar keeps its length while they grow."""


def title_line(snapshot: Snapshot, width: int) -> Text:
    instance = snapshot.instance
    best = f" best {show_number(snapshot.objective)}{bound_text(snapshot)} "
    about = f" {instance.name} · n = {instance.size} · team {snapshot.team} · seed {snapshot.seed}"
    about_width = width - len(_LOGO) - len(best)
    if about_width < _LEAST_ABOUT_WIDTH:
        return Text(best.strip(), "bold green")
    return Text.assemble((_LOGO, "bold reverse"), cell(about, about_width), (best, "bold green reverse"))


def progress_line(snapshot: Snapshot, compiling: CompileStatus, width: int) -> Text:
    if compiling.is_compiling:
        spinner = _SPINNER[int(time.monotonic() / FRAME_SECONDS) % len(_SPINNER)]
        return Text(f" {spinner} {compiling_text(compiling)}", "yellow")
    counters = " " + " · ".join(_counters(snapshot)).ljust(_LEAST_COUNTERS_WIDTH)
    fraction = snapshot.stop.progress(snapshot.elapsed, snapshot.iterations, snapshot.work)
    bar_width = width - len(counters) - 2  # A space at each end of the line.
    return Text.assemble(" ", bar(fraction, bar_width, "green"), counters)


def _counters(snapshot: Snapshot) -> list[str]:
    stop = snapshot.stop
    seconds = f"{snapshot.elapsed:.1f}"
    if stop.time is not None:
        seconds += f" of {stop.time:g}"
    iterations = f"iteration {snapshot.iterations}"
    if stop.iterations is not None:
        iterations += f" of {stop.iterations}"
    counters = [f"{seconds} s", iterations]
    if stop.work is not None:
        counters.append(f"work {snapshot.work:.1f} of {stop.work:g}")
    if stop.target is not None:
        counters.append(f"target {stop.target:.10g}")
    return counters


def bound_text(snapshot: Snapshot) -> str:
    """To follow the best objective."""
    if snapshot.lower_bound is None:
        return ""
    return f", bound {show_bound(snapshot.objective, snapshot.lower_bound)}"


def compiling_text(status: CompileStatus) -> str:
    names = ", ".join(status.function_names())
    done = f"{status.functions_begun} parts in {status.seconds():.0f} s"
    return f"{status.describe()}: {done}, now {printable(names)}"
