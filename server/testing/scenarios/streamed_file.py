"""Reads a scenario that says `streamed: true` a few steps at a time, so that it may be any length.

The lines before `steps:` are the heading. The rest is cut into batches where a step starts, and
each batch is read as a YAML document of its own.
"""

import io
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from bumpex.config.text_files import MAX_FILE_BYTES, InputFileError, detect_encoding, open_input
from bumpex.server.testing.scenarios.yaml_document import YamlDocument

MAX_STREAMED_CHARS = 4 << 30
BATCH_CHARS = 64 * 1024

_STREAMED_LINE = re.compile(r"streamed *: +(true|yes)\s*(#.*\s*)?", re.IGNORECASE)
_STEPS_LINE = re.compile(r"steps *:\s*(#.*\s*)?", re.IGNORECASE)
_STEP_START = re.compile(r"( *)-\s")


def read_streamed_heading(path: Path) -> str | None:
    """The text up to and including the line `steps:`, or None if the file is not streamed."""
    heading, is_streamed = io.StringIO(), False
    if not path.is_file():  # A pipe can be read only once.
        return None
    try:
        with closing(_read_lines(path)) as lines:
            for line in lines:
                if _STEPS_LINE.fullmatch(line):
                    return heading.getvalue() + "steps: []\n" if is_streamed else None
                is_streamed = is_streamed or bool(_STREAMED_LINE.fullmatch(line))
                heading.write(line)
                if heading.tell() > MAX_FILE_BYTES:
                    break
    except InputFileError:
        if is_streamed:
            raise
    return None


def read_step_batches(path: Path, heading: str) -> Iterator[YamlDocument]:
    """Each document's data is a list of steps."""
    first_line = heading.count("\n") + 1
    batch, indent = io.StringIO(), None
    with closing(_read_lines(path)) as lines:
        for number, line in enumerate(islice(lines, first_line - 1, None), first_line):
            if start := _STEP_START.match(line):
                if start[1] == indent and batch.tell() >= BATCH_CHARS:
                    yield _parse_batch(path, batch.getvalue(), first_line)
                    batch, first_line = io.StringIO(), number
                indent = start[1] if indent is None else indent
            elif line[:1].isalpha():
                raise InputFileError(f"{path}:{number}: in a streamed file, steps must come last")
            batch.write(line)
            if batch.tell() > MAX_FILE_BYTES:
                raise InputFileError(f"{path}:{number}: a step is over {MAX_FILE_BYTES >> 20} MiB")
    if batch.tell():
        yield _parse_batch(path, batch.getvalue(), first_line)


def _parse_batch(path: Path, text: str, first_line: int) -> YamlDocument:
    batch = YamlDocument(path, text=text, first_line=first_line, allow_aliases=False)
    if not isinstance(batch.data, list):
        raise InputFileError(f"{batch.location_of(())}: steps: should be a list")
    return batch


def _read_lines(path: Path) -> Generator[str]:
    """Unlike `read_lines`, it takes long lines, and refuses a bad byte."""
    with open_input(path) as file:
        encoding, total = detect_encoding(file.peek(4)), 0
        text = io.TextIOWrapper(file, encoding)
        try:
            while line := text.readline(MAX_FILE_BYTES + 1):
                total += len(line)
                if total > MAX_STREAMED_CHARS:
                    raise InputFileError(f"{path}: larger than {MAX_STREAMED_CHARS >> 30} GiB")
                yield line.lstrip("\ufeff")
        except UnicodeError:
            raise InputFileError(f"{path}: not {encoding.upper()}; save it as UTF-8") from None
