"""One session's messages on disk, as QuickFIX logs them: `timestamp : message` on each line."""

import os
import tempfile
from collections.abc import Generator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Final

import msgspec
import structlog

from bumpex.config.field_types import NS_PER_S
from bumpex.gateway.wire.timestamps import format_second
from bumpex.server.core.file_disposal import dispose_of

BUFFER_BYTES: Final = 32_768
READ_BYTES: Final = 65_536
_LINE_SUFFIX: Final = b" : %b\n"
"""The format of a line after its timestamp."""
_LINE_FEED: Final = 10
_CARRIAGE_RETURN: Final = 13


class MessageLog:
    """The log is two files, each half of `max_bytes`. When the newer fills, the older is dropped.

    Without a folder they are nameless temporary files, which not even `kill -9` leaves behind.
    """

    def __init__(self, folder: Path | None, name: str, max_bytes: int) -> None:
        self.file_name = f"{name}.messages.log"
        self._paths: tuple[Path, Path] | None = None
        if folder is not None:
            self._paths = folder / f"{name}.messages.old.log", folder / self.file_name
        self._max_file_bytes = max_bytes // 2
        self._max_buffer_bytes = min(BUFFER_BYTES, self._max_file_bytes)
        self._buffer: list[bytes] = []
        self._buffer_bytes = 0
        self._old_file: IO[bytes] | None = None
        self._current_file: IO[bytes] | None = None
        self._failing = False

    def add_many(self, wall_ns: list[int], messages: list[bytes]) -> None:
        """Like `add` for each message, but a batch within one second is formatted all at once."""
        second, joined = wall_ns[0] // NS_PER_S, b"".join(messages)
        # Writing the digits is most of the work, and JSON's encoder is several times as quick as %.
        numbers = b"," + msgspec.json.encode(wall_ns)[1:-1]
        prefix, start = b",%d" % second, _LINE_SUFFIX + format_second(second) + b"."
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
            self._append((template[len(_LINE_SUFFIX) :] + _LINE_SUFFIX) % tuple(messages))

    def add(self, wall_ns: int, message: bytes) -> None:
        # A line break in a client's text must not be able to pass for another line of the log.
        message = message.replace(b"\n", b" ").replace(b"\r", b" ")
        seconds, nanos = divmod(wall_ns, NS_PER_S)
        self._append(b"%b.%09d : %b\n" % (format_second(seconds), nanos, message))

    def flush(self) -> None:
        if not self._buffer:
            return
        lines = b"".join(self._buffer)
        self._buffer, self._buffer_bytes = [], 0
        try:
            current = self._current_file or self._open()
            if current.tell() and current.tell() + len(lines) > self._max_file_bytes:
                current = self._rotate(current)
            current.write(lines)
            self._failing = False
        except OSError as error:
            # The log is a convenience, so trading need not stop for want of it.
            if not self._failing:
                structlog.get_logger().error(
                    "fix_log_failed", file=self.file_name, reason=error.strerror
                )
            self._failing = True

    def read(self) -> Generator[bytes]:
        """Yields the log as it stands when the first chunk is read, even if it then rotates."""
        self.flush()
        with ExitStack() as stack:
            copies = [stack.enter_context(each) for each in self._open_copies()]
            for copy, size in [(each, os.fstat(each.fileno()).st_size) for each in copies]:
                for start in range(0, size, READ_BYTES):
                    yield os.pread(copy.fileno(), min(READ_BYTES, size - start), start)

    def close(self) -> None:
        """Discards temporary files. Named files are flushed, and reopen when they are needed."""
        if self._paths:
            self.flush()
        for file in (self._old_file, self._current_file):
            if file is not None:
                file.close()
        self._old_file = self._current_file = None

    def _append(self, lines: bytes) -> None:
        if self._buffer_bytes + len(lines) > self._max_buffer_bytes:
            self.flush()
        self._buffer.append(lines)
        self._buffer_bytes += len(lines)

    def _open_copies(self) -> list[IO[bytes]]:
        if self._paths:
            return [path.open("rb") for path in self._paths if path.is_file()]
        files = (each for each in (self._old_file, self._current_file) if each is not None)
        return [os.fdopen(os.dup(each.fileno()), "rb", buffering=0) for each in files]

    def _open(self) -> IO[bytes]:
        if not self._paths:
            self._current_file = tempfile.TemporaryFile(prefix="bumpex-log-", buffering=0)  # noqa: SIM115
            return self._current_file
        path = self._paths[1]
        path.parent.mkdir(parents=True, exist_ok=True)
        self._current_file = current = path.open("a+b", buffering=0)
        if current.tell() and os.pread(current.fileno(), 1, current.tell() - 1) != b"\n":
            current.write(b"\n")  # The last process died in the middle of a line.
        return current

    def _rotate(self, full: IO[bytes]) -> IO[bytes]:
        self._current_file = None
        dropped, self._old_file = self._old_file, None
        if self._paths:
            full.close()
            old_path, path = self._paths
            if old_path.is_file():
                # ext4 would write the whole file out first, if it were renamed over another.
                dropped = old_path.open("rb")
                old_path.unlink()
            path.replace(old_path)
        else:
            self._old_file = full
        if dropped is not None:
            dispose_of(dropped)
        return self._open()
