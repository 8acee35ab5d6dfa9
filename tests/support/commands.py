"""Runs the real command in a real process."""

import json
import subprocess
import sys
import time

TEAMSIM = [sys.executable, "-m", "teamsim"]


def teamsim(*arguments, status=0, **more):
    done = subprocess.run(
        [*TEAMSIM, *map(str, arguments)], capture_output=True, text=True, check=False, **more
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def document(*arguments, status=0):
    return json.loads(teamsim(*arguments, "--json", status=status).stdout)


def start(*arguments, **more):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True} | more
    return subprocess.Popen([*TEAMSIM, *map(str, arguments)], start_new_session=True, **streams)


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def are_gone(processes):
    import psutil

    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(is_gone, processes))
