"""A real terminal to run commands in, type at, and read."""

import fcntl
import os
import pty
import re
import select
import signal
import subprocess
import termios
import time
from contextlib import suppress

ENTER_SCREEN, LEAVE_SCREEN = "\x1b[?1049h", "\x1b[?1049l"
HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"
DOWN, ENTER, ESCAPE, CTRL_C, CTRL_Z = "\x1b[B", "\r", "\x1b", "\x03", "\x1a"
_UNWANTED = ("COLUMNS", "LINES", "NO_COLOR", "FORCE_COLOR", "COLORTERM", "PYTHONIOENCODING")


def _take_the_terminal():
    fcntl.ioctl(1, termios.TIOCSCTTY, 0)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # Under `nohup`, the command would ignore it.


class Terminal:
    def __init__(self, command, stdin=None, **variables):
        """The command leads a session that has this terminal, as a login shell does."""
        self._ours, self._theirs = pty.openpty()
        self.resize(80, 24)
        self.first_modes = self.modes()
        self._received = b""
        environment = {key: value for key, value in os.environ.items() if key not in _UNWANTED}
        self.process = subprocess.Popen(
            [*map(str, command)],
            stdin=self._theirs if stdin is None else stdin,
            stdout=self._theirs,
            stderr=self._theirs,
            env=environment | {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"} | variables,
            start_new_session=True,
            preexec_fn=_take_the_terminal,
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        os.close(self._ours)  # The hang-up ends a shell's jobs.
        os.close(self._theirs)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(2)
        self.process.kill()
        self.process.wait()

    @property
    def output(self):
        return self._received.decode(errors="replace")

    @property
    def frame(self):
        """The latest whole picture. The dashboard draws each from the top left, and each line anew."""
        for drawn in reversed(self.output.split("\x1b[1;1H")[1:]):
            lines = [re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", each) for each in re.split(r"\x1b\[\d+;1H", drawn)]
            if len(lines) == self._rows and len(lines[-1]) >= self._columns:
                return "\n".join(lines)
        return ""

    @property
    def is_restored(self):
        output = self.output
        has_left = output.rfind(LEAVE_SCREEN) > output.rfind(ENTER_SCREEN)
        has_cursor = output.rfind(SHOW_CURSOR) > output.rfind(HIDE_CURSOR)
        return has_left and has_cursor and self.modes() == self.first_modes

    def modes(self):
        return termios.tcgetattr(self._ours)

    def resize(self, columns, rows):
        self._columns, self._rows = columns, rows
        termios.tcsetwinsize(self._ours, (rows, columns))

    def type(self, keys):
        os.write(self._ours, keys.encode())

    def read_for(self, seconds):
        deadline = time.monotonic() + seconds
        while select.select([self._ours], [], [], max(0, deadline - time.monotonic()))[0]:
            self._received += os.read(self._ours, 65536)

    def until(self, condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            assert time.monotonic() < deadline, self.frame or self.output[-2000:]
            self.read_for(0.005)
        return found

    def shows(self, pattern, seconds=120):
        return self.until(lambda: re.search(pattern, self.frame), seconds)

    def exit_status(self):
        self.until(lambda: self.process.poll() is not None)
        self.read_for(0.05)
        return self.process.returncode
