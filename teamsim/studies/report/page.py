"""Writes one self-contained HTML page for a run or a study. It runs none of the code that they name."""

import base64
import io
import shlex
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
from matplotlib.figure import Figure

from teamsim.core.credit import Improvement
from teamsim.core.errors import InputError
from teamsim.core.problem import Instance, Solution
from teamsim.files.display import printable, show_bound, show_number
from teamsim.files.writing import read_json, write_atomically
from teamsim.loading import plugins
from teamsim.loading.solutions import described_solution
from teamsim.running.result import Trajectory
from teamsim.running.run_folder import RunFolder
from teamsim.studies.design.plan import STUDY_FORMAT, Plan
from teamsim.studies.execution.study_folder import Records, StudyFolder, is_study
from teamsim.studies.report import figures, tables
from teamsim.studies.report.tables import TextTable
from teamsim.studies.report.team_figure import team_figure
from teamsim.studies.statistics import measures
from teamsim.studies.statistics.summary import references, runs_of, summarise

FIGURE_FORMATS = ("svg", "png")
_AXIS_TITLES = {"work": "work, s", "iterations": "iteration", "time": "time, s"}


class Plate(NamedTuple):
    """A figure with its words."""

    name: str
    title: str
    figure: Figure
    caption: str = ""


class Page(NamedTuple):
    title: str
    subtitle: str
    facts: dict[str, str]
    sections: list[Plate | TextTable]
    remarks: list[tuple[str, str]]
    command: str | None
    versions: dict[str, str]


def build_page(folder: Path) -> Page:
    try:
        with figures.styled():
            return _study_page(StudyFolder(folder)) if is_study(folder) else _run_page(RunFolder(folder))
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError.at(folder, None, f"its files do not fit together ({error!r})") from None


def write_report(folder: Path, out: Path | None = None, figure_format: str = "svg") -> Path:
    """The figures are also saved, in a folder beside the page."""
    if figure_format not in FIGURE_FORMATS:
        raise InputError.unknown("figure format", figure_format, FIGURE_FORMATS)
    page = build_page(folder)
    out = folder / "report.html" if out is None else out
    beside = out.with_name(f"{out.stem}-figures")
    images = {}
    try:
        beside.mkdir(parents=True, exist_ok=True)
        for plate in (each for each in page.sections if isinstance(each, Plate)):
            svg = _rendered(plate.figure, "svg")
            images[plate.name] = base64.b64encode(svg).decode()
            saved = svg if figure_format == "svg" else _rendered(plate.figure, figure_format)
            write_atomically(beside / f"{plate.name}.{figure_format}", saved)
        environment = jinja2.Environment(autoescape=True, trim_blocks=True, finalize=printable)
        template = environment.from_string(
            files(__package__).joinpath("report.html").read_text(encoding="utf-8")
        )
        write_atomically(out, template.render(page=page, images=images))
    except OSError as error:
        raise InputError.at(
            out, None, f"it cannot be written: {error.strerror}; choose another --out"
        ) from None
    return out


def _rendered(figure: Figure, form: str) -> bytes:
    buffer = io.BytesIO()
    with figures.styled():
        figure.savefig(buffer, format=form, dpi=160, metadata={"Date": None} if form == "svg" else None)
    return buffer.getvalue()


def _run_page(folder: RunFolder) -> Page:
    """Of a problem that is not installed, the page lacks only what the problem would draw and measure."""
    settings, result = folder.settings(), folder.result()
    if result["solution"] is None:
        raise InputError.at(folder.path, None, "the run has no solution to report")
    objective, last = result["objective"], result["iterations"]
    remarks = [("note", note) for note in result["notes"]]
    sections: list[Plate | TextTable] = []
    facts, is_drawn, command = {}, False, None
    if settings.problem in plugins.problem_names():
        instance = folder.instance()
        solution = described_solution(instance, result["solution"], str(folder.path / "result.json"))
        objective, facts = instance.objective(solution), instance.facts(solution)
        sections += _solution_plates(instance, solution)
        is_drawn = instance.drawing(solution) is not None
        command = shlex.join(["teamsim", "replay", str(folder.path)])
    else:
        remarks.append(
            ("note", f"{settings.problem} is not installed, so the solution was not checked again")
        )
    if not is_drawn:
        listing = [[key, printable(items)[:5000]] for key, items in result["solution"].items()]
        sections.insert(0, TextTable("The solution", [], listing))
    credit = {agent["name"]: agent["credit"] for agent in result["agents"]}
    sections += [
        *_history_plates(folder.history(), list(credit), last),
        Plate("team", "The team", team_figure(folder.team(), credit), "Arrows show how solutions flow."),
        _agent_table(result["agents"]),
    ]
    facts = {"objective": show_number(objective), **facts}
    if result["lower_bound"] is not None:
        facts["lower bound"] = show_bound(objective, result["lower_bound"])
    facts |= {"best after": f"{result['seconds_to_best']:.1f} s", "stopped by": result["stop"]}
    subtitle = f"{settings.problem}, team {settings.team}, seed {settings.seed}"
    subtitle += f", {last} iterations in {result['seconds']:.1f} s"
    return Page(settings.instance, subtitle, facts, sections, remarks, command, settings.versions)


