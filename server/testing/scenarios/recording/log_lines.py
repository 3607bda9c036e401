"""Reads a log of any size a line at a time. FIX is bytes, so each line has its own code page."""

import io
from collections.abc import Iterator
from pathlib import Path

from bumpex.config.text_files import InputFileError, detect_encoding

MAX_LINE_CHARS = 16 * 1024 * 1024
"""Some logs have no line breaks at all."""


def read_log_lines(path: Path) -> Iterator[tuple[int, str, bool]]:
    """Each line's number, its text, and whether it was read as Latin-1 for not being UTF-8."""
    try:
        with path.open("rb") as file:
            encoding = detect_encoding(file.peek(4))
            is_bytes = encoding == "utf-8"
            text = io.TextIOWrapper(file, "latin-1" if is_bytes else encoding, errors="replace")
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARS), ""), 1):
                if len(line) == MAX_LINE_CHARS:
                    raise InputFileError(
                        f"{path}:{number}: a line may have {MAX_LINE_CHARS >> 20} MiB"
                    )
                try:
                    line = line.encode("latin-1").decode() if is_bytes else line
                except UnicodeDecodeError:
                    yield number, line.removeprefix("\xef\xbb\xbf").rstrip("\n"), True
                else:
                    yield number, line.lstrip("\ufeff").rstrip("\n"), False
    except OSError as error:
        raise InputFileError(f"{path}: {error.strerror}") from None
