"""A problem and a team that are as simple as can be: guess a row of digits."""

import os
import random
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from teamsim.core.errors import Infeasible
from teamsim.core.heuristic import Heuristic, heuristic
from teamsim.core.problem import Instance
from teamsim.core.stop import StopRule
from teamsim.core.team import Team
from teamsim.loading.team_syntax import team_from_table
from teamsim.running.launch import Launcher
from teamsim.workers.pool import Pool


@dataclass(frozen=True, eq=False, kw_only=True)
class Digits(Instance):
    problem = "digits"
    secret: np.ndarray

    @property
    def size(self):
        return len(self.secret)

    def objective(self, solution):
        if solution.shape != self.secret.shape or ((solution < 0) | (solution > 9)).any():
            raise Infeasible("not a row of digits")
        return int(np.abs(solution - self.secret).sum())

    def describe(self, solution):
        return {"digits": solution.tolist()}

    def solution_from(self, description):
        return np.array(description["digits"])

    def format_solution(self, solution):
        return " ".join(map(str, solution))

    def read_solution(self, source):
        return np.array(source.text.split(), int)


def digits(size=40, seed=0):
    return Digits(secret=np.random.default_rng(seed).integers(0, 10, size))


@heuristic(inputs=0)
def guess(instance, inputs, rng, budget):
    budget.spend(budget.steps // 3)
    return rng.integers(0, 10, instance.size)


@heuristic(inputs=0)
def zeros(instance, inputs, rng, budget):
    return np.zeros(instance.size, int)


@heuristic()
def correct(instance, inputs, rng, budget):
    """Mends the first wrong digit."""
    row = inputs[0].copy()
    place = (row != instance.secret).argmax()
    row[place] = instance.secret[place]
    return row


@heuristic()
def mutate(instance, inputs, rng, budget, delay=0.0):
    time.sleep(delay * random.random())
    budget.spend(int(rng.integers(1, budget.steps)))
    row = inputs[0].copy()
    row[rng.integers(instance.size)] = rng.integers(10)
    return row


@heuristic(repeats=False)
def sweep(instance, inputs, rng, budget, state):
    """Moves one digit a step closer, and remembers which."""
    state["place"] = place = (state.get("place", -1) + 1) % instance.size
    budget.spend(int(rng.integers(1, budget.steps)))
    row = inputs[0].copy()
    row[place] += np.sign(instance.secret[place] - row[place])
    return row


@heuristic(inputs=2, gives="pattern")
def agree(instance, inputs, rng, budget):
    budget.spend(budget.steps // 4)
    return np.where(inputs[0] == inputs[1], inputs[0], -1)


@heuristic(takes="pattern")
def fill(instance, inputs, rng, budget):
    budget.spend(int(rng.integers(1, budget.steps)))
    return np.where(inputs[0] < 0, rng.integers(0, 10, instance.size), inputs[0])


@heuristic()
def idle(instance, inputs, rng, budget):
    return None


@heuristic()
def misbehave(instance, inputs, rng, budget, how="raise", marker=""):
    if how == "raise":
        raise KeyError("oops")
    if how == "invalid":
        return inputs[0] + 100
    if how == "fractions":
        return inputs[0] + 0.5
    if how == "write":
        inputs[0][0] = 3
    if how == "hang":
        time.sleep(600)
    if how == "die" or (how == "die once" and not Path(marker).exists()):
        if marker:
            Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return mutate(instance, inputs, rng, budget)


ROWS = {"reads": "rows", "writes": "rows"}
AGENTS = {
    "mutate": ROWS | {"copies": 2},
    "sweep": ROWS | {"budget": 0.007},
    "agree": {"reads": "rows", "writes": "patterns", "share": 0.7},
    "fill": {"reads": "patterns", "writes": "rows"},
}


def team(agents=AGENTS, **table):
    memories = {"rows": {"size": 8, "destruction": "linear"}, "patterns": {"kind": "queue", "size": 4}}
    whole = {"memories": memories, "initialisers": {"guess": {"writes": "rows"}}, "agents": agents} | table
    spec = team_from_table(whole)
    known = {name: each for name, each in globals().items() if isinstance(each, Heuristic)}
    return Team(spec, {name: known[member.function or name] for name, member in spec.members.items()})


def run(chosen=None, instance=None, *, seed=0, workers=0, observers=(), start=None, out=None, **limits):
    with Pool(workers) as pool:
        launcher = Launcher(pool, time.monotonic(), observers)
        return launcher.run(instance or digits(), chosen or team(), seed, StopRule.of(**limits), start, out)


def by_name(result):
    return {agent.name: agent for agent in result.agents}
