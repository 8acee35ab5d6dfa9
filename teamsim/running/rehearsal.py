"""Fills the cache of kernels, by running each installed team and bound method briefly on small instances.

Only a call tells with which types a kernel is used, so no list of kernels could stand in for these runs.
"""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic

from msgspec import structs

from teamsim.core.errors import InputError, RunError
from teamsim.core.problem import Instance
from teamsim.core.source import Source
from teamsim.core.stop import StopRule
from teamsim.core.team import AgentSpec, Team
from teamsim.jit import ahead
from teamsim.jit.reach import kernels_called
from teamsim.loading import plugins
from teamsim.loading.instances import read_instance
from teamsim.loading.team_file import load_team
from teamsim.running.launch import Launcher
from teamsim.running.loop import run_blocking
from teamsim.workers.pool import Pool
from teamsim.workers.worker import Watch

_SMALL = 60
_TINY = 8
"""The size for the other bound methods, which may hand a whole integer program to a solver."""
_STOP = StopRule(iterations=150, work=0.3)
_LARGE_STOP = StopRule(iterations=40)
_SEED = 0
_POLL_SECONDS = 0.1


def teams_of(problem: str) -> dict[Path, Team]:
    """Its teams and bound methods by their files."""
    files = [*plugins.teams(problem).values(), *plugins.bound_methods(problem).values()]
    return {file: load_team(file, problem) for file in files}


def _at_any_size(team: Team, instance: Instance) -> Team:
    """With every member at work, reserves too, whatever the instance's size, unless it refuses the
    instance."""

    def lifted(members: dict[str, AgentSpec]) -> dict[str, AgentSpec]:
        changed = dict(members)
        for name, member in members.items():
            refuses = team.heuristics[name].refuses
            if refuses is None or refuses(instance) is None:
                changed[name] = structs.replace(member, min_size=0, max_size=None, reserve=None)
        return changed

    spec = structs.replace(
        team.spec, initialisers=lifted(team.spec.initialisers), agents=lifted(team.spec.agents)
    )
    return dataclasses.replace(team, spec=spec)


def _instances_of(problem: str, size: int) -> Iterator[Instance]:
    for generator in plugins.problem(problem).generators.values():
        source = Source("sample", generator(size, _SEED, {}), "sample")
        yield read_instance(source, problem)
        for options in plugins.samples(problem):
            if not isinstance(options, str):
                yield read_instance(source, problem, options)


def rehearse(problem: str) -> None:
    """In this process."""
    named = [read_instance(each, problem) for each in plugins.samples(problem) if isinstance(each, str)]
    tiny = list(_instances_of(problem, _TINY))
    everything = [*_instances_of(problem, _SMALL), *named, *tiny]
    exact_methods = [file for name, file in plugins.bound_methods(problem).items() if name != "default"]
    for file, team in teams_of(problem).items():
        _rehearse_team(problem, team, tiny if file in exact_methods else everything)


def _rehearse_team(problem: str, team: Team, instances: Sequence[Instance]) -> None:
    """It goes from instance to instance until the cache has all its kernels. Last come members that work
    only on a large one."""
    kernels = kernels_called(team.heuristics.values())
    for instance in instances:
        _run(_at_any_size(team, instance), instance, _STOP)
        if all(kernel.is_cached for kernel in kernels):
            return
    large_sizes = [spec.min_size for name, spec in team.spec.members.items() if team.heuristics[name].refuses]
    if max(large_sizes, default=0) > _SMALL:
        _run(team, next(_instances_of(problem, max(large_sizes))), _LARGE_STOP)
    # What only a rare turn calls has its types guessed.
    ahead.expect(team.heuristics.values())
    while ahead.compile_another():
        pass


def _run(team: Team, instance: Instance, stop: StopRule) -> None:
    with suppress(InputError), Pool(0) as pool:  # A team may refuse such an instance.
        Launcher(pool, monotonic()).run(instance, team, _SEED, stop)


def _rehearse_as_task(problem: str, watch: Watch) -> None:
    rehearse(problem)


def rehearse_all(problems: Sequence[str], pool: Pool, on_wait: Callable[[], None]) -> None:
    """A worker takes a whole problem, because two on the same one would wait for the same kernels."""

    async def carry_out() -> None:
        pool.load(_rehearse_as_task)
        tickets = [pool.submit(problem, priority=0) for problem in problems]
        while not all(ticket.done for ticket in tickets):
            await pool.progress(_POLL_SECONDS)
            on_wait()
        for ticket in tickets:
            if ticket.lost:
                raise RunError(f"{ticket.task} could not be compiled: {ticket.lost}")

    run_blocking(carry_out())
