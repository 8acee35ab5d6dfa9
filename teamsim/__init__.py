"""Asynchronous Teams: heuristics that cooperate through shared memories of solutions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from teamsim.engine.errors import InputError, RunError
    from teamsim.engine.result import Result
    from teamsim.engine.solve import solve
    from teamsim.studies.ablation import ablate
    from teamsim.studies.summary import StudyResult

__version__ = "0.1.0"
__all__ = ["InputError", "Result", "RunError", "StudyResult", "ablate", "solve"]

# Imported on first use, so that `teamsim --help` does not wait for NumPy.
_HOMES = {
    "InputError": "engine.errors",
    "Result": "engine.result",
    "RunError": "engine.errors",
    "StudyResult": "studies.summary",
    "ablate": "studies.ablation",
    "solve": "engine.solve",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'teamsim' has no attribute {name!r}")
    return getattr(import_module(f"teamsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
