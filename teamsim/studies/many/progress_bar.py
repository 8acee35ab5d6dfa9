"""The progress bar of `solve_many`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

ShowProgress = Callable[[int, str], None]
"""Takes how many instances are done, and why none is finishing, if there is a reason."""


@contextmanager
def progress_bar(total: int, is_wanted: bool | None) -> Iterator[ShowProgress]:
    """On standard error. With None, only if that is a terminal or a notebook."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not (console.is_terminal or console.is_jupyter if is_wanted is None else is_wanted):
        yield lambda done, status: None
        return
    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    # Redirecting would send what the program prints to standard error.
    with progress.Progress(*columns, console=console, refresh_per_second=4, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, status: bar.update(task, completed=done, description=status)
