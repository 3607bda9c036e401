"""Runs the `bumpex` command as a child that cannot outlive this process."""

import os
import subprocess
import sys
from typing import IO

GRACE_S = 10

# The child's standard input closes when this process ends, even by SIGKILL.
_WATCH_PARENT = f"""
import os, signal, threading, time
def watch():
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep({GRACE_S})
    os._exit(1)
threading.Thread(target=watch, daemon=True).start()
"""
_RUN = "from bumpex.server.cli.main import main; main(prog_name='bumpex')"


class StartError(Exception):
    """The exchange did not start. The message quotes its output."""


def start(
    arguments: list[str], stdout: IO[bytes] | int, stderr: IO[bytes], *, reads_stdin: bool = False
) -> subprocess.Popen[bytes]:
    """Starts `bumpex` with these arguments.

    The child watches its standard input to learn that this process has ended. Set `reads_stdin` for
    a command that reads that input itself, and so ends with it.
    """
    return subprocess.Popen(
        # -P keeps the working directory, and so a user's own modules, off the path.
        [sys.executable, "-P", "-c", _RUN if reads_stdin else _WATCH_PARENT + _RUN, *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        bufsize=0,
        env={name: value for name, value in os.environ.items() if not name.startswith("BUMPEX_")},
        start_new_session=True,  # Ctrl-C is the parent's to handle.
    )


def stop(process: subprocess.Popen[bytes]) -> None:
    """Sends SIGTERM, and SIGKILL if the process has not ended after the grace period."""
    process.terminate()
    try:
        process.wait(GRACE_S)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
        process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            pipe.close()
