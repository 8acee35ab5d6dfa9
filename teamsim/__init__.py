"""Asynchronous Teams: heuristics that cooperate through shared memories of solutions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from teamsim.engine.errors import Infeasible, InputError, RunError
    from teamsim.engine.own_agents import agent
    from teamsim.engine.problem import Instance, Problem
    from teamsim.engine.progress import Progress
    from teamsim.engine.result import Result
    from teamsim.engine.solve import solve
    from teamsim.problems.arrays import covering, pctsp, ring_star
    from teamsim.studies.ablation import ablate
    from teamsim.studies.plot import plot
    from teamsim.studies.summary import StudyResult

__version__ = "0.2.0"
__all__ = [
    "Infeasible",
    "InputError",
    "Instance",
    "Problem",
    "Progress",
    "Result",
    "RunError",
    "StudyResult",
    "ablate",
    "agent",
    "covering",
    "pctsp",
    "plot",
    "ring_star",
    "solve",
]

# Imported on first use, so that `teamsim --help` does not wait for NumPy.
_HOMES = {
    "engine.errors": ("Infeasible", "InputError", "RunError"),
    "engine.own_agents": ("agent",),
    "engine.problem": ("Instance", "Problem"),
    "engine.progress": ("Progress",),
    "engine.result": ("Result",),
    "engine.solve": ("solve",),
    "problems.arrays": ("covering", "pctsp", "ring_star"),
    "studies.ablation": ("ablate",),
    "studies.plot": ("plot",),
    "studies.summary": ("StudyResult",),
}

if not TYPE_CHECKING:  # A type checker would take any misspelt name for one that this provides.

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"teamsim.{home}"), name)
        raise AttributeError(f"module 'teamsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
