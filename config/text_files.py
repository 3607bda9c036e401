"""Reads an input file, however an editor saved it and whether or not it is compressed."""

import codecs
import io
from collections.abc import Buffer, Generator, Iterator
from functools import partial
from pathlib import Path

from bumpex.config.archives import CHUNK_BYTES, ArchiveError, decompress, detect_archive

MAX_FILE_BYTES = 16 * 1024 * 1024
MAX_LINE_CHARS = 65_536
MAX_ARCHIVE_LAYERS = 2

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class InputFileError(Exception):
    """A bad input file. The message names the file and the cause, and can be shown as it is."""


class InputStream(io.BufferedReader):
    """The content of an input file. It cannot seek. A read that fails raises InputFileError."""

    def __init__(self, path: Path, file: io.BufferedReader, chunks: Generator[bytes]) -> None:
        super().__init__(_ChunkReader(path, chunks), CHUNK_BYTES)
        self._file = file

    def stored_bytes_read(self) -> int:
        """How much of the file on disk has been read, for a progress bar. It is 0 for a pipe."""
        return self._file.tell() if self._file.seekable() else 0

    def close(self) -> None:
        super().close()
        self._file.close()


class _ChunkReader(io.RawIOBase):
    def __init__(self, path: Path, chunks: Generator[bytes]) -> None:
        self.name = str(path)
        self._chunks = chunks
        self._unread = b""
        self._failure = ""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Buffer) -> int:
        try:
            self._unread = self._unread or next(self._chunks, b"")
        except ArchiveError as error:
            self._failure = str(error)
        except OSError as error:
            self._failure = error.strerror or str(error)
        if self._failure:
            raise InputFileError(f"{self.name}: {self._failure}")
        target = memoryview(buffer)
        data, self._unread = self._unread[: len(target)], self._unread[len(target) :]
        target[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._chunks.close()
        super().close()


def open_input(path: Path) -> InputStream:
    """Opens a file or a pipe as bytes, decompressing gzip, bzip2, xz, zstd or a zip of one file.

    The content is expanded only as it is read, so the caller's limits apply to the expanded size.
    """
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputFileError(f"{path}: {error.strerror}") from None
    return InputStream(path, file, _read_chunks(path, file, MAX_ARCHIVE_LAYERS))


def _read_chunks(path: Path, file: io.BufferedReader, layers_left: int) -> Generator[bytes]:
    kind = detect_archive(file.peek())
    if kind is None:
        yield from iter(partial(file.read1, CHUNK_BYTES), b"")
    elif not layers_left:
        raise ArchiveError(f"compressed more than {MAX_ARCHIVE_LAYERS} times over; unpack it first")
    else:
        layer = _ChunkReader(path, decompress(file, kind))
        content: io.BufferedReader = io.BufferedReader(layer, CHUNK_BYTES)
        with content:
            yield from _read_chunks(path, content, layers_left - 1)


def read_text(path: Path) -> str:
    with open_input(path) as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputFileError(f"{path}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    encoding = detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputFileError(
            f"{path}:{line}: byte 0x{data[error.start]:02x} is not {encoding.upper()}, and its"
            " code page cannot be told; save the file as UTF-8"
        ) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_lines(path: Path) -> Iterator[str]:
    """Streams the lines of a data file, which may be large. A bad byte reads as U+FFFD."""
    with open_input(path) as file:
        text = io.TextIOWrapper(file, detect_encoding(file.peek(4)), errors="replace")
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARS), ""), 1):
            if len(line) == MAX_LINE_CHARS:
                raise InputFileError(
                    f"{path}:{number}: longer than {MAX_LINE_CHARS - 1} characters"
                )
            yield line.lstrip("\ufeff")


def no_break_space_hint(text: str) -> str:
    """A hint for a syntax error if the text has a no-break space, as pasted text often does."""
    before, found, _ = text.partition("\N{NO-BREAK SPACE}")
    line = before.count("\n") + 1
    return f"; line {line} has a no-break space, where a plain one may be meant" if found else ""


def detect_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # These files open with an ASCII character, so a NUL beside it means unmarked UTF-16.
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[:1] == b"\0" else "utf-8"
