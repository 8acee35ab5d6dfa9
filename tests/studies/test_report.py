import base64
import re
import xml.etree.ElementTree as ET

import pytest

import teamsim
from teamsim.loading.team_file import load_team
from teamsim.loading.team_syntax import format_team
from teamsim.studies.report.page import write_report

NASTY = "=<script>$x^$[x]&"


def images(page):
    return [
        base64.b64decode(each).decode()
        for each in re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    ]


@pytest.fixture
def nasty(samples, tmp_path):
    (tmp_path / f"{NASTY}.tsp").write_bytes((samples / "plain-40.tsp").read_bytes())
    team = format_team(load_team("classic", "pctsp").spec)
    (tmp_path / "team.toml").write_text(
        team.replace("[agents.or-opt]", f"[agents.'{NASTY}']\nfunction = 'or-opt'").replace(
            ".or-opt.", f".'{NASTY}'."
        )
    )
    return f"{NASTY}.tsp"


def test_a_runs_page_is_self_contained_and_names_stay_text(nasty, tmp_path):
    result = teamsim.solve(nasty, team="team.toml", iterations=30, workers=0, out="run")
    page = write_report(tmp_path / "run", figure_format="png").read_text()
    assert f"<dd>{result.objective}</dd>" in page
    assert "<script" not in page
    assert not re.search(r'(src|href)="(?!data:)', page)
    assert len(images(page)) == len(list((tmp_path / "run/report-figures").glob("*.png"))) == 4
    assert NASTY in "".join(ET.fromstring(images(page)[-1]).itertext())


@pytest.mark.parametrize("design", ["leave-one-out", "shapley"])
def test_a_studys_page_and_tables_keep_names_as_text(nasty, tmp_path, design):
    teamsim.ablate(
        nasty,
        team="team.toml",
        design=design,
        only=[NASTY, "add-vertices"],
        seeds=2,
        work=0.02,
        workers=0,
        out="study",
    )
    page = write_report(tmp_path / "study").read_text()
    assert "<script" not in page
    assert "too few seeds" in page
    assert len(images(page)) == 2
    for table in (tmp_path / "study").glob("*.csv"):
        assert not re.search(r'(^|,)"?=', table.read_text(), re.MULTILINE)


def test_a_run_without_coordinates_lists_its_solution(samples, tmp_path):
    result = teamsim.solve(samples / "matrix-12.txt", iterations=1, workers=0, out="run")
    assert str(result.solution["tour"]) in write_report(tmp_path / "run").read_text()


def test_a_folder_of_something_else_is_refused(tmp_path):
    with pytest.raises(teamsim.InputError, match="not a run folder"):
        write_report(tmp_path)
