from pathlib import Path

import pytest


@pytest.fixture
def samples():
    return Path(__file__).parent.parent / "instances"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
