"""A study's tables as people read them, for the terminal and the report alike."""

from typing import Literal, NamedTuple

from teamsim.files.display import show_number
from teamsim.studies.design.designs import COALITION_PREFIX
from teamsim.studies.statistics.inference import pairs_needed
from teamsim.studies.statistics.study_result import StudyResult, TidyRow, grouped

_UNITS = {"work": "s of work", "iterations": "iterations", "time": "s"}
_MEASURE_NAMES = {
    "anytime": "the primal integral (%)",
    "final": "the final gap (%)",
    "target": "the work to target",
}
_GAP_HEADER = ("mean gap %", "best gap %", "hits", "s to best")
_UNKNOWN = "-"


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    caption: str = ""


class Remark(NamedTuple):
    """A line that follows the tables."""

    label: Literal["beaten", "failed", "note"]
    text: str


def headline(result: StudyResult) -> str:
    what = f"ablation ({result.design})" if result.kind == "ablation" else "benchmark"
    instances = _count(len({row["instance"] for row in result.runs}), "instance")
    seeds = _count(len(result.seeds), "seed")
    budget = " or ".join(f"{limit:g} {_UNITS[name]}" for name, limit in result.budget.items())
    return f"{what}: {instances}, {seeds}, {budget} a run"


def measure_name(result: StudyResult) -> str:
    return _MEASURE_NAMES[result.measure]


def text_tables(result: StudyResult) -> list[TextTable]:
    """The details first, and the conclusion last."""
    if result.kind == "benchmark":
        return [_instance_table(result), _team_table(result)]
    if result.effects:
        return [_variant_table(result), _effect_table(result)]
    return [_variant_table(result)]


def remarks(result: StudyResult) -> list[Remark]:
    lines = [Remark("beaten", _describe_beaten(row)) for row in result.beaten]
    failures = grouped(result.failures, "instance", "variant", "error")
    for (instance, variant, error), rows in failures.items():
        seeds = ", ".join(str(row["seed"]) for row in rows)
        lines.append(Remark("failed", f"{instance}, {variant}, seed {seeds}: {error}"))
    if not result.complete:
        advice = "the study is unfinished; the same command, or `teamsim resume`, carries on"
        lines.append(Remark("note", advice))
    return lines + [Remark("note", note) for note in result.notes]


def _describe_beaten(row: TidyRow) -> str:
    values = f"{show_number(row['objective'])} against {show_number(row['reference'])}"
    if row["reference_is_proven"]:
        values += " (marked as proven: check the instance options)"
    return f"{row['instance']}: {values}, checked and kept in {row['file']}"


def _instance_table(result: StudyResult) -> TextTable:
    header = ["instance", "team", "n", "reference", "best", *_GAP_HEADER]
    rows = [
        [
            row["instance"],
            row["variant"],
            str(row["size"]),
            _objective(row["reference"]),
            _objective(row["best_objective"]),
            *_gap_cells(row),
        ]
        for row in result.instances
    ]
    if len(result.variants) == 1:
        team_column = header.index("team")
        for cells in [header, *rows]:
            del cells[team_column]
    return TextTable("Instances", header, rows)


def _team_table(result: StudyResult) -> TextTable:
    header = ["team", "mean objective", *_GAP_HEADER, "worst gap %", "work s", "CPU s"]
    rows = [
        [
            row["name"],
            _objective(row["mean_objective"]),
            *_gap_cells(row),
            _number(row["worst_gap"]),
            *_cost_cells(row),
        ]
        for row in result.variants
    ]
    return TextTable("Teams", header, rows, caption="In a mean gap, a beaten reference counts as 0.")


def _variant_table(result: StudyResult) -> TextTable:
    """The Shapley design's coalitions are left out: they are many, and each has only some of the seeds."""
    variants = result.variants
    if result.design == "shapley":
        variants = [row for row in variants if not row["name"].startswith(COALITION_PREFIX)]
    header = ["variant", "objective", "gap %", "integral", "to target", "reached", "work s", "CPU s"]
    rows = [
        [
            row["name"],
            _objective(row["mean_objective"]),
            _number(row["mean_gap"]),
            _number(row["mean_primal_integral"]),
            _number(row["mean_work_to_target"], ".3g"),
            f"{row['reached_target']}/{row['runs']}",
            *_cost_cells(row),
        ]
        for row in variants
    ]
    caption = "Means over the runs. Gaps and primal integrals are in % of the best found."
    return TextTable("Variants", header, rows, caption)


def _effect_table(result: StudyResult) -> TextTable:
    header = ["what", "credit", "effect", f"{100 * (1 - result.level):g}% range", "W-T-L", "p", "verdict"]
    rows = [
        [
            row["name"],
            _number(row["credit"], ".1%"),
            _number(row["effect"], "+.3f"),
            _interval(row["low"], row["high"]),
            f"{row['wins']}-{row['ties']}-{row['losses']}",
            _number(row["p_holm"]),
            row["verdict"],
        ]
        for row in result.effects
    ]
    needed = pairs_needed(comparisons=1, level=result.level)
    caption = (
        f"The effect is how much it lowers {measure_name(result)}. Its range needs "
        f"{needed} pairs that do not tie, and holds for each row alone. "
        "W-T-L counts the paired runs that it wins, ties (within 1%) and loses. p is Wilcoxon's, "
        'without the ties, after Holm\'s correction. "Not shown" means not at this sample size.'
    )
    return TextTable("Effects", header, rows, caption)


def _gap_cells(row: TidyRow) -> list[str]:
    """Under `_GAP_HEADER`."""
    return [
        _number(row["mean_gap"]),
        _number(row["best_gap"]),
        _UNKNOWN if row["mean_gap"] is None else f"{row['hits']}/{row['runs']}",
        _number(row["mean_seconds_to_best"], ".1f"),
    ]


def _cost_cells(row: TidyRow) -> list[str]:
    return [_number(row["mean_work"], ".3g"), _number(row["mean_cpu_seconds"], ".3g")]


def _count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number} {noun}s"


def _number(value: float | None, form: str = ".3f") -> str:
    return _UNKNOWN if value is None else format(value, form)


def _interval(low: float | None, high: float | None) -> str:
    return _UNKNOWN if low is None else f"{low:+.2f} {high:+.2f}"


def _objective(value: float | None) -> str:
    """A whole number in full, and any other to seven significant digits."""
    if isinstance(value, float):
        value = float(f"{value:.7g}")
    return show_number(value)
