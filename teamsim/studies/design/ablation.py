"""Plans an ablation, and `teamsim.ablate`."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from teamsim.core.errors import InputError, naming_shortages
from teamsim.core.problem import Instance
from teamsim.core.stop import StopRule
from teamsim.core.team import Team
from teamsim.core.team_checks import check_team
from teamsim.loading.team_file import Functions, TeamGiven, load_team_with
from teamsim.loading.team_syntax import team_to_table
from teamsim.running.inputs import open_instance
from teamsim.running.interrupt import ProgramInterrupt
from teamsim.studies.conduct import Conductor
from teamsim.studies.design import designs
from teamsim.studies.design.plan import Case, Plan, Study, Variant, distinct_names, seed_range, team_key
from teamsim.studies.statistics.measures import MEASURES, target_for
from teamsim.studies.statistics.summary import StudyResult

DESIGNS = ("leave-one-out", "add-one", "shapley", "sweep", "compare")
DEFAULT_TOTAL_WORK = 50.0
"""Shared among the runs when no budget is given: under a minute on two cores."""
LEAST_WORK, LEAST_WORK_PER_ITEM = 0.25, 5e-4

File = str | PathLike[str]


def ablate(
    instances: Instance | File | Iterable[Instance | File],
    *,
    team: TeamGiven | Sequence[TeamGiven] = "default",
    agents: Functions = (),
    design: str | None = None,
    only: Sequence[str] = (),
    sweep: str | Sequence[str] = (),
    seeds: int = 10,
    seed: int = 0,
    work: float | None = None,
    iterations: int | None = None,
    measure: str = "anytime",
    level: float = 0.05,
    target: float | str = "1%",
    problem: str | None = None,
    options: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: File | None = None,
) -> StudyResult:
    """Measure what each agent of a team is worth. The arguments are those of `teamsim ablate`.

    `team` and `agents` are as for `solve`. A study folder is written only if `out` is given. Ctrl-C
    returns the runs that have finished; it and SIGTERM then act as in `solve`.
    """
    listed = [instances] if isinstance(instances, Instance | str | PathLike) else instances
    read = [
        each if isinstance(each, Instance) else open_instance(Path(each), problem, options, encoding)
        for each in listed
    ]
    if not read:
        raise InputError("there is no instance")
    names = [team] if isinstance(team, str | PathLike | Mapping) else team
    study = plan_ablation(
        read,
        [load_team_with(name, agents, read[0]) for name in names],
        seed_range(seed, seeds),
        None if work is None and iterations is None else StopRule.of(work=work, iterations=iterations),
        design=design,
        only=[only] if isinstance(only, str) else only,
        sweeps=[sweep] if isinstance(sweep, str) else sweep,
        measure=measure,
        level=level,
        target=str(target),
    )
    interrupt = ProgramInterrupt()
    conductor = Conductor(workers, scheduler, interrupt=interrupt)
    with interrupt.passing_on(), naming_shortages():
        result = conductor.conduct(study, None if out is None else Path(out), save=False)
    if conductor.tracebacks:
        logging.getLogger("teamsim").error("%s", conductor.tracebacks)
    return result


def plan_ablation(
    instances: list[Instance],
    teams: list[Team],
    seeds: list[int],
    stop: StopRule | None,
    *,
    design: str | None = None,
    only: Sequence[str] = (),
    sweeps: Sequence[str] = (),
    measure: str = "anytime",
    level: float = 0.05,
    target: str = "1%",
) -> Study:
    problem = instances[0].problem
    if any(instance.problem != problem for instance in instances):
        raise InputError("the instances of an ablation must be of one problem")
    _check_judging(measure, level, target)
    design = design or ("sweep" if sweeps else "compare" if len(teams) > 1 else "leave-one-out")
    teams = teams if only or sweeps else [team.active_on(instances) for team in teams]
    chosen = _design(design, teams, seeds, list(dict.fromkeys(only)), sweeps, problem)
    for name, team in chosen.teams.items():
        try:
            for instance in instances:
                check_team(team, instance)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    keys = {name: team_key(team) for name, team in chosen.teams.items()}
    names = distinct_names([instance.name for instance in instances])
    plan = Plan(
        kind="ablation",
        design=design,
        cases=[Case.of(name, instance) for name, instance in zip(names, instances, strict=True)],
        teams={keys[name]: team_to_table(team.spec) for name, team in chosen.teams.items()},
        variants=[
            Variant(
                name=name,
                teams={problem: keys[name]},
                seeds=chosen.own_seeds.get(name, seeds),
                notes=[*team.notes],
            )
            for name, team in chosen.teams.items()
        ],
        contrasts=chosen.contrasts,
        seeds=seeds,
        stop=stop or StopRule(),
        measure=measure,
        level=level,
        target=target,
    )
    plan.stop = stop or StopRule.of(work=_default_work(plan))
    return Study(plan, list(instances), {keys[name]: team for name, team in chosen.teams.items()})


def _check_judging(measure: str, level: float, target: str) -> None:
    if measure not in MEASURES:
        raise InputError.unknown("measure", measure, MEASURES)
    if not 0 < level < 1:
        raise InputError(f"the level must be between 0 and 1, not {level}")
    try:
        is_valid = math.isfinite(target_for(target, 1.0))
    except ValueError:
        is_valid = False
    if not is_valid:
        raise InputError(f"the target must be a value or a percentage, not {target!r}")


def _design(
    design: str, teams: list[Team], seeds: list[int], only: list[str], sweeps: Sequence[str], problem: str
) -> designs.Design:
    if design not in DESIGNS:
        raise InputError.unknown("design", design, DESIGNS)
    if (design == "compare") != (len(teams) > 1):
        raise InputError("the design compare takes two or more of --team, and the others take one")
    if (design == "sweep") != bool(sweeps):
        raise InputError("--sweep and the design sweep go together")
    if only and design in ("compare", "sweep"):
        raise InputError(f"--only does not apply to the design {design}")
    if design == "compare":
        names = distinct_names([team.name for team in teams])
        return designs.compare_teams(dict(zip(names, teams, strict=True)), seeds)
    if design == "sweep":
        return designs.sweep(teams[0], seeds, sweeps, problem)
    by_agent = {
        "leave-one-out": designs.leave_one_out,
        "add-one": designs.add_one,
        "shapley": designs.shapley,
    }
    return by_agent[design](teams[0], seeds, only)


def _default_work(plan: Plan) -> float:
    """It never depends on the machine, or a study would not repeat elsewhere."""
    largest = max(case.size for case in plan.cases)
    work = max(DEFAULT_TOTAL_WORK / len(plan.runs()), LEAST_WORK, LEAST_WORK_PER_ITEM * largest)
    return float(f"{work:.2g}")
