"""A study's results for other programs: its curves as CSV, and its tables for LaTeX."""

from teamsim.files.display import printable
from teamsim.files.writing import csv_text
from teamsim.studies.report.text_table import TextTable
from teamsim.studies.statistics.evidence import Evidence
from teamsim.studies.statistics.measures import gap

CURVES_FILE = "curves.csv"
_CURVE_COLUMNS = ("instance", "variant", "seed", "iteration", "work", "seconds", "objective", "gap")
_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "#$%&_{}"},
        # At the start of a row, these would be read as options of the line break before it.
        **{character: "{" + character + "}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
    }
)


def curves_csv(evidence: Evidence) -> str:
    """A row for each new best of each run."""
    rows = []
    for variant in evidence.plan.variants:
        for record in evidence.runs_of(variant):
            run = (evidence.plan.cases[record.case].name, variant.name, record.seed)
            reference = evidence.references[record.case]
            for point in record.curve:
                its_gap = None if reference is None else gap(point.objective, reference, record.sense)
                rows.append((*run, point.iterations, point.work, point.time, point.objective, its_gap))
    return csv_text(_CURVE_COLUMNS, rows)


def latex_tables(tables: list[TextTable]) -> str:
    return "\n".join(["% Needs \\usepackage{booktabs}.", *map(_latex_table, tables)])


def _latex_table(table: TextTable) -> str:
    alignment = "l" + "r" * (len(table.header) - 1)
    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{_escaped(table.caption)}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        _latex_row(table.header),
        r"\midrule",
        *map(_latex_row, table.rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_row(cells: list[str]) -> str:
    return " & ".join(map(_escaped, cells)) + r" \\"


def _escaped(text: str) -> str:
    return printable(text).translate(_LATEX).replace("--", "-{}-{}")
