import dataclasses

import pandas as pd
import pytest
import toy
from toy import ROWS

import teamsim
from teamsim.engine.stop import StopRule
from teamsim.engine.team_file import load_team
from teamsim.studies import designs
from teamsim.studies.ablation import plan_ablation
from teamsim.studies.conduct import Conductor
from teamsim.studies.statistics import difference, judge


def ablate(team, seeds=range(10), work=0.6, workers=0, out=None, **how):
    study = plan_ablation([toy.digits()], [team], list(seeds), StopRule.of(work=work), **how)
    return Conductor(workers).conduct(study, out, save=False)


def effects(result):
    return {each["name"]: each for each in result.effects}


def test_a_planted_essential_agent_helps_and_a_planted_useless_one_hurts():
    found = effects(ablate(toy.team({"mutate": ROWS, "idle": ROWS}, memories={"rows": {"size": 1}})))
    assert (found["mutate"]["verdict"], found["idle"]["verdict"]) == ("helps", "hurts")
    assert found["mutate"]["credit"] > 0.9 > found["idle"]["credit"] == 0


def test_a_team_against_itself_under_other_seeds_is_seldom_called_different():
    study = plan_ablation(
        [toy.digits()], [toy.team()], list(range(800)), StopRule.of(work=0.1), sweeps=["rows.size=8"]
    )
    runs = Conductor(0).conduct(study, None, save=False).runs
    integrals = [row["primal_integral"] for row in runs if row["variant"] == "full"]
    differences = list(map(difference, integrals[0::2], integrals[1::2]))
    verdicts = [judge([differences[start : start + 10]], 0.05)[0].verdict for start in range(0, 400, 10)]
    # At a true rate of 5%, more than 4 of 40 happens under 5% of the time.
    assert len(verdicts) - verdicts.count("not shown") <= 4


def test_shapley_values_are_fair_to_twins_and_sum_to_the_whole_gain():
    twin = ROWS | {"function": "mutate"}
    team = toy.team({"castor": twin, "pollux": twin}, memories={"rows": {"size": 1}})
    result = ablate(team, design="shapley", measure="final", work=1.5)
    shared, alone = effects(result), effects(ablate(team, measure="final", work=1.5))
    assert [shared[name]["verdict"] for name in team.spec.agents] == ["helps", "helps"]
    assert shared["castor"]["effect"] == pytest.approx(shared["pollux"]["effect"], rel=0.4)
    assert abs(alone["castor"]["effect"]) < shared["castor"]["effect"]
    gaps = {each["name"]: each["mean_gap"] for each in result.variants}
    assert sum(each["effect"] for each in result.effects) == pytest.approx(
        gaps["no-agents"] - gaps["full"], rel=0.02
    )


def test_a_study_repeats_on_any_worker_count_and_its_runs_are_ordinary_runs():
    here, there = (ablate(toy.team(), range(3), workers=count) for count in (0, 2))
    assert [row["digest"] for row in here.runs] == [row["digest"] for row in there.runs]
    assert here.effects == there.effects
    assert here.runs[1]["digest"] == toy.run(seed=1, work=0.6).digest
    assert "without:agree: fill is left out too, because nobody fills the memory patterns" in here.notes
    assert any("too few seeds" in note for note in here.notes)


def test_adding_classics_agents_in_turn_gives_the_eight_teams_of_table_5_12():
    design = designs.add_one(load_team("classic", "pctsp"), [0], ())
    assert [len(team.spec.agents) for team in design.teams.values()] == [0, 1, 2, 3, 5, 6, 7, 8, 10]
    assert design.contrasts[-1].name == "common-edges + rebuild-from-edges"


def test_a_sweep_reaches_policies_parameters_and_initialisers():
    sweeps = [
        "tours.destruction=worst",
        "agents.lin-kernighan.parameters.depth=3",
        "or-opt.share=2",
        "initialiser=random-tour",
    ]
    full, *changed = (
        team.spec
        for team in designs.sweep(load_team("classic", "pctsp"), [0], sweeps, "pctsp").teams.values()
    )
    assert (full.memories["tours"].destruction, changed[0].memories["tours"].destruction) == (
        "linear",
        "worst",
    )
    assert changed[1].agents["lin-kernighan"].parameters == {"depth": 3}
    assert changed[2].agents["or-opt"].share == 2
    assert list(changed[3].initialisers) == ["random-tour"]


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"sweep": "tour.size=3"}, "did you mean 'tours'"),
        ({"sweep": "tours.size=0"}, "size"),
        ({"sweep": "or-opt.speed=1"}, "parameter of or-opt"),
        ({"sweep": "tours.size"}, "SETTING=VALUE"),
        ({"design": "compare"}, "two or more"),
        ({"only": ["arbitrary-insertion"]}, "first solution"),
        ({"measure": "speed"}, "unknown measure"),
        ({"target": "near"}, "target"),
        ({"seeds": 0}, "seeds"),
    ],
)
def test_a_faulty_study_is_refused_before_it_runs(samples, how, message):
    with pytest.raises(teamsim.InputError, match=message):
        teamsim.ablate(samples / "plain-40.tsp", team="classic", **how)


def test_a_study_carries_on_past_a_torn_line_and_repeats_no_finished_run(tmp_path):
    whole = ablate(toy.team(), range(2), out=tmp_path / "study")
    journal = tmp_path / "study/runs.jsonl"
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(lines[:3]) + lines[3][:20])
    again = ablate(toy.team(), range(2), out=tmp_path / "study")
    assert again.effects == whole.effects
    assert len(journal.read_text().splitlines()) == len(lines) + 1
    assert (
        len(pd.read_csv(tmp_path / "study/runs.csv")) == len(pd.read_json(tmp_path / "study/runs.json")) == 10
    )
    with pytest.raises(teamsim.InputError, match="another study"):
        ablate(toy.team(), range(3), out=tmp_path / "study")


def test_a_failed_run_is_reported_and_the_study_goes_on():
    def flaky(instance, inputs, rng, budget):
        assert rng.random() < 0.7
        return toy.guess(instance, inputs, rng, budget)

    team = toy.team()
    team.heuristics["guess"] = dataclasses.replace(toy.guess, function=flaky)
    result = ablate(team, work=0.1)
    assert 0 < len(result.failures) < len(result.runs)
    assert "no valid solution" in result.failures[0]["error"]
    assert result.effects[0]["effect"] is not None


def test_the_same_study_goes_back_to_its_folder_to_try_failed_runs_again(tmp_path):
    def once_the_file_exists(instance, inputs, rng, budget):
        (tmp_path / "ready").read_text()
        return toy.guess(instance, inputs, rng, budget)

    team = toy.team()
    team.heuristics["guess"] = dataclasses.replace(toy.guess, function=once_the_file_exists)
    study = plan_ablation([toy.digits()], [team], [0], StopRule.of(work=0.05))
    first = Conductor(0).conduct(study, None, save=True)
    (tmp_path / "ready").touch()
    second = Conductor(0).conduct(study, None, save=True)
    assert (len(first.failures), len(second.failures), second.study_dir) == (5, 0, first.study_dir)
