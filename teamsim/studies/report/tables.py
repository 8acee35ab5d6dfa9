"""A study's tables as people read them, for the terminal and the report alike."""

from typing import Any, NamedTuple

from teamsim.files.display import show_number
from teamsim.studies.statistics.inference import pairs_needed
from teamsim.studies.statistics.summary import StudyResult

_UNITS = {"work": "s of work", "iterations": "iterations", "time": "s"}
_MEASURES = {
    "anytime": "the primal integral (%)",
    "final": "the final gap (%)",
    "target": "the work to target",
}


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    caption: str = ""


def headline(result: StudyResult) -> str:
    instances = len({row["instance"] for row in result.runs})
    budget = " or ".join(f"{limit:g} {_UNITS[name]}" for name, limit in result.budget.items())
    what = f"ablation ({result.design})" if result.kind == "ablation" else "benchmark"
    return f"{what}: {_count(instances, 'instance')}, {_count(len(result.seeds), 'seed')}, {budget} a run"


def measure_name(result: StudyResult) -> str:
    return _MEASURES[result.measure]


def text_tables(result: StudyResult) -> list[TextTable]:
    if result.kind == "benchmark":
        return [_instance_table(result), _team_table(result)]
    return [_variant_table(result), *([_effect_table(result)] if result.effects else [])]


def remarks(result: StudyResult) -> list[tuple[str, str]]:
    """Labelled lines to follow the tables."""
    lines = []
    for each in result.beaten:
        doubt = " (marked as proven: check the instance options)" if each["reference_is_proven"] else ""
        values = f"{show_number(each['objective'])} against {show_number(each['reference'])}{doubt}"
        lines.append(("beaten", f"{each['instance']}: {values}, checked and kept in {each['file']}"))
    seeds: dict[tuple[str, str, str], list[str]] = {}
    for each in result.failures:
        seeds.setdefault((each["instance"], each["variant"], each["error"]), []).append(str(each["seed"]))
    for (instance, variant, error), failed in seeds.items():
        lines.append(("failed", f"{instance}, {variant}, seed {', '.join(failed)}: {error}"))
    if not result.complete:
        lines.append(("note", "the study is unfinished; the same command, or `teamsim resume`, carries on"))
    return lines + [("note", note) for note in result.notes]


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _fixed(value: float | None, form: str = ".3f") -> str:
    return "-" if value is None else format(value, form)


def _range(low: float | None, high: float | None) -> str:
    return "-" if low is None else f"{low:+.2f} {high:+.2f}"


def _objective(value: float | None) -> str:
    return show_number(value if value is None or isinstance(value, int) else float(f"{value:.7g}"))


def _gap_cells(row: dict[str, Any]) -> list[str]:
    hits = "-" if row["mean_gap"] is None else f"{row['hits']}/{row['runs']}"
    return [
        _fixed(row["mean_gap"]),
        _fixed(row["best_gap"]),
        hits,
        _fixed(row["mean_seconds_to_best"], ".1f"),
    ]


def _instance_table(result: StudyResult) -> TextTable:
    several = len(result.variants) > 1
    header = [
        "instance",
        *["team"] * several,
        "n",
        "reference",
        "best",
        "mean gap %",
        "best gap %",
        "hits",
        "s to best",
    ]
    rows = [
        [row["instance"], *[row["variant"]] * several, str(row["size"]), _objective(row["reference"])]
        + [_objective(row["best_objective"]), *_gap_cells(row)]
        for row in result.instances
    ]
    return TextTable("Instances", header, rows)


def _team_table(result: StudyResult) -> TextTable:
    header = ["team", "mean objective", "mean gap %", "best gap %", "hits", "s to best", "worst gap %"]
    rows = [
        [row["name"], _objective(row["mean_objective"]), *_gap_cells(row), _fixed(row["worst_gap"])]
        for row in result.variants
    ]
    return TextTable("Teams", header, rows, "In a mean gap, a beaten reference counts as 0.")


def _variant_table(result: StudyResult) -> TextTable:
    rows = [
        [
            row["name"],
            _objective(row["mean_objective"]),
            _fixed(row["mean_gap"]),
            _fixed(row["mean_primal_integral"]),
        ]
        + [_fixed(row["mean_work_to_target"], ".3g"), f"{row['reached_target']}/{row['runs']}"]
        for row in result.variants
        if not row["name"].startswith("only:") or result.design != "shapley"
    ]
    header = ["variant", "objective", "gap %", "integral", "to target", "reached"]
    return TextTable(
        "Variants", header, rows, "Means over the runs. Gaps and primal integrals are in % of the best found."
    )


def _effect_table(result: StudyResult) -> TextTable:
    rows = [
        [row["name"], _fixed(row["credit"], ".1%"), _fixed(row["effect"], "+.3f")]
        + [_range(row["low"], row["high"])]
        + [f"{row['wins']}-{row['ties']}-{row['losses']}", _fixed(row["p_holm"]), row["verdict"]]
        for row in result.effects
    ]
    header = ["what", "credit", "effect", f"{100 * (1 - result.level):g}% range", "W-T-L", "p", "verdict"]
    caption = (
        f"The effect is how much it lowers {measure_name(result)}. Its range needs "
        f"{pairs_needed(1, result.level)} pairs that do not tie, and holds for each row alone. "
        "W-T-L counts the paired runs that it wins, ties (within 1%) and loses. p is Wilcoxon's, "
        'without the ties, after Holm\'s correction. "Not shown" means not at this sample size.'
    )
    return TextTable("Effects", header, rows, caption)
