"""Plans a benchmark from a table of instances, and keeps the solutions that beat their references."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from teamsim.core.errors import Infeasible, InputError
from teamsim.core.problem import Instance
from teamsim.core.stop import StopRule, reaches
from teamsim.files.table import read_table
from teamsim.files.text import read_source
from teamsim.loading import plugins
from teamsim.loading.instances import problem_of_name
from teamsim.loading.solutions import described_solution, read_solution
from teamsim.loading.team_file import load_team
from teamsim.loading.team_syntax import team_to_table
from teamsim.running.inputs import open_instance
from teamsim.studies.design.plan import Case, Plan, Study, Variant, distinct_names, team_key
from teamsim.studies.execution.study_folder import Records, StudyFolder


class Filters(NamedTuple):
    patterns: Sequence[str] = ()
    """A row's name must contain one of these. `*` and `?` are wildcards."""
    least: int = 0
    most: float = math.inf


class SuiteRow(NamedTuple):
    file: str
    name: str
    problem: str | None
    options: dict[str, str]
    value: float | None
    proven: bool
    size: float | None


def read_suite(path: Path, encoding: str | None = None) -> list[SuiteRow]:
    table = read_table(
        read_source(path, encoding), lambda names: {"file", "value"} <= set(names), "file and value"
    )
    known = {option for problem in plugins.problems() for option in problem.options}
    sizes = table.numbers("n") if "n" in table.header else [None] * len(table.rows)
    rows = []
    for row, value, size in zip(table.rows, table.numbers("value"), sizes, strict=True):
        cells = dict(zip(table.header, row.cells, strict=True))
        if not cells["file"] or (value is not None and not math.isfinite(value)):
            raise table.source.error("each row needs a file, and a value that is finite or blank", row.line)
        options = {key: cell for key, cell in cells.items() if key in known and cell}
        file, is_file = cells["file"], problem_of_name(cells["file"]) is None
        name = " ".join(
            [Path(file).name if is_file else file, *(f"{key}={cell}" for key, cell in options.items())]
        )
        value = int(value) if value is not None and value.is_integer() else value
        proven = cells.get("proven", "").lower() in ("yes", "true", "1")
        problem = cells.get("problem", "").lower() or None
        rows.append(
            SuiteRow(
                str(path.parent / file) if is_file else file, name, problem, options, value, proven, size
            )
        )
    return rows


def _cases(
    rows: list[SuiteRow],
    filters: Filters,
    problem: str | None,
    options: Mapping[str, str],
    encoding: str | None,
) -> Iterator[tuple[Case, Instance | None]]:
    """A file that cannot be read becomes a failed run, and the others go on."""
    for row, name in zip(rows, distinct_names([row.name for row in rows]), strict=True):
        if filters.patterns and not any(fnmatchcase(row.name, f"*{each}*") for each in filters.patterns):
            continue
        if row.size is not None and not filters.least <= row.size <= filters.most:
            continue
        try:
            instance = open_instance(row.file, problem or row.problem, row.options | dict(options), encoding)
        except InputError as error:
            yield Case(name=name, reference=row.value, error=str(error)), None
            continue
        if row.size is not None or filters.least <= instance.size <= filters.most:
            yield Case.of(name, instance, reference=row.value, proven=row.proven), instance


def plan_benchmark(
    suite: Path,
    team_names: Sequence[str],
    seeds: list[int],
    stop: StopRule,
    filters: Filters,
    *,
    problem: str | None = None,
    options: Mapping[str, str] | None = None,
    encoding: str | None = None,
    stop_at_reference: bool = False,
    run_workers: int = 0,
) -> Study:
    found = list(_cases(read_suite(suite, encoding), filters, problem, options or {}, encoding))
    if not found:
        raise InputError.at(suite, None, "it has no row that passes the filters")
    cases = [case for case, _ in found]
    problems = sorted({case.problem for case in cases if case.error is None})
    if not problems:
        raise InputError(f"no instance of {suite} can be read; the first: {cases[0].error}")
    loaded = [{each: load_team(name, each) for each in problems} for name in team_names]
    labels = distinct_names([by_problem[problems[0]].name for by_problem in loaded])
    teams = {team_key(team): team for by_problem in loaded for team in by_problem.values()}
    plan = Plan(
        kind="benchmark",
        cases=cases,
        teams={key: team_to_table(team.spec) for key, team in teams.items()},
        variants=[
            Variant(
                name=label, teams={each: team_key(team) for each, team in by_problem.items()}, seeds=seeds
            )
            for label, by_problem in zip(labels, loaded, strict=True)
        ],
        seeds=seeds,
        stop=stop,
        stop_at_reference=stop_at_reference,
        run_workers=run_workers,
    )
    return Study(plan, [instance for _, instance in found], teams)


def keep_better_solutions(study: Study, records: Records, folder: StudyFolder) -> Iterator[dict[str, Any]]:
    """Write the best solution of each instance whose reference was beaten. It is flagged only after
    this process has read that file back and evaluated it from the input data."""
    for number, (case, instance) in enumerate(zip(study.plan.cases, study.instances, strict=True)):
        better = [record for record in records.values() if record.case == number and record.solution]
        if not better or instance is None or case.reference is None:
            continue
        record = min(better, key=lambda each: (each.objective, each.key))
        stem = re.sub(r"[^A-Za-z0-9_.=-]+", "-", case.name)[:80]
        name = f"beaten/{number + 1}-{stem}{Path(instance.solution_file).suffix}"
        try:
            folder.write(name, instance.format_solution(described_solution(instance, record.solution, name)))
            objective = instance.objective(read_solution(instance, folder.path / name))
        except (Infeasible, InputError) as error:
            folder.failure = f"a solution that claims to beat {case.name} could not be confirmed: {error}"
            continue
        if not reaches(case.reference, objective):
            found = {"instance": case.name, "objective": objective, "reference": case.reference}
            yield found | {
                "reference_is_proven": case.proven,
                "seed": record.seed,
                "file": str(folder.path / name),
            }
