"""A team's width and its tiers."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
import toy

import teamsim
from teamsim.core.stop import StopRule
from teamsim.loading.team_file import load_team
from teamsim.running.launch import Launcher
from teamsim.running.searching import new_search, run_search
from teamsim.running.width import width_notes
from teamsim.studies.design.team_settings import with_setting
from teamsim.workers.pool import Pool
from teamsim.workers.usage import Usage

ROWS = {"rows": {}}


def launched(how):
    with Pool(0) as pool:
        launcher = Launcher(pool, 0)
        return how(launcher), launcher.end


def test_width_multiplies_the_copies_but_for_those_with_a_limit_and_each_copy_keeps_its_share():
    agents = {"idle": toy.ROWS | {"copies": 2}, "lone": toy.ROWS | {"function": "idle", "max_copies": 1}}
    team = toy.team(agents, memories=ROWS)
    for width, ratio in [(1, 1), (3, 3)]:
        jobs = {
            name: each.jobs
            for name, each in toy.by_name(toy.run(team.at_width(width), iterations=300)).items()
        }
        assert jobs["idle"] / jobs["lone"] == pytest.approx(ratio, rel=0.1)
    assert [team.at_width(3).spec.copies_of(name) for name in agents] == [6, 1]
    assert toy.run(team.at_width(1), iterations=30).digest == toy.run(team, iterations=30).digest


@pytest.mark.compiled
def test_a_folder_keeps_the_width_for_resume_replay_and_another_team(samples):
    how = {"instance": samples / "plain-40.tsp", "team": "classic", "workers": 0}
    whole = teamsim.solve(**how, width=3, iterations=40)
    assert whole.digest != teamsim.solve(**how, iterations=40).digest
    teamsim.solve(**how, width=3, iterations=15, out="run")
    assert json.loads(Path("run/run.json").read_text())["width"] == 3
    resumed, _ = launched(lambda launcher: launcher.resume(Path("run"), StopRule.of(iterations=40)))
    assert (resumed.width, resumed.digest) == (3, whole.digest)
    changed, _ = launched(
        lambda launcher: launcher.resume(Path("run"), StopRule.of(iterations=50), "default")
    )
    replay, _ = launched(lambda launcher: launcher.replay(Path("run")))
    assert (changed.width, replay.result.width, replay.matches) == (3, 3, True)

    study = teamsim.ablate(how.pop("instance"), **how, only=["or-opt"], seeds=1, width=3, iterations=40)
    assert whole.digest in [run["digest"] for run in study.runs]


@pytest.mark.parametrize(
    ("seconds", "busy_seconds", "most", "expected"),
    [(5, 20, None, "--width 4"), (5, 20, 1, "would not"), (5, 70, None, None), (0.2, 0.2, None, None)],
)
def test_a_run_that_leaves_its_cores_idle_names_a_width(seconds, busy_seconds, most, expected):
    team = toy.team({"idle": toy.ROWS | {"max_copies": most}}, memories={"rows": {"size": 1}})
    _, end = launched(lambda launcher: launcher.run(toy.digits(), team, 0, StopRule.of(iterations=9)))
    usage = Usage(cores=16)
    usage.seconds, usage.busy_seconds = seconds, busy_seconds
    assert [expected in note for note in width_notes(end, usage)] == ([True] if expected else [])


def test_use_is_the_time_in_tasks_since_the_first_ended_or_the_last_was_compiled(monkeypatch):
    usage = Usage(cores=2)

    def after(*tasks):
        for began, ended, excused in tasks:
            monkeypatch.setattr(
                "teamsim.workers.usage.time", SimpleNamespace(monotonic=lambda now=ended: now)
            )
            usage.add_task(began, excused)
        return usage.busy_seconds, usage.seconds

    assert after((0, 10, 0), (0, 11, 0), (12, 14, 0)) == (3, 4)
    assert after((14, 50, 30), (51, 52, 30)) == (1, 2)


def test_the_lowest_tier_that_holds_the_size_applies():
    tiers = [{"up_to": 50, "share": 2}, {"up_to": 10, "copies": 3}]
    team = toy.team(
        {"idle": toy.ROWS | {"tiers": tiers}}, memories={"rows": {"tiers": [{"up_to": 40, "size": 3}]}}
    )
    members = [team.sized_for(size).spec.agents["idle"] for size in (10, 11, 51)]
    assert [(each.copies, each.share) for each in members] == [(3, 1), (1, 2), (1, 1)]
    _, end = launched(lambda launcher: launcher.run(toy.digits(40), team, 0, StopRule.of(iterations=9)))
    assert end.memories[0].capacity == 3


def test_what_a_user_sets_holds_at_every_size():
    extended = load_team({"extends": "default", "memories": {"tours": {"size": 77}}}, "pctsp")
    swept = with_setting(load_team("default", "pctsp"), "tours.size", "77", "pctsp")
    assert [team.sized_for(20).spec.memories["tours"].size for team in (extended, swept)] == [77, 77]


@pytest.mark.parametrize("spreads_jobs", [True, False])
def test_a_memory_that_spreads_its_jobs_gives_each_another_line_also_after_a_resume(spreads_jobs):
    rows = {"size": 8, "keeps_lines": True, "spreads_jobs": spreads_jobs, "selection": "elite"}
    team = toy.team({"correct": toy.ROWS | {"copies": 6}}, memories={"rows": rows})

    def until(iterations, **more):
        with Pool(0) as pool:
            search = new_search(toy.digits(), team, 0, StopRule.of(iterations=iterations), pool, **more)
            run_search(search)
        return search.checkpoint()

    end = until(60)
    lines = {copy.flight.calls[0][0].line for copy in end.state.copies["correct"]}
    assert (len(lines) == 6) == spreads_jobs
    assert until(60, checkpoint=until(30)).state.digest == end.state.digest
