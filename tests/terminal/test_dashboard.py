import dataclasses
import os
import pty
import termios
import time
from contextlib import suppress

import pytest
from commands import document, start

from teamsim.core.snapshot import Observer
from teamsim.core.stop import StopRule
from teamsim.loading.instances import read_instance
from teamsim.loading.team_file import load_team
from teamsim.running.launch import Launcher
from teamsim.terminal.dashboard.frame import Frame
from teamsim.workers.compile_status import CompileStatus
from teamsim.workers.pool import Pool


def searched(instance, team="classic", observers=()):
    with Pool(0) as pool:
        launcher = Launcher(pool, time.monotonic(), observers)
        launcher.run(instance, load_team(team, instance.problem), 0, StopRule.of(iterations=40))
    assert launcher.end.iterations > 1
    return launcher.end


def screen(search, width, height):
    return [line.plain for line in Frame(search, CompileStatus()).lines(width, height)]


@pytest.mark.parametrize("team", ["classic", "default"])
def test_every_panel_and_agent_fits_80_by_24(samples, team):
    search = searched(read_instance(samples / "euclidean-60.pctsp"), team)
    text = "\n".join(screen(search, 80, 24))
    words = [
        "memory",
        "credit",
        "best",
        f"iteration {search.iterations}",
        "spread",
        "diversity",
        "visited",
    ]
    assert [
        word
        for word in [*words, "tours", *load_team(team, "pctsp").active_on([search.instance]).spec.members]
        if word not in text
    ] == []
    assert any("\u2801" <= character <= "\u28ff" for character in text)


@pytest.mark.parametrize("name", ["euclidean-60.pctsp", "matrix-12.txt"])
def test_frames_fill_any_terminal_exactly_at_any_stage(samples, name):
    sizes = [(1, 1), (10, 3), (39, 8), (64, 16), (80, 24), (81, 100), (300, 16), (250, 70)]
    drawn = set()

    class DrawAllSizes(Observer):
        def is_due(self, has_new_best):
            return True

        def observe(self, snapshot):
            if snapshot.iterations in {0, 1, 40} - drawn:
                drawn.add(snapshot.iterations)
                for width, height in sizes:
                    assert [len(line) for line in screen(snapshot, width, height)] == [width] * height

    searched(read_instance(samples / name), observers=[DrawAllSizes()])
    assert drawn == {0, 1, 40}


def test_names_are_literal_text(samples):
    instance = dataclasses.replace(read_instance(samples / "plain-40.tsp"), name="[/x]\x1b[2J")
    assert "[/x]\\x1b[2J" in screen(searched(instance), 80, 24)[0]


def test_the_dashboard_changes_nothing_survives_resizing_and_leaves_a_summary(samples):
    arguments = ["run", samples / "euclidean-60.pctsp", "--team", "classic", "--iterations", 300]
    reader, writer = pty.openpty()
    env = {key: value for key, value in os.environ.items() if key not in ("COLUMNS", "LINES")}
    env |= {"TERM": "xterm-256color", "PYTHONIOENCODING": "utf-8"}
    process = start(*arguments, stdin=writer, stdout=writer, stderr=writer, env=env)
    os.close(writer)
    output = b""
    with suppress(OSError):
        while chunk := os.read(reader, 65536):
            output += chunk
            termios.tcsetwinsize(reader, (5, 20) if b"diversity" in output and len(output) % 2 else (30, 100))
    os.close(reader)
    assert process.wait() == 0
    live, after = output.decode().split("\x1b[?1049l")
    assert "memory" in live
    assert document(*arguments)["digest"][:12] in after
