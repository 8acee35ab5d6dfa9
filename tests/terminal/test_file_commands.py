import subprocess
import sys

import pytest
from commands import document, teamsim


@pytest.mark.parametrize(
    ("tour", "reason"),
    [
        ("0 1 1", "visited more than once"),
        ("1 2", "root"),
        ("0 99", "no vertex 99"),
        ("0", "less than the minimum"),
    ],
)
def test_check_exits_with_1_and_the_reason(samples, tmp_path, tour, reason):
    (tmp_path / "tour").write_text(tour)
    assert (
        reason in teamsim("check", samples / "matrix-12.txt", "tour", "--min-prize", "10%", status=1).stdout
    )


def test_generate_is_seeded_and_overwrites_nothing(tmp_path):
    teamsim("generate", "euclidean", "-n", 9, "--seed", 4, "--out", "file")
    assert teamsim("generate", "euclidean", "-n", 9, "--seed", 4).stdout == (tmp_path / "file").read_text()
    assert "never overwritten" in teamsim("generate", "euclidean", "--out", "file", status=2).stderr


def test_agents_lists_what_is_installed_and_prints_a_team_that_runs(samples, tmp_path):
    assert "lin-kernighan" in teamsim("agents").stdout
    (listing,) = document("agents", "--problem", "pctsp")["problems"]
    assert {"classic", "default"} <= {team["name"] for team in listing["teams"]}
    (tmp_path / "mine.toml").write_text(teamsim("agents", "--team", "classic").stdout)
    assert (
        document("run", samples / "directed-12.atsp", "--team", "mine.toml", "--iterations", 9)["team"]
        == "mine"
    )


def test_help_imports_nothing_heavy():
    code = "import sys, teamsim.terminal.app; print({'numpy', 'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
