"""The helper process that writes a live exchange's checkpoints, and the exchange's handle on it.

The exchange writes the id of a log entry to the helper's standard input. The helper merges the log
up to there, and answers with one byte. It exits on any failure, or when its input closes. It
imports little, so that it starts in a few hundredths of a second.
"""

import ctypes
import gc
import os
import signal
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

from bumpex.server.journal.checkpoint import write_checkpoint
from bumpex.server.journal.database import JournalDatabase
from bumpex.server.journal.errors import JournalWriteError
from bumpex.server.journal.lock import helper_lock

NICENESS = 5
"""It yields to the exchange and its clients, yet gets a quarter of a core that is full."""
_PR_SET_PDEATHSIG = 1


class CheckpointProcess:
    """Raises OSError if the helper cannot start, or has died."""

    def __init__(self, database: JournalDatabase, max_sent_bytes: int) -> None:
        arguments = (database.path, int(database.sync), max_sent_bytes, os.getpid())
        with helper_lock(database.path.parent) as lock:
            self._process = process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *map(str, arguments)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
                pass_fds=[lock],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                process_group=0,  # Ctrl-C is for the exchange, which then stops the helper.
            )
        assert process.stdin is not None and process.stdout is not None
        self.pid = process.pid
        self._requests, self._answers = process.stdin, process.stdout
        os.set_blocking(self._answers.fileno(), False)

    def request(self, last_id: int) -> None:
        with suppress(BrokenPipeError):  # `has_answered` reports that.
            self._requests.write(b"%d\n" % last_id)

    def has_answered(self) -> bool:
        """Whether a checkpoint has been completed since the last call."""
        answer = self._answers.read(1)
        if answer == b"":
            raise ChildProcessError(f"process {self.pid} ended with status {self._process.wait()}")
        return answer is not None

    def stop(self) -> None:
        """A checkpoint that is under way is rolled back."""
        with self._process:
            self._process.kill()


def main() -> int:
    path = Path(sys.argv[1])
    sync, max_sent_bytes, exchange_pid = map(int, sys.argv[2:])
    if sys.platform == "linux":  # Elsewhere it outlives a killed exchange by one checkpoint.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != exchange_pid:
        return 0
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # A service manager signals both processes.
    os.nice(NICENESS)
    gc.disable()  # A checkpoint makes many objects, and no cycles.
    with closing(JournalDatabase(path, bool(sync))) as database:
        try:
            for line in sys.stdin.buffer:
                write_checkpoint(database, int(line), max_sent_bytes)
                os.write(sys.stdout.fileno(), b".")
        except JournalWriteError, BrokenPipeError:
            return 1  # The exchange tries the checkpoint itself, and reports what goes wrong.
    return 0


if __name__ == "__main__":
    sys.exit(main())
