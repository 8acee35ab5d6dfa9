import pytest
from tours import optimum, random_instance

import teamsim

pytestmark = pytest.mark.compiled


@pytest.mark.parametrize(("team", "without"), [("classic", []), ("default", ["solve-tiny"])])
def test_teams_reach_the_brute_force_optimum_of_small_instances(team, without):
    for seed in range(80):
        instance = random_instance(seed)
        best = optimum(instance)
        result = teamsim.solve(instance, team=team, without=without, iterations=400, target=best, workers=0)
        assert result.objective == best, seed
        assert not any(agent.benched for agent in result.agents), seed


@pytest.mark.parametrize("team", ["classic", "default"])
def test_teams_give_the_same_digest_on_any_worker_count(team, samples):
    file = samples / "euclidean-60.pctsp"
    digests = {teamsim.solve(file, team=team, iterations=60, workers=count).digest for count in (0, 1, 2, 4)}
    assert len(digests) == 1
