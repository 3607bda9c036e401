"""Makes one process the directory's owner, and notes how far its journal has got.

The kernel frees the lock when its holder dies, however it dies, and never gives it to two.
"""

import fcntl
import mmap
import os
from pathlib import Path

from bumpex.server.journal.errors import InUse

NAME = "lock"
SIZE = 16


class Lock:
    """SQLite takes damage to its write-ahead file for the end of it, and says nothing.

    So the number of the last entry stored is also kept here, in mapped memory, which costs no
    system call and outlives the process.
    """

    def __init__(self, folder: Path) -> None:
        self._file = os.open(folder / NAME, os.O_RDWR | os.O_CREAT, 0o644)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            pid = int.from_bytes(os.pread(self._file, 8, 8), "little")
            os.close(self._file)
            holder = f" (process {pid})" if pid else ""
            raise InUse(
                f"{folder} is in use by another exchange{holder}; --standby waits for it"
            ) from None
        self.last_id = int.from_bytes(os.pread(self._file, 8, 0), "little")
        self._mapped: mmap.mmap | None = None

    def claim(self) -> None:
        """The first write, once the directory has been found sound."""
        data = self.last_id.to_bytes(8, "little") + os.getpid().to_bytes(8, "little")
        os.pwrite(self._file, data, 0)
        self._mapped = mmap.mmap(self._file, SIZE)

    def mark(self, last_id: int) -> None:
        assert self._mapped is not None
        self._mapped[:8] = last_id.to_bytes(8, "little")

    def close(self) -> None:
        if self._mapped is not None:
            self._mapped.close()
        if self._file >= 0:
            os.close(self._file)
        self._file = -1
