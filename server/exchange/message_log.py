"""One session's messages on disk, as QuickFIX logs them: `timestamp : message` on each line."""

import os
import tempfile
from collections.abc import Generator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import structlog

from bumpex.config.fields import NS_PER_S
from bumpex.gateway.wire.timestamps import format_second

BUFFER_BYTES = 32_768
READ_BYTES = 65_536
_LINE_FEED, _CARRIAGE_RETURN = b"\n\r"


class MessageLog:
    """Two files of half the limit each. When the newer is full, the older is dropped.

    Without a folder they are nameless temporary files, which not even `kill -9` leaves behind.
    """

    def __init__(self, folder: Path | None, name: str, max_bytes: int) -> None:
        self.file_name = f"{name}.messages.log"
        self._paths = folder and (folder / f"{name}.messages.old.log", folder / self.file_name)
        self._max_file_bytes = max_bytes // 2
        self._buffer = bytearray()
        self._older: IO[bytes] | None = None
        self._newer: IO[bytes] | None = None
        self._failing = False

    def add_many(self, wall_ns: list[int], messages: list[bytes]) -> None:
        """As `add` for each. Those of one second are formatted all at once."""
        second, joined = min(wall_ns) // NS_PER_S, b"".join(messages)
        if (
            second != max(wall_ns) // NS_PER_S
            or len(joined) > self._max_file_bytes // 8
            or _LINE_FEED in joined
            or _CARRIAGE_RETURN in joined
        ):
            for each in zip(wall_ns, messages, strict=True):
                self.add(*each)
            return
        start_ns = second * NS_PER_S
        values: list[object] = [None] * (2 * len(messages))
        values[::2], values[1::2] = [each - start_ns for each in wall_ns], messages
        line = format_second(second) + b".%09d : %b\n"
        self._append(line * len(messages) % tuple(values))

    def add(self, wall_ns: int, message: bytes) -> None:
        # A line break in a client's text must not be able to pass for another line of the log.
        message = message.replace(b"\n", b" ").replace(b"\r", b" ")
        seconds, nanos = divmod(wall_ns, NS_PER_S)
        self._append(b"%b.%09d : %b\n" % (format_second(seconds), nanos, message))

    def _append(self, lines: bytes) -> None:
        if len(self._buffer) + len(lines) > min(BUFFER_BYTES, self._max_file_bytes):
            self._write_out()
        self._buffer += lines

    def _write_out(self) -> None:
        if not self._buffer:
            return
        try:
            newer = self._newer or self._open()
            if newer.tell() and newer.tell() + len(self._buffer) > self._max_file_bytes:
                newer = self._rotate(newer)
            newer.write(self._buffer)
            self._failing = False
        except OSError as error:
            # The log is a convenience, so trading need not stop for want of it.
            if not self._failing:
                structlog.get_logger().error(
                    "fix_log_failed", file=self.file_name, reason=error.strerror
                )
            self._failing = True
        self._buffer.clear()

    def read(self) -> Generator[bytes, None, None]:
        """All that is kept when the first piece is taken. Rotation meanwhile does no harm."""
        self._write_out()
        with ExitStack() as stack:
            copies = [stack.enter_context(each) for each in self._open_copies()]
            for copy, size in [(each, os.fstat(each.fileno()).st_size) for each in copies]:
                for start in range(0, size, READ_BYTES):
                    yield os.pread(copy.fileno(), min(READ_BYTES, size - start), start)

    def close(self) -> None:
        """Temporary files are lost. Named ones are brought up to date, and open again as needed."""
        if self._paths:
            self._write_out()
        for file in (self._older, self._newer):
            if file is not None:
                file.close()
        self._older = self._newer = None

    def _open_copies(self) -> list[IO[bytes]]:
        if self._paths:
            return [path.open("rb") for path in self._paths if path.is_file()]
        files = (each for each in (self._older, self._newer) if each is not None)
        return [os.fdopen(os.dup(each.fileno()), "rb", buffering=0) for each in files]

    def _open(self) -> IO[bytes]:
        if not self._paths:
            self._newer = tempfile.TemporaryFile(prefix="bumpex-log-", buffering=0)  # noqa: SIM115
            return self._newer
        path = self._paths[1]
        path.parent.mkdir(parents=True, exist_ok=True)
        self._newer = newer = path.open("a+b", buffering=0)
        if newer.tell() and os.pread(newer.fileno(), 1, newer.tell() - 1) != b"\n":
            newer.write(b"\n")  # The last process died in the middle of a line.
        return newer

    def _rotate(self, full: IO[bytes]) -> IO[bytes]:
        self._newer = None
        if self._paths:
            full.close()
            self._paths[1].replace(self._paths[0])
        else:
            if self._older is not None:
                self._older.close()
            self._older = full
        return self._open()
