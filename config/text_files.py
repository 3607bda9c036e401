"""Reads a text file that a person wrote, however their editor saved it."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path

MAX_FILE_BYTES = 16 * 1024 * 1024
MAX_LINE_CHARS = 65_536

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class InputFileError(Exception):
    """A bad input file. The message names the file and the cause, and can be shown as it is."""


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputFileError(f"{path}: {error.strerror}") from None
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
    try:
        with path.open("rb") as file:
            text = io.TextIOWrapper(file, detect_encoding(file.peek(4)), errors="replace")
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARS), ""), 1):
                if len(line) == MAX_LINE_CHARS:
                    raise InputFileError(
                        f"{path}:{number}: longer than {MAX_LINE_CHARS - 1} characters"
                    )
                yield line.lstrip("\ufeff")
    except OSError as error:
        raise InputFileError(f"{path}: {error.strerror}") from None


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
