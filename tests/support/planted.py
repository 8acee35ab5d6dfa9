"""A problem whose agents have known worths: the objective falls with the steps that climbers have made."""

from dataclasses import dataclass

from teamsim.core.heuristic import Bound, heuristic
from teamsim.core.problem import Instance

JOB = {"budget": 0.004, "budget_per_item": 0}
BEST = {"reads": "best", "writes": "best"} | JOB


@dataclass(frozen=True, eq=False, kw_only=True)
class Slope(Instance):
    problem = "slope"
    size = 1
    floor: int = 1000

    def objective(self, solution):
        return self.floor + 10**6 // (100 + int(solution[0]))


@heuristic(inputs=0)
def begin(instance, inputs, rng, budget):
    budget.spend(1)
    return [rng.integers(10)]


@heuristic()
def climb(instance, inputs, rng, budget, stride=20, lowest=0, highest=10**9):
    """It gains only between two heights."""
    return inputs[0] + rng.integers(2 * stride + 1) if lowest <= inputs[0][0] < highest else None


@heuristic(ranges={"stride": (1, 200), "style": ["plain", "fancy"]})
def tunable(instance, inputs, rng, budget, stride=5, style="plain"):
    return inputs[0] + rng.integers(2 * stride + 1)


@heuristic(ranges={"mood": (0.0, 1.0)})
def moody(instance, inputs, rng, budget, mood=0.5):
    """Its parameter changes its steps, and not how large they are on average."""
    return inputs[0] + (rng.integers(41) + int(1000 * mood)) % 41


@heuristic(gives="plan")
def scout(instance, inputs, rng, budget):
    return inputs[0]


@heuristic(takes="plan")
def leap(instance, inputs, rng, budget):
    return inputs[0] + rng.integers(400)


@heuristic()
def burn(instance, inputs, rng, budget):
    return None


@heuristic()
def crash(instance, inputs, rng, budget):
    raise KeyError(f"at {inputs[0][0]}")


@heuristic()
def prove(instance, inputs, rng, budget, state):
    state["jobs"] = state.get("jobs", 0) + 1
    return Bound(instance.floor - abs(instance.floor) // (1 + state["jobs"]))


def team(**agents):
    """Each agent is a function, or a pair of that and its other keys."""
    members = {}
    for name, agent in agents.items():
        function, keys = agent if isinstance(agent, tuple) else (agent, {})
        members[name] = BEST | {"function": function} | keys
    memories = {"best": {"size": 1, "selection": "best"}}
    if any(member["writes"] == "plans" for member in members.values()):
        memories["plans"] = {"kind": "queue", "size": 2}
    initialisers = {"begin": {"function": begin, "writes": "best"}}
    return {"memories": memories, "initialisers": initialisers, "agents": members}
