import subprocess
import sys

import pytest
from commands import document, start, wait_until
from distributed import Client


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback. The workers' folder holds nothing of the study."""
    (tmp_path / "elsewhere").mkdir()
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(tmp_path / "scheduler.json")]

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *common]
        return subprocess.Popen(command, cwd=tmp_path / "elsewhere", stderr=subprocess.DEVNULL)

    processes = [dask("scheduler", "--port", "0")]
    processes += [dask("worker", "--nthreads", str(threads), "--no-nanny") for threads in (1, 2)]
    try:
        with Client(scheduler_file=str(tmp_path / "scheduler.json")) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(cluster, samples, tmp_path):
    address, workers = cluster
    arguments = [
        "ablate",
        samples / "dissertation-30.pctsp",
        "--team",
        "classic",
        "--seeds",
        3,
        "--work",
        0.1,
    ]
    local = document(*arguments)
    process = start(*arguments, "--scheduler", address, "--out", "study")
    journal = tmp_path / "study/runs.jsonl"
    wait_until(lambda: journal.exists() and journal.read_text().count("\n") >= 4)
    workers[0].kill()
    assert journal.read_text().count("\n") < 30
    process.communicate(timeout=240)
    assert process.returncode == 0
    remote = document("resume", "study")
    assert [row["digest"] for row in remote["runs"]] == [row["digest"] for row in local["runs"]]
    assert remote["effects"] == local["effects"]
    assert journal.read_text().count("\n") == 30
