"""A worth, and a study's conclusions, in plain words."""

from teamsim.studies.statistics.answers import NEED_EACH_OTHER, STAND_IN
from teamsim.studies.statistics.findings import FAILED, HELPS, HURTS, IDLE, NO_EFFECT, UNDECIDED
from teamsim.studies.statistics.study_result import StudyResult, TidyRow

UNKNOWN = "-"
_SIGNS = {"at least": "≥", "at most": "≤", None: ""}
_SHOWN_FACTORS = (0.01, 100)
_MOST_NAMED = 4


def show_factor(factor: float) -> str:
    """Near 1 the second decimal matters, and far from it no decimal does."""
    least, most = _SHOWN_FACTORS
    if not least <= factor <= most:
        return "0" if factor < least else f">{most}"
    if factor < 2:
        return f"{factor:.2f}"
    return f"{factor:.1f}" if factor < 10 else f"{factor:.0f}"


def show_worth(row: TidyRow, prefix: str = "") -> str:
    """`prefix` chooses among a row's worths: "", "bound_" or "memory_"."""
    if row[f"{prefix}worth"] is None or row[f"{prefix}finding"] in (IDLE, FAILED):
        return UNKNOWN
    return _SIGNS[row[f"{prefix}worth_is"]] + show_factor(row[f"{prefix}worth"])


def show_interval(row: TidyRow, column: str = "worth") -> str:
    if row[f"{column}_low"] is None or row["finding"] in (IDLE, FAILED):
        return UNKNOWN
    return f"{show_factor(row[f'{column}_low'])} to {show_factor(row[f'{column}_high'])}"


def worth_sentence(row: TidyRow, design: str) -> str:
    """Such as: without edge-assembly the team needs 2.8 times the work (2.3 to 3.5)."""
    factor = " ".join(filter(None, [row["worth_is"], show_factor(row["worth"])]))
    work = f"{factor} times the work ({show_interval(row)})"
    if design in ("sweep", "grid"):
        return f"the team as it is needs {work} that it needs with {row['name']}"
    if design == "compare":
        name, _, first = row["name"].removesuffix(")").rpartition(" (against ")
        return f"{first} needs {work} that {name} needs"
    if design == "phases":
        return f"without {row['name']} in the {row['phase']} phase the team needs {work}"
    team = "the team" if design in ("leave-one-out", "pairs") else "a part of the team"
    return f"without {row['name']} {team} needs {work}"


def conclusions(result: StudyResult) -> list[str]:
    """Two or three sentences, or none if nothing was compared."""
    rows = [row for row in result.effects if row.get("relation") is None]
    decided = [row for row in rows if row["finding"] in (HELPS, HURTS)]
    sentences = []
    if decided:
        helpful = [row for row in decided if row["finding"] == HELPS]
        lead = max(helpful, key=_by_worth) if helpful else min(decided, key=_by_worth)
        sentence = worth_sentence(lead, result.design)
        sentences.append(
            f"{sentence}." if result.design == "compare" else f"{sentence[0].upper()}{sentence[1:]}."
        )
    elif rows:
        sentences.append("Nothing is shown to help or to hurt.")
    sentences += _sentence_of(_finding_clauses(rows))
    sentences += _sentence_of(_relation_clauses(result.effects) or _bound_clauses(rows))
    return sentences


def _by_worth(row: TidyRow) -> float:
    return row["worth"]


def _sentence_of(clauses: list[str]) -> list[str]:
    return [". ".join(clauses) + "."] if clauses else []


def _label(row: TidyRow) -> str:
    return f"{row['name']} ({row['phase']})" if row.get("phase") else row["name"]


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[: _MOST_NAMED - 1])} and {len(names) - _MOST_NAMED + 1} more"
    return ", ".join(names)


def _finding_clauses(rows: list[TidyRow]) -> list[str]:
    clauses = []
    for finding in (HELPS, HURTS, NO_EFFECT, FAILED, IDLE, UNDECIDED):
        found = sorted(
            (row for row in rows if row["finding"] == finding), key=lambda row: -(row["worth"] or 0)
        )
        if found:
            clauses.append(f"{finding.capitalize()}: {_listed([_label(row) for row in found])}")
    return clauses


def _relation_clauses(rows: list[TidyRow]) -> list[str]:
    clauses = []
    for relation in (STAND_IN, NEED_EACH_OTHER):
        if names := [row["name"] for row in rows if row.get("relation") == relation]:
            clauses.append(f"These {relation}: {_listed(names)}")
    return clauses


def _bound_clauses(rows: list[TidyRow]) -> list[str]:
    names = [_label(row) for row in rows if row["bound_finding"] == HELPS]
    return [f"Helps to close the gap to the lower bound: {_listed(names)}"] if names else []
