"""Locks the data directory for one process, and records the id of the journal's last entry.

The kernel frees the lock when its holder dies, however it dies, and never gives it to two. A second
lock, on the lock file, is held by the exchange's checkpoint process. The next exchange waits for
that one too, so that the files do not change while it reads them.
"""

import fcntl
import mmap
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bumpex.server.journal.errors import DataDirError, DataDirInUse

FILE_NAME = "lock"
FILE_BYTES = 16
HELPER_EXIT_S = 10
"""How long to wait for a killed exchange's checkpoint process, which as a rule is gone at once."""


@contextmanager
def helper_lock(folder: Path) -> Iterator[int]:
    """Yields a locked descriptor. A child that inherits it holds the lock until it ends."""
    with (folder / FILE_NAME).open("ab") as file:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield file.fileno()


class DataDirLock:
    """The lock file holds the last entry's id, so that a truncated journal is noticed.

    SQLite, for one, silently treats damage to its WAL file as the end of that file. The id is
    written to mapped memory, which costs no system call and outlives the process.
    """

    def __init__(self, folder: Path) -> None:
        """Locks the directory itself, so that deleting a file cannot let a second process in."""
        self._path = folder / FILE_NAME
        self._mapped: mmap.mmap | None = None
        with ExitStack() as stack:
            handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
            stack.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                pid = int.from_bytes(self._read()[8:FILE_BYTES], "little")
                holder = f" (process {pid})" if pid else ""
                raise DataDirInUse(
                    f"{folder} is in use by another exchange{holder}; --standby waits for it"
                ) from None
            if len(data := self._read()) not in (0, FILE_BYTES):
                raise DataDirError(
                    f"{self._path} is damaged, or is another program's. Move it away, or use"
                    " another directory"
                )
            if data:
                _wait_for_helper(folder)
            self.last_id = int.from_bytes(data[:8], "little")
            self._resources = stack.pop_all()

    def claim(self) -> None:
        """Writes and maps the lock file. Call once the directory has passed its checks."""
        self._path.touch()
        with self._path.open("r+b", buffering=0) as file:
            file.write(self.last_id.to_bytes(8, "little") + os.getpid().to_bytes(8, "little"))
            self._mapped = self._resources.enter_context(mmap.mmap(file.fileno(), FILE_BYTES))

    def record_last_id(self, last_id: int) -> None:
        assert self._mapped is not None
        self._mapped[:8] = last_id.to_bytes(8, "little")

    def close(self) -> None:
        self._resources.close()

    def _read(self) -> bytes:
        """Opens the file for writing too, so that a standby without permission fails at once."""
        try:
            with self._path.open("r+b") as file:
                return file.read(FILE_BYTES + 1)
        except FileNotFoundError:
            return b""


def _wait_for_helper(folder: Path) -> None:
    deadline = time.monotonic() + HELPER_EXIT_S
    while True:
        try:
            with helper_lock(folder):
                return
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise DataDirInUse(
                    f"{folder} is in use by an earlier exchange's checkpoint_process; end that"
                ) from None
            time.sleep(0.002)
