"""The folder of one run. docs/formats.md describes its files. Reading it runs no code of its maker's."""

import dataclasses
import hashlib
import platform
import sys
import time
import zlib
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

import teamsim
from teamsim.engine import codec, plugins
from teamsim.engine.blame import format_tracebacks
from teamsim.engine.credit import Improvement
from teamsim.engine.errors import InputError
from teamsim.engine.files import csv_text, json_text, read_json, write_atomically
from teamsim.engine.own_agents import found_reference, stored_reference
from teamsim.engine.problem import Instance
from teamsim.engine.result import RESULT_FORMAT, Result
from teamsim.engine.search import Search
from teamsim.engine.state import Checkpoint
from teamsim.engine.stop import StopRule
from teamsim.engine.table import split_rows
from teamsim.engine.team import TeamSpec
from teamsim.engine.team_syntax import format_team, parse_team, team_from_table, team_to_table, with_functions
from teamsim.engine.text import read_source

RUN_FORMAT = 1
CHECKPOINT_SECONDS = 3.0
TRACEBACKS_FILE = "tracebacks.txt"


class Settings(Struct, kw_only=True):
    format: int = RUN_FORMAT
    problem: str
    instance: str
    instance_sha256: str
    team: str
    seed: int
    stop: StopRule
    workers: int
    start: dict[str, Any] | None
    versions: dict[str, str]
    begun_in: str | None = None
    """Where the folder was then, if the team names Python files by their paths from it."""


@cache
def versions() -> dict[str, str]:
    """All that a change of could change the search."""
    libraries = {name: version(name) for name in ("highspy", "llvmlite", "numba", "numpy", "scipy")}
    machine = {"architecture": f"{sys.platform}-{platform.machine()}"}
    return {"teamsim": teamsim.__version__, "python": platform.python_version()} | libraries | machine


def version_notes(then: dict[str, str]) -> list[str]:
    now = versions()
    changes = [
        f"{name} {then[name]} (now {now[name]})" for name in now if then.get(name, now[name]) != now[name]
    ]
    if not changes:
        return []
    return [f"it was begun with {', '.join(changes)}; another version or architecture may search differently"]


def encode_instance(instance: Instance) -> bytes:
    return codec.encode({each.name: getattr(instance, each.name) for each in dataclasses.fields(instance)})


def read_stored_instance(path: Path, problem: str, sha256: str) -> Instance:
    if problem not in plugins.problem_names():
        cause = f"its problem, {problem}, is not installed; without that, only `report` can open the folder"
        raise InputError.at(path.parent, None, cause)
    try:
        content = zlib.decompress(path.read_bytes())
        if hashlib.sha256(content).hexdigest() != sha256:
            raise ValueError("its hash is not the recorded one")
        return plugins.problem(problem).instance_type(**codec.decode(content))
    except (OSError, zlib.error, TypeError, ValueError) as error:
        raise InputError.at(path, None, f"the instance cannot be loaded: {error}") from None


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.failure: str | None = None
        """Why the latest write failed. A run goes on without its disk."""
        self._saved_at = time.monotonic()
        self._saving_took = 0.0

    def begin(self, search: Search, start: dict[str, Any] | None) -> None:
        instance, table = encode_instance(search.instance), team_to_table(search.team.spec)
        stored_table = with_functions(table, lambda function: stored_reference(function, self.path))
        settings = Settings(
            problem=search.instance.problem,
            instance=search.instance.name,
            instance_sha256=hashlib.sha256(instance).hexdigest(),
            team=search.team.name,
            seed=search.seed,
            stop=search.stop,
            workers=search.pool.size,
            start=start,
            versions=versions(),
            begun_in=None if stored_table == table else str(self.path.resolve()),
        )
        # run.json comes last: a folder that has it can be resumed.
        self._write(
            {
                "instance.bin": zlib.compress(instance, 1),
                "team.toml": format_team(team_from_table(stored_table)),
                "run.json": json_text(msgspec.to_builtins(settings)),
            }
        )

    def __call__(self, search: Search) -> None:
        """As an observer: save every few seconds, and less often if saving is slow."""
        if time.monotonic() - self._saved_at >= max(CHECKPOINT_SECONDS, 50 * self._saving_took):
            began = time.monotonic()
            self._write(_progress_files(search))
            self._saved_at = time.monotonic()
            self._saving_took = self._saved_at - began

    def finish(self, search: Search, result: Result) -> None:
        self._write(_progress_files(search) | {"result.json": json_text(result.to_dict())})

    def keep_tracebacks(self, search: Search) -> None:
        self._write(_traceback_files(search))

    def _write(self, files: dict[str, str | bytes]) -> None:
        for name, content in files.items():
            try:
                write_atomically(self.path / name, content)
            except OSError as error:
                self.failure = f"{self.path / name} could not be written: {error.strerror}"
                return

    def settings(self) -> Settings:
        document = read_json(self.path / "run.json", "run folder", RUN_FORMAT)
        try:
            return msgspec.convert(document, Settings)
        except msgspec.ValidationError as error:
            raise InputError.at(self.path / "run.json", None, f"it is damaged: {error}") from None

    def instance(self) -> Instance:
        settings = self.settings()
        return read_stored_instance(self.path / "instance.bin", settings.problem, settings.instance_sha256)

    def team(self) -> TeamSpec:
        table = team_to_table(parse_team(read_source(self.path / "team.toml")))
        begun_in = self.settings().begun_in
        return team_from_table(with_functions(table, lambda each: found_reference(each, self.path, begun_in)))

    def checkpoint(self) -> Checkpoint | None:
        """None if the run was killed before its first checkpoint."""
        path = self.path / "checkpoint.bin"
        if not path.exists():
            return None
        try:
            content = path.read_bytes()
            if zlib.crc32(content[4:]).to_bytes(4) != content[:4]:
                raise ValueError("its checksum is wrong")
            return codec.decode(content[4:], Checkpoint)
        except (OSError, ValueError) as error:
            advice = "delete it, and `resume` starts the run again"
            raise InputError.at(path, None, f"it is damaged ({error}); {advice}") from None

    def result(self) -> dict[str, Any]:
        return read_json(self.path / "result.json", "finished run (`resume` finishes one)", RESULT_FORMAT)

    def history(self) -> list[Improvement]:
        path = self.path / "history.csv"
        _, *rows = (row.cells for row in split_rows(read_source(path), ","))
        try:
            return [
                Improvement(
                    int(row[0]), float(row[1]), float(row[2]), float(row[3]), row[4], [*map(float, row[5:])]
                )
                for row in rows
            ]
        except (ValueError, IndexError):
            raise InputError.at(path, None, "it is damaged") from None


def _traceback_files(search: Search) -> dict[str, str | bytes]:
    return {TRACEBACKS_FILE: format_tracebacks(search.tracebacks)} if search.tracebacks else {}


def _progress_files(search: Search) -> dict[str, str | bytes]:
    ledger, best = search.state.ledger, search.state.best
    header = [
        "iteration",
        "work",
        "seconds",
        "objective",
        "agent",
        *(f"credit:{name}" for name in ledger.names),
    ]
    rows = (
        [row.iteration, row.work, round(row.seconds, 3), row.objective, row.agent]
        + [round(share, 5) for share in row.credit]
        for row in ledger.history
    )
    checkpoint = codec.encode(search.checkpoint())
    files = _traceback_files(search)
    if best is not None:
        files |= search.instance.solution_files(best.solution)
    files["history.csv"] = csv_text(header, rows)
    files["checkpoint.bin"] = zlib.crc32(checkpoint).to_bytes(4) + checkpoint
    return files
