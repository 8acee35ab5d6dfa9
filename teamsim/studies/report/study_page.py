"""The contents of the report on a study."""

import numpy as np

from teamsim.core.problem import Array
from teamsim.files.writing import read_json
from teamsim.studies.design.plan import STUDY_FORMAT, Plan, Variant
from teamsim.studies.execution.record import CurvePoint
from teamsim.studies.execution.study_folder import SUMMARY_FILE, StudyFolder
from teamsim.studies.report import study_figures, tables
from teamsim.studies.report.contents import CaptionedFigure, Page, Section
from teamsim.studies.statistics.evidence import Evidence
from teamsim.studies.statistics.measures import Horizon, gap
from teamsim.studies.statistics.study_result import known
from teamsim.studies.statistics.summary import summarise

_AXIS_TITLES = {"work": "work, s", "iterations": "iteration", "time": "time, s"}
_MOST_NAMES_IN_TITLE = 3
_GRID_POINTS = 120
_GRID_SPAN = 100
"""The convergence figure begins at the horizon divided by this."""


def study_page(folder: StudyFolder) -> Page:
    plan, records = folder.plan(), folder.records()
    result = summarise(plan, records)
    summary_file = folder.path / SUMMARY_FILE
    if summary_file.exists():
        result.beaten.extend(read_json(summary_file, "study", STUDY_FORMAT)["beaten"])

    sections: list[Section] = []
    if known(result.effects, "effect"):
        figure = study_figures.effects_figure(result.effects, result.measure)
        caption = "Means, with confidence intervals where enough pairs of runs do not tie."
        sections.append(CaptionedFigure("effects", "What earns its place", figure, caption))
    if plan.kind == "benchmark" and known(result.instances, "mean_gap"):
        sections.append(CaptionedFigure("gaps", "Gaps by size", study_figures.gaps_figure(result.instances)))
    sections += reversed(tables.text_tables(result))  # A terminal shows the conclusion last, a page first.
    convergence = _convergence(Evidence(plan, records))
    if convergence is not None:
        sections.append(convergence)
    return Page(
        title=_title(plan),
        subtitle=tables.headline(result),
        facts={},
        sections=sections,
        remarks=tables.remarks(result),
        command=plan.command,
        versions=plan.versions,
    )


def _title(plan: Plan) -> str:
    names = [case.name for case in plan.cases]
    if len(names) > _MOST_NAMES_IN_TITLE:
        names = [*names[:_MOST_NAMES_IN_TITLE], "…"]
    return ", ".join(names)


def _convergence(evidence: Evidence) -> CaptionedFigure | None:
    """Of the variants that are run on every seed, since only those compare."""
    plan = evidence.plan
    horizon = Horizon.of(plan.stop)
    grid = _grid(horizon)
    gaps = {}
    for variant in plan.variants:
        if variant.seeds == plan.seeds:
            curves = _gap_curves(evidence, variant, horizon, grid)
            if curves:
                gaps[variant.name] = np.array(curves)
    if not gaps:
        return None
    caption = "The median run and the middle half of the runs."
    if len(gaps) > 1:
        caption += f" Grey is {next(iter(gaps))}."
    figure = study_figures.bands_figure(grid, gaps, _AXIS_TITLES[horizon.axis])
    return CaptionedFigure("convergence", "Convergence", figure, caption)


def _grid(horizon: Horizon) -> Array:
    if horizon.limit == 0:
        return np.ones(1)
    return np.geomspace(horizon.limit / _GRID_SPAN, horizon.limit, _GRID_POINTS)


def _gap_curves(evidence: Evidence, variant: Variant, horizon: Horizon, grid: Array) -> list[Array]:
    curves = []
    for record in evidence.runs_of(variant):
        reference = evidence.references[record.case]
        if record.error is None and reference is not None:
            curves.append(gaps_on_grid(record.curve, reference, horizon, grid))
    return curves


def gaps_on_grid(curve: list[CurvePoint], reference: float, horizon: Horizon, grid: Array) -> Array:
    """The gap of a run's best so far at each point of the grid, and NaN before its first solution."""
    gaps = np.array([gap(point.objective, reference) for point in curve])
    found_so_far = np.searchsorted([horizon.position(point) for point in curve], grid, side="right")
    return np.where(found_so_far > 0, gaps[found_so_far - 1], np.nan)
