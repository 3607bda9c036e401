"""One session's messages on disk, as QuickFIX logs them: `timestamp : message` on each line."""

import os
import tempfile
from collections.abc import Generator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Final

import msgspec
import structlog

from bumpex.config.fields import NS_PER_S
from bumpex.gateway.wire.timestamps import format_second

BUFFER_BYTES: Final = 32_768
READ_BYTES: Final = 65_536
_REST: Final = b" : %b\n"
"""Of a line, after its time."""
_LINE_FEED: Final = 10
_CARRIAGE_RETURN: Final = 13


class MessageLog:
    """Two files of half the limit each. When the newer is full, the older is dropped.

    Without a folder they are nameless temporary files, which not even `kill -9` leaves behind.
    """

    def __init__(self, folder: Path | None, name: str, max_bytes: int) -> None:
        self.file_name = f"{name}.messages.log"
        self._paths: tuple[Path, Path] | None = None
        if folder is not None:
            self._paths = folder / f"{name}.messages.old.log", folder / self.file_name
        self._max_file_bytes = max_bytes // 2
        self._max_buffer_bytes = min(2 * BUFFER_BYTES, self._max_file_bytes)
        self._buffer: list[bytes] = []
        self._buffer_bytes = 0
        self._older: IO[bytes] | None = None
        self._newer: IO[bytes] | None = None
        self._failing = False

    @property
    def is_full(self) -> bool:
        """It is time to `write_out`. If nobody does, it does so itself with twice as much."""
        return self._buffer_bytes >= BUFFER_BYTES

    def add_many(self, wall_ns: list[int], messages: list[bytes]) -> None:
        """As `add` for each. Those of one second are formatted all at once."""
        second, joined = wall_ns[0] // NS_PER_S, b"".join(messages)
        # Writing the digits is most of the work, and JSON's encoder is several times as quick as %.
        numbers = b"," + msgspec.json.encode(wall_ns)[1:-1]
        prefix, start = b",%d" % second, _REST + format_second(second) + b"."
        template = numbers.replace(prefix, start)
        if (
            len(template) != len(messages) * (len(start) + 9)
            or len(joined) > self._max_file_bytes // 8
            or _LINE_FEED in joined
            or _CARRIAGE_RETURN in joined
        ):
            for index, message in enumerate(messages):
                self.add(wall_ns[index], message)
        else:
            self._append((template[len(_REST) :] + _REST) % tuple(messages))

    def add(self, wall_ns: int, message: bytes) -> None:
        # A line break in a client's text must not be able to pass for another line of the log.
        message = message.replace(b"\n", b" ").replace(b"\r", b" ")
        seconds, nanos = divmod(wall_ns, NS_PER_S)
        self._append(b"%b.%09d : %b\n" % (format_second(seconds), nanos, message))

    def write_out(self) -> None:
        if not self._buffer:
            return
        lines = b"".join(self._buffer)
        self._buffer, self._buffer_bytes = [], 0
        try:
            newer = self._newer or self._open()
            if newer.tell() and newer.tell() + len(lines) > self._max_file_bytes:
                newer = self._rotate(newer)
            newer.write(lines)
            self._failing = False
        except OSError as error:
            # The log is a convenience, so trading need not stop for want of it.
            if not self._failing:
                structlog.get_logger().error(
                    "fix_log_failed", file=self.file_name, reason=error.strerror
                )
            self._failing = True

    def read(self) -> Generator[bytes, None, None]:
        """All that is kept when the first piece is taken. Rotation meanwhile does no harm."""
        self.write_out()
        with ExitStack() as stack:
            copies = [stack.enter_context(each) for each in self._open_copies()]
            for copy, size in [(each, os.fstat(each.fileno()).st_size) for each in copies]:
                for start in range(0, size, READ_BYTES):
                    yield os.pread(copy.fileno(), min(READ_BYTES, size - start), start)

    def close(self) -> None:
        """Temporary files are lost. Named ones are brought up to date, and open again as needed."""
        if self._paths:
            self.write_out()
        for file in (self._older, self._newer):
            if file is not None:
                file.close()
        self._older = self._newer = None

    def _append(self, lines: bytes) -> None:
        if self._buffer_bytes + len(lines) > self._max_buffer_bytes:
            self.write_out()
        self._buffer.append(lines)
        self._buffer_bytes += len(lines)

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
