"""Runs the real command in a real process."""

import json
import subprocess
import sys
import time

import psutil

TEAMSIM = [sys.executable, "-m", "teamsim"]


def teamsim(*arguments, status=0, **more):
    """Run it to its end, which must come with this exit status and no traceback."""
    done = subprocess.run(
        [*TEAMSIM, *map(str, arguments)], capture_output=True, text=True, check=False, **more
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def document(*arguments, status=0):
    """What it prints with --json."""
    return json.loads(teamsim(*arguments, "--json", status=status).stdout)


def start(*arguments, **more):
    """In a process group of its own, so that a signal can reach it and its workers, as Ctrl-C does."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True} | more
    return subprocess.Popen([*TEAMSIM, *map(str, arguments)], start_new_session=True, **streams)


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def are_gone(processes):
    return all(_is_gone(process) for process in processes)


def _is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
