"""`teamsim.plot`."""

from matplotlib.figure import Figure

from teamsim.core.errors import InputError
from teamsim.running.result import Result
from teamsim.studies.report import figures, tables
from teamsim.studies.report.page import run_plates
from teamsim.studies.statistics.summary import StudyResult

_WHY_MISSING = {
    "solution": "the solution cannot be drawn, because the instance has no coordinates",
    "histogram": "this problem has no histogram",
    "effects": "effects come from ablate, not from solve",
}


def plot(result: Result | StudyResult, kind: str | None = None) -> Figure:
    """A matplotlib figure, as in the report. A notebook shows it, and its `savefig` writes it to a file.

    For a run, `kind` is "solution" (the default, where there is a picture), "convergence" or "credit". An
    ablation has its "effects".
    """
    with figures.styled():
        if isinstance(result, StudyResult):
            made = {"effects": figures.effects_figure(result.effects, tables.measure_name(result))}
        elif not isinstance(result, Result) or (trajectory := vars(result)["trajectory"]) is None:
            raise InputError("plot takes what solve or ablate returned, with a solution")
        else:
            plates = run_plates(trajectory, [each.name for each in result.agents], result.iterations)
            made = {each.name: each.figure for each in plates}
    if kind is not None and kind not in made:
        if isinstance(result, Result) and kind in _WHY_MISSING:
            raise InputError(f"{_WHY_MISSING[kind]}; this run's plots are: {', '.join(made)}")
        raise InputError.unknown("plot", kind, made)
    return made[kind or next(iter(made))]
