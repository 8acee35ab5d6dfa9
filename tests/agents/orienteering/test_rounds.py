"""Both kinds of tour with required stops, ends, service and forbidden edges, against brute force."""

import numpy as np
import pytest
from provers import prove
from rounds import random_request

import teamsim
import teamsim_agents.orienteering as agents
from teamsim.core.problem import as_solution
from teamsim.loading import plugins

pytestmark = pytest.mark.compiled

PROBLEMS = ["pctsp", "orienteering"]
SEEDS = 40


def feasible_cases(problem, seeds):
    for seed in seeds:
        request = random_request(seed, problem)
        if ranked := request.ranked_tours():
            yield seed, request, ranked


def solution_of(instance, tour):
    solution = as_solution(instance.solution_from({"tour": list(tour)}))
    return as_solution(instance.evaluate(instance.model, solution)[0])


def signed_bound(result):
    return result.lower_bound if result.sense == "min" else -result.upper_bound


def benched(result):
    return [(agent.name, agent.benched) for agent in result.agents if agent.benched]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_objective_and_the_evaluator_agree_with_brute_force_on_every_tour(problem):
    for seed, request, ranked in feasible_cases(problem, range(40)):
        instance = request.instance()
        scores = {tour: score for score, tour in ranked}
        ranks = {}
        for tour in list(request.tours())[:150]:
            solution = as_solution(instance.solution_from({"tour": list(tour)}))
            if tour not in scores:
                with pytest.raises(teamsim.Infeasible):
                    instance.objective(solution)
                continue
            assert instance.objective(solution) == abs(scores[tour][0]), seed
            canonical, rank = instance.evaluate(instance.model, solution)
            kept = tuple(instance.describe(canonical)["tour"])
            # The evaluator adds a stop whose penalty is never worth paying.
            assert scores[kept] == scores[tour] or (len(kept) > len(tour) and scores[kept] < scores[tour]), (
                seed
            )
            assert instance.to_objective(rank) == pytest.approx(abs(scores[kept][0])), seed
            ranks[kept] = rank
        by_rank = [scores[tour] for tour in sorted(ranks, key=ranks.get)]
        assert by_rank == sorted(by_rank), seed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_default_team_finds_and_proves_the_best_round(problem, monkeypatch):
    monkeypatch.setattr(plugins.problem("orienteering").instance_type, "settling_work", 0.05)
    for seed, request, ranked in feasible_cases(problem, range(SEEDS // 2)):
        without = ["solve-tiny"] if problem == "pctsp" and seed % 2 else []
        result = teamsim.solve(request.instance(), without=without, iterations=3000, workers=0)
        best = ranked[0][0]
        assert (seed, benched(result), result.stop) == (seed, [], "optimal")
        assert (seed, request.score(result.solution["tour"]), signed_bound(result)) == (seed, best, best[0])


@pytest.mark.parametrize("steps", [1, 10**9])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_from_the_worst_round_the_prover_reaches_the_optimum_and_never_passes_it(problem, steps):
    for seed, request, ranked in feasible_cases(problem, range(100, 100 + 2 * SEEDS)):
        instance = request.instance()
        worst = solution_of(instance, ranked[-1][1])
        bounds, _ = prove(agents.branch_and_cut, instance, worst, steps, patient=True)
        signed = np.array(bounds) * (1 if instance.sense == "min" else -1)
        best = ranked[0][0][0]
        assert signed.max() <= best, seed
        assert signed[-1] == pytest.approx(best, rel=2e-9, abs=1e-9), seed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_degree_bound_is_valid_and_often_better_than_none(problem):
    useful = 0
    for seed, request, ranked in feasible_cases(problem, range(400, 400 + 2 * SEEDS)):
        instance = request.instance()
        (bound,), _ = prove(agents.degree_bound, instance, solution_of(instance, ranked[0][1]))
        assert (bound if instance.sense == "min" else -bound) <= ranked[0][0][0], seed
        useful += bound != instance.trivial_bound
    assert useful >= 5


@pytest.mark.parametrize("team", [*plugins.teams("pctsp").values(), *plugins.bound_methods("pctsp").values()])
def test_no_team_or_bound_of_the_pctsp_is_wrong_on_a_round(team):
    for seed, request, ranked in feasible_cases("pctsp", range(700, 705)):
        if np.isinf(request.costs).any():
            continue
        best = ranked[0][0][0]
        try:
            result = teamsim.solve(request.instance(), team=team, iterations=30, workers=0)
        except teamsim.InputError as error:
            assert "symmetric" in str(error), seed
            continue
        assert (seed, benched(result)) == (seed, [])
        assert (
            (result.lower_bound or 0) <= best <= result.objective == request.score(result.solution["tour"])[0]
        ), seed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_impossible_request_is_refused(problem):
    refused = 0
    for seed in range(3 * SEEDS):
        request = random_request(seed, problem)
        if not request.ranked_tours():
            with pytest.raises(teamsim.InputError):
                teamsim.solve(request.instance(), iterations=3000, workers=0)
            refused += 1
    assert refused >= 3


@pytest.mark.parametrize("size", [1200, 10_500])
def test_a_large_open_round_fills_its_limit_and_keeps_every_rule(size):
    rng = np.random.default_rng(0)
    points, limit = rng.random((size, 2)), 0.3 * size**0.5
    instance = teamsim.orienteering(
        points=points, root=0, end="any", required=[5, 6], service=0.001, max_length=limit
    )
    result = teamsim.solve(instance, iterations=12, workers=0)
    tour = result.solution["tour"]
    length = np.linalg.norm(np.diff(points[tour], axis=0), axis=1).sum() + 0.001 * (len(tour) - 1)
    assert (benched(result), tour[0], {5, 6} <= set(tour)) == ([], 0, True)
    assert 0.99 * limit < length <= limit
    # A tour through them all would pay 0.71 / sqrt(size) for a vertex, and a choice among them pays less.
    assert len(tour) > limit / (0.71 / size**0.5 + 0.001)


def test_where_every_stop_fits_the_run_goes_on_until_the_tour_is_short():
    angles = np.random.default_rng(0).permutation(40) * 2 * np.pi / 40
    instance = teamsim.orienteering(points=np.column_stack([np.cos(angles), np.sin(angles)]), max_length=1e6)
    result = teamsim.solve(instance, start={"tour": list(range(40))}, work=5, workers=0)
    assert (result.stop, result.objective, result.upper_bound) == ("optimal", 40, 40)
    assert instance.length(np.array(result.solution["tour"])) == pytest.approx(80 * np.sin(np.pi / 40))
