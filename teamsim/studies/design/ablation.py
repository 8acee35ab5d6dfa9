"""Plans an ablation: checks what was asked for, chooses the design, and sets the default budget."""

from collections.abc import Sequence

from teamsim.core.errors import InputError
from teamsim.core.problem import Instance
from teamsim.core.stop import StopRule
from teamsim.core.team import Team
from teamsim.core.team_checks import check_team
from teamsim.loading.team_syntax import team_to_table
from teamsim.studies.design import designs
from teamsim.studies.design.criteria import check_criteria
from teamsim.studies.design.plan import Case, Plan, Study, Variant, distinct_names, team_key

DESIGNS = ("leave-one-out", "add-one", "shapley", "sweep", "compare")

DEFAULT_TOTAL_WORK = 50.0
"""Shared among the runs when no budget is given: under a minute on two cores."""
LEAST_WORK = 0.25
LEAST_WORK_PER_ITEM = 5e-4
"""However many runs share the default budget, each gets at least these seconds of work: in all, and for each
unit of the largest instance's size."""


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
    """With no `stop`, the runs share the default budget. The keywords are options of `teamsim ablate`."""
    problem = instances[0].problem
    if any(instance.problem != problem for instance in instances):
        raise InputError("the instances of an ablation must be of one problem")
    check_criteria(measure, level, target)
    design = design or _implied_design(teams, sweeps)
    if not only and not sweeps:  # Those may name an agent that stands down, which must then be found.
        teams = [team.active_on(instances) for team in teams]
    _check_design(design, teams, only, sweeps)
    chosen = _build_design(design, teams, seeds, list(dict.fromkeys(only)), sweeps, problem)
    _check_variants(chosen, instances)

    names = distinct_names([instance.name for instance in instances])
    teams_by_key = {team_key(team): team for team in chosen.teams.values()}
    plan = Plan(
        kind="ablation",
        design=design,
        cases=[Case.of(name, instance) for name, instance in zip(names, instances, strict=True)],
        teams={key: team_to_table(team.spec) for key, team in teams_by_key.items()},
        variants=_variants(chosen, problem),
        contrasts=chosen.contrasts,
        seeds=seeds,
        prices=None,
        stop=stop or StopRule(),
        measure=measure,
        level=level,
        target=target,
    )
    if stop is None:
        plan.stop = StopRule.of(work=_default_work(plan))
    return Study(plan, list(instances), teams_by_key)


def _implied_design(teams: list[Team], sweeps: Sequence[str]) -> str:
    if sweeps:
        return "sweep"
    if len(teams) > 1:
        return "compare"
    return "leave-one-out"


def _check_design(design: str, teams: list[Team], only: Sequence[str], sweeps: Sequence[str]) -> None:
    if design not in DESIGNS:
        raise InputError.unknown("design", design, DESIGNS)
    if (design == "compare") != (len(teams) > 1):
        raise InputError("the design compare takes two or more of --team, and the others take one")
    if (design == "sweep") != bool(sweeps):
        raise InputError("--sweep and the design sweep go together")
    if only and design in ("compare", "sweep"):
        raise InputError(f"--only does not apply to the design {design}")


def _build_design(
    design: str, teams: list[Team], seeds: list[int], only: list[str], sweeps: Sequence[str], problem: str
) -> designs.Design:
    if design == "compare":
        return designs.compare_teams(teams, seeds)
    (team,) = teams
    if design == "sweep":
        return designs.sweep(team, seeds, sweeps, problem)
    if design == "add-one":
        return designs.add_one(team, seeds, only)
    if design == "shapley":
        return designs.shapley(team, seeds, only)
    return designs.leave_one_out(team, seeds, only)


def _check_variants(design: designs.Design, instances: list[Instance]) -> None:
    for name, team in design.teams.items():
        try:
            for instance in instances:
                check_team(team, instance)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


def _variants(design: designs.Design, problem: str) -> list[Variant]:
    return [
        Variant(
            name=name,
            teams={problem: team_key(team)},
            seeds=design.own_seeds.get(name, design.seeds),
            notes=list(team.notes),
        )
        for name, team in design.teams.items()
    ]


def _default_work(plan: Plan) -> float:
    """To two significant digits. It never depends on the machine, or a study would not repeat elsewhere."""
    largest = max(case.size for case in plan.cases)
    work = max(DEFAULT_TOTAL_WORK / len(plan.runs()), LEAST_WORK, LEAST_WORK_PER_ITEM * largest)
    return float(f"{work:.2g}")
