import dataclasses
import os
import pty
import termios
import time
from contextlib import suppress

import numpy as np
import pytest
from commands import document, start

from teamsim.core.snapshot import Observer
from teamsim.core.stop import StopRule
from teamsim.loading.instances import read_instance
from teamsim.loading.team_file import load_team
from teamsim.running.launch import Launcher
from teamsim.terminal.dashboard.agent_panel import agent_lines
from teamsim.terminal.dashboard.canvas import Canvas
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
    titles = ["memory", "credit", "best", "spread", "diversity", "visited"]
    members = load_team(team, "pctsp").active_on([search.instance]).spec.members
    expected = [*titles, f"iteration {search.iterations}", "tours", *members]
    assert [word for word in expected if word not in text] == []
    assert any("\u2801" <= character <= "\u28ff" for character in text)


@pytest.mark.parametrize("name", ["euclidean-60.pctsp", "matrix-12.txt"])
def test_frames_fill_any_terminal_exactly_at_any_stage(samples, name):
    sizes = [(1, 1), (10, 3), (39, 8), (64, 16), (80, 24), (81, 100), (300, 16), (250, 70)]
    drawn = set()

    class DrawAllSizes(Observer):
        def is_due(self, moment):
            return True

        def observe(self, snapshot):
            if snapshot.iterations in {0, 1, 40} - drawn:
                drawn.add(snapshot.iterations)
                for width, height in sizes:
                    assert [len(line) for line in screen(snapshot, width, height)] == [width] * height

    searched(read_instance(samples / name), observers=[DrawAllSizes()])
    assert drawn == {0, 1, 40}


def test_a_short_panel_keeps_the_agents_with_the_most_credit(samples):
    end = searched(read_instance(samples / "euclidean-60.pctsp"))
    leader = max(end.agents, key=lambda agent: agent.credit)
    _titles, shown, rest = (line.plain for line in agent_lines(end, width=60, height=3))
    assert shown.split()[0] == leader.name
    assert rest.endswith("more, with less credit")


def test_a_canvas_counts_its_dots_from_the_bottom_left():
    canvas = Canvas(columns=2, rows=2)
    canvas.lines(starts=np.array([[0, 0]]), ends=np.array([[3, 0]]), style="cyan")
    canvas.dots(np.array([[3, 7]]), style="cyan")
    assert [row.plain for row in canvas.rows()] == [" ⠈", "⣀⣀"]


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
            # Once a whole frame has been seen, the size changes about every other read.
            shrinks = b"diversity" in output and len(output) % 2 == 1
            termios.tcsetwinsize(reader, (5, 20) if shrinks else (30, 100))
    os.close(reader)
    assert process.wait() == 0
    leave_full_screen = "\x1b[?1049l"
    live, after = output.decode().split(leave_full_screen)
    assert "memory" in live
    assert document(*arguments)["digest"][:12] in after
