"""The simulation behind benchmarks/many_cores.py, on runs whose use of the workers is known."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
import toy

from teamsim.workers.pool import Pool

simulation = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).parent.parent / "benchmarks/simulated_workers.py"))
)

JOB_SECONDS = 0.01
MANY = {"idle": toy.ROWS | {"copies": 24, "share": 3}}
WITH_A_SERIAL_HALF = MANY | {"lone": toy.ROWS | {"function": "idle", "share": 3}}


@pytest.mark.parametrize(
    ("agents", "coordinator", "handover", "cores", "expected"),
    [
        (MANY, 0, 0, 8, 1),
        (MANY, 0, JOB_SECONDS / 4, 8, 0.8),
        (MANY, JOB_SECONDS / 4, 0, 8, 4 / 8),
        (MANY, 0, 0, 2, 2 / 8),
        (WITH_A_SERIAL_HALF, 0, 0, 8, 2 / 8),
        ({"idle": toy.ROWS}, 0, 0, 8, 1 / 8),
    ],
    ids=["no obstacle", "handover", "coordinator", "two cores", "a serial half", "one copy"],
)
def test_it_finds_a_planted_limit_on_eight_workers_and_none_where_there_is_none(
    agents, coordinator, handover, cores, expected
):
    run = simulation.Run(toy.digits(), toy.team(agents, memories={"rows": {"size": 1}}), work=6)
    with Pool(0) as pool:
        recording = simulation.RecordingPool(pool, run)
        _, digest = simulation.play(run, recording)
    for _, report in recording.finished():
        report.cpu_seconds = JOB_SECONDS
    costs = simulation.Costs(coordinator, handover)
    reading, its_digest = simulation.simulate(run, recording.finished(), costs, 8, cores)
    assert (its_digest, reading.use(8)) == (digest, pytest.approx(expected, rel=0.04))
