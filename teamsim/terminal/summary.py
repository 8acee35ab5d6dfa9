"""What stays on the screen when a run has ended."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from teamsim.files.display import printable, show_bound, show_number
from teamsim.running.result import Result, tracebacks_in

_REASONS = {
    "time": "the time limit",
    "iterations": "the iteration limit",
    "work": "the work limit",
    "target": "the target",
    "optimal": "a proof that it is optimal",
    "exhausted": "the agents, who have nothing left to do",
    "interrupted": "an interrupt",
}


def plain_table(first: str, *figures: str) -> Table:
    """A column of names, then columns of figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column(first, overflow="fold")
    for title in figures:
        table.add_column(title, justify="right", no_wrap=True)
    return table


def add_row(table: Table, *cells: object) -> None:
    table.add_row(*(each if isinstance(each, Text) else Text(printable(each)) for each in cells))


def print_line(console: Console, label: str, text: object, style: str = "") -> None:
    console.print(Text.assemble((f"{label:10}", "bold"), (printable(text), style)), soft_wrap=True)


def print_notes(console: Console, notes: list[str]) -> None:
    for note in notes:
        print_line(console, "note", note, "yellow")


def print_summary(console: Console, result: Result, facts: dict[str, str]) -> None:
    if tracebacks := tracebacks_in(result):
        console.out(tracebacks)
    table = plain_table("agent", "jobs", "cpu s", "offered", "accepted", "new bests", "credit")
    for each in (agent for agent in result.agents if agent.jobs or agent.offered):
        counts = (each.offered, each.accepted, each.new_bests)
        add_row(table, each.name, each.jobs, f"{each.cpu_seconds:.2f}", *counts, f"{each.credit:.1%}")
    console.print(table)
    console.print()
    if result.objective is None:
        print_line(console, "best", "none yet")
    else:
        print_line(
            console, "best", f"{show_number(result.objective)} after {result.seconds_to_best:.1f} s", "green"
        )
    if result.lower_bound is not None:
        print_line(console, "bound", show_bound(result.objective, result.lower_bound))
    if facts:
        print_line(console, "solution", ", ".join(f"{label} {value}" for label, value in facts.items()))
    print_line(
        console,
        "stopped",
        f"by {_REASONS[result.stop]}: {result.seconds:.1f} s, {result.iterations} iterations",
    )
    print_line(
        console,
        "run",
        f"{result.instance}, team {result.team}, seed {result.seed}, digest {result.digest[:12]}",
    )
    if result.run_dir:
        print_line(console, "saved in", result.run_dir)
    print_notes(console, result.notes)