def run_plates(trajectory: Trajectory, agents: list[str], iterations: int) -> Iterator[Plate]:
    yield from _solution_plates(trajectory.instance, trajectory.solution)
    yield from _history_plates(trajectory.history, agents, iterations)


def _solution_plates(instance: Instance, solution: Solution) -> Iterator[Plate]:
    if drawing := instance.drawing(solution):
        yield Plate("solution", "The solution", figures.solution_figure(drawing))
    if histogram := instance.histogram(solution):
        yield Plate("histogram", histogram.title.capitalize(), figures.histogram_figure(histogram))


def _history_plates(history: list[Improvement], agents: list[str], iterations: int) -> Iterator[Plate]:
    gaps = [measures.gap(row.objective, history[-1].objective) for row in history]
    yield Plate(
        "convergence",
        "Convergence",
        figures.convergence_figure(history, gaps, iterations),
        "A dot is a new best.",
    )
    caption = "Each agent's share of the improvement so far, along the ancestry of the best solutions."
    yield Plate("credit", "Credit over time", figures.credit_figure(history, agents, iterations), caption)


def _agent_table(agents: list[dict[str, Any]]) -> TextTable:
    counts = ["jobs", "offered", "accepted", "new_bests"]
    rows = [
        [
            each["name"],
            *(str(each[key]) for key in counts),
            f"{each['cpu_seconds']:.2f}",
            f"{each['credit']:.1%}",
        ]
        for each in agents
    ]
    return TextTable("Agents", ["agent", *(key.replace("_", " ") for key in counts), "CPU s", "credit"], rows)


def _study_page(folder: StudyFolder) -> Page:
    plan, records = folder.plan(), folder.records()
    result = summarise(plan, records)
    if (folder.path / "summary.json").exists():
        result.beaten.extend(read_json(folder.path / "summary.json", "study", STUDY_FORMAT)["beaten"])
    sections: list[Plate | TextTable] = []
    if any(effect["effect"] is not None for effect in result.effects):
        figure = figures.effects_figure(result.effects, tables.measure_name(result))
        caption = "Means, with confidence intervals where enough pairs of runs do not tie."
        sections.append(Plate("effects", "What earns its place", figure, caption))
    if plan.kind == "benchmark" and any(row["mean_gap"] is not None for row in result.instances):
        sections.append(Plate("gaps", "Gaps by size", figures.gaps_figure(result.instances)))
    sections += tables.text_tables(result)[::-1]
    if bands := _bands(plan, records):
        sections.append(bands)
    names = ", ".join(case.name for case in plan.cases[:3]) + (", …" if len(plan.cases) > 3 else "")
    return Page(
        names, tables.headline(result), {}, sections, tables.remarks(result), plan.command, plan.versions
    )


def _bands(plan: Plan, records: Records) -> Plate | None:
    axis, best = measures.axis_of(plan.stop), references(plan, records)
    budget = getattr(plan.stop, axis)
    grid = np.geomspace(budget / 100, budget, 120) if budget else np.ones(1)
    gaps = {}
    for variant in (each for each in plan.variants if each.seeds == plan.seeds):
        curves = []
        for _, record in runs_of(plan, records, variant):
            if record.error is None and (reference := best.get(record.case)) is not None:
                heights = np.array([measures.gap(point.objective, reference) for point in record.curve])
                reached = np.searchsorted([getattr(point, axis) for point in record.curve], grid, "right")
                curves.append(np.where(reached > 0, heights[reached - 1], np.nan))
        if curves:
            gaps[variant.name] = np.array(curves)
    if not gaps:
        return None
    caption = "The median run and the middle half of the runs."
    caption += f" Grey is {next(iter(gaps))}." if len(gaps) > 1 else ""
    return Plate("convergence", "Convergence", figures.bands_figure(grid, gaps, _AXIS_TITLES[axis]), caption)
