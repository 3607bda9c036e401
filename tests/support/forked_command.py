"""Starts `bumpex` in a process of its own, forked from one that has done the imports.

The imports are most of the cost of a start. Tests of start-up itself run the installed command.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

from bumpex.server.cli.main import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        "pytest",  # Each child imports the parent's main script.
        "bumpex.server.cli.certify",
        "bumpex.server.cli.feed",
        "bumpex.server.cli.init",
        "bumpex.server.cli.serve",
        "holidays.financial.ny_stock_exchange",
        "pydantic.v1",
    ]
)
_LOCK = threading.Lock()
"""Starting one process polls the others, and an exit code can be read only once."""


class ForkedCommand:
    """As much of `subprocess.Popen` as the tests use. The three streams are paths."""

    def __init__(self, arguments, *, cwd, env, stdout, stderr, stdin=os.devnull):
        self.args = [str(each) for each in arguments]
        for path in (stdout, stderr):
            os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC))
        given = (self.args, cwd, env, stdin, stdout, stderr)
        self._process = _CONTEXT.Process(target=_run, args=given, daemon=True)
        with _LOCK:
            self._process.start()
        self.pid = self._process.pid

    @property
    def returncode(self):
        return self.poll()

    def poll(self):
        with _LOCK:
            return self._process.exitcode

    def wait(self, timeout=None):
        began = time.monotonic()
        while (code := self.poll()) is None:
            if timeout is not None and time.monotonic() - began > timeout:
                raise subprocess.TimeoutExpired(self.args, timeout)
            time.sleep(0.01)
        return code

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _run(arguments, cwd, env, stdin, stdout, stderr):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    written = os.O_WRONLY | os.O_APPEND
    for number, path, mode in ((0, stdin, os.O_RDONLY), (1, stdout, written), (2, stderr, written)):
        os.dup2(os.open(path, mode | os.O_NOCTTY), number)
    sys.stdin = os.fdopen(0)
    main(arguments, prog_name="bumpex")
