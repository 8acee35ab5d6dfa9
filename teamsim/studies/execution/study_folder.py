"""The folder of a study: its plan, its instances, and a journal with a line for each finished run."""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import msgspec

from teamsim.core.errors import InputError
from teamsim.files.folders import new_folder, owning
from teamsim.files.writing import json_text, read_json, write_atomically
from teamsim.loading.own_agents import found_reference, stored_reference
from teamsim.loading.team_file import resolve_team
from teamsim.loading.team_syntax import team_from_table, with_functions
from teamsim.running.stored_instance import encode_instance, read_stored_instance
from teamsim.studies.design.plan import STUDY_FORMAT, Plan, Study
from teamsim.studies.execution.trial import Record

Records = dict[tuple[int, str, int], Record]


def is_study(path: Path) -> bool:
    return (path / "study.json").is_file()


class StudyFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.failure: str | None = None
        """Why a write failed. The study goes on without its disk."""
        self._journal = path / "runs.jsonl"

    @classmethod
    def for_plan(cls, plan: Plan, out: Path | None) -> "StudyFolder":
        """The folder in which this study was begun, or else a new one. Raises OSError."""
        if out is not None and is_study(out):
            if not cls(out).plan().has_the_runs_of(plan):
                raise InputError.at(
                    out, None, "it holds another study, and is never overwritten; choose another --out"
                )
            return cls(out)
        for found in sorted(Path("runs").glob("*/study.json"), reverse=True) if out is None else ():
            with suppress(InputError):
                folder = cls(found.parent)
                if folder.plan().has_the_runs_of(plan) and folder._is_unfinished():
                    return folder
        return cls(new_folder(out, f"{plan.kind}-{plan.cases[0].name}"))

    def _is_unfinished(self) -> bool:
        return not (self.path / "summary.json").exists() or any(
            each.error for each in self.records().values()
        )

    def carrying_on(self, study: Study) -> Study:
        """The study under the keys and versions with which it was begun here, if it was."""
        if not is_study(self.path):
            return study
        begun = self.plan()
        study = study.with_team_keys(list(begun.teams))
        study.plan.versions = begun.versions
        return study

    @contextmanager
    def holding(self, study: Study) -> Iterator[None]:
        """Own the folder, and store what `resume` needs."""
        with owning(self.path):
            self.write("study.json", json_text(msgspec.to_builtins(self._as_stored(study.plan))))
            for case, instance in zip(study.plan.cases, study.instances, strict=True):
                if instance is not None and not (self.path / _instance_file(case.sha256)).exists():
                    self.write(_instance_file(case.sha256), zlib.compress(encode_instance(instance), 1))
            yield

    def _as_stored(self, plan: Plan) -> Plan:
        relative = partial(stored_reference, folder=self.path)
        teams = {key: with_functions(table, relative) for key, table in plan.teams.items()}
        begun_in = None if teams == plan.teams else str(self.path.resolve())
        return msgspec.structs.replace(plan, teams=teams, begun_in=begun_in)

    def plan(self) -> Plan:
        document = read_json(self.path / "study.json", "study folder", STUDY_FORMAT)
        try:
            plan = msgspec.convert(document, Plan)
            absolute = partial(found_reference, folder=self.path, begun_in=plan.begun_in)
            plan.teams = {key: with_functions(table, absolute) for key, table in plan.teams.items()}
        except (msgspec.ValidationError, AttributeError, TypeError) as error:
            raise InputError.at(self.path / "study.json", None, f"it is damaged: {error}") from None
        return plan

    def study(self) -> Study:
        """This loads the code that the teams name."""
        plan = self.plan()
        instances = [
            None
            if case.error
            else read_stored_instance(self.path / _instance_file(case.sha256), case.problem, case.sha256)
            for case in plan.cases
        ]
        problems = {key: problem for variant in plan.variants for problem, key in variant.teams.items()}
        teams = {
            key: resolve_team(team_from_table(table), problems[key]) for key, table in plan.teams.items()
        }
        for change in (note for team in teams.values() for note in team.notes):
            raise InputError.at(self.path, None, f"{change}, so new runs would not compare with the old")
        return Study(plan, instances, teams)

    def records(self) -> Records:
        """A line that a crash cut short is passed over, so its run is made again."""
        records = {}
        for line in self._journal.read_bytes().splitlines() if self._journal.exists() else ():
            with suppress(msgspec.DecodeError):
                record = msgspec.json.decode(line, type=Record)
                records[record.key] = record
        return records

    def append(self, record: Record) -> None:
        with self._surviving(), self._journal.open("ab+") as file:
            file.seek(max(0, file.tell() - 1))
            is_torn = file.read(1) not in (b"", b"\n")
            file.write(b"\n" * is_torn + msgspec.json.encode(record) + b"\n")
            file.flush()
            os.fsync(file.fileno())

    def write(self, name: str, content: str | bytes) -> None:
        with self._surviving():
            (self.path / name).parent.mkdir(exist_ok=True)
            write_atomically(self.path / name, content)

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = f"{self.path} could not be written to: {error.strerror}"


def _instance_file(sha256: str) -> str:
    return f"instances/{sha256[:16]}.bin"
