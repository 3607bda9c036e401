"""Streams the messages of FIX logs, each with its file and line, and counts what it cannot read."""

import heapq
import io
import re
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from bumpex.config.field_types import NS_PER_S
from bumpex.config.text_files import InputFileError, detect_encoding, open_input
from bumpex.gateway.wire.timestamps import parse_timestamp
from bumpex.server.testing.fix_logs import framing
from bumpex.server.testing.fix_logs.remarks import Remarks

MAX_MESSAGE_BYTES = 1 << 20
DUPLICATE_WINDOW = 100_000
"""How many messages apart two copies of one may lie and still be known as copies."""
REQUEST_TYPES = frozenset({"D", "F", "G", "H", "q", "AF"})

_CHUNK_CHARS = 4 * MAX_MESSAGE_BYTES
_MAX_LINES_OF_A_MESSAGE = 20
_MAX_WRAPPED_CHARS = _MAX_PREFIX_CHARS = 4_096
_ZONE_STEP_NS = 15 * 60 * NS_PER_S
_LOG_TIMESTAMP = re.compile(
    r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)[-T _]{1,3}(\d\d:\d\d:\d\d)(?:[.,:](\d{1,9}))?"
)
_TOO_LONG = f"left out, because a message may have {MAX_MESSAGE_BYTES >> 20} MiB"
_CUT_SHORT = "left out, because it is cut short or its fields have no separator"

type ProgressCallback = Callable[[int], object]
"""Is told how many more bytes of a file on disk have been read."""


class LoggedMessage(NamedTuple):
    path: str
    line: int
    time_ns: int | None
    """The log's own timestamp, moved to SendingTime's zone; else SendingTime."""
    pairs: list[tuple[int, str]]
    """Every field but CheckSum. A byte that is not UTF-8 is kept as `surrogateescape` keeps it."""
    tags: dict[int, str]
    """The first value of each tag. It has 8, 35, 49 and 56."""
    checksum: str

    @property
    def has_right_checksum(self) -> bool:
        """False also if the log has masked or edited a value."""
        text = "".join(f"{tag}={value}{framing.SOH}" for tag, value in self.pairs)
        return f"{sum(text.encode(errors='surrogateescape')) % 256:03d}" == self.checksum

    @property
    def location(self) -> str:
        return f"{self.path}:{self.line}"


def read_fix_logs(
    paths: Sequence[Path], remarks: Remarks, on_progress: ProgressCallback | None = None
) -> Iterator[LoggedMessage]:
    """Merges logs by time. A message that is logged twice, as by both ends, is given once.

    Heartbeats and resends are given too. Raises InputFileError if a file cannot be read, or if
    none has a message.
    """
    logs = [_read_log(path, len(paths) > 1, remarks, on_progress) for path in paths]
    recent, message = OrderedDict[int, None](), None
    for message in heapq.merge(*logs, key=_merge_key):
        tags = message.tags
        if 34 in tags and 52 in tags:
            # A SendingTime in whole seconds can span a sequence reset, hence the last four tags.
            key = hash(tuple(map(tags.get, (49, 56, 34, 52, 35, 43, 11, 17))))
            if key in recent:
                remarks.add("taken once, because it is logged twice", message.location)
                continue
            recent[key] = None
            if len(recent) > DUPLICATE_WINDOW:
                recent.popitem(last=False)
        yield message
    if message is None:
        problem = f"{paths[0]}: there is no whole FIX message in it, from 8=FIX to 10="
        raise InputFileError("\n".join([problem, *remarks.lines()]))


def _merge_key(message: LoggedMessage) -> tuple[int, bool]:
    return message.time_ns or 0, message.tags[35] not in REQUEST_TYPES


def _read_log(
    path: Path, is_one_of_several: bool, remarks: Remarks, on_progress: ProgressCallback | None
) -> Iterator[LoggedMessage]:
    name, is_empty = str(path), True
    zone_ns: int | None = None

    def leave_out(why: str, number: int) -> None:
        remarks.add(why, f"{name}:{number}")

    for number, line, frame in _find_messages(_read_lines(path, on_progress), leave_out):
        pairs = framing.split_fields(line, frame)
        tags = dict(reversed(pairs))
        if not (tags.get(35) and tags.get(49) and tags.get(56)):
            leave_out("left out, because it lacks tag 35, 49 or 56", number)
            continue
        time_ns = _timestamp_before(line, frame.start)
        if time_ns is None or zone_ns is None:
            sent_ns = parse_timestamp(tags.get(52, "").encode(errors="replace"))
            if time_ns is None:
                time_ns = sent_ns
            elif sent_ns is not None:
                zone_ns = round((time_ns - sent_ns) / _ZONE_STEP_NS) * _ZONE_STEP_NS
                time_ns -= zone_ns
        else:
            time_ns -= zone_ns
        is_empty = False
        yield LoggedMessage(name, number, time_ns, pairs, tags, frame.checksum)
    if is_empty and is_one_of_several:
        remarks.add("there is no whole FIX message in this file", name)


def _find_messages(
    lines: Iterable[tuple[int, str]], leave_out: Callable[[str, int], None]
) -> Iterator[tuple[int, str, framing.MessageFrame]]:
    """Yields each whole message. One that spans lines is joined, if its BodyLength then fits."""
    held: list[str] = []
    first_number = 0
    for number, line in lines:
        if held:
            joined = (glue.join([*held, line]) for glue in ("", "\n", "\r\n"))
            if whole := next(filter(framing.opens_with_exact_message, joined), None):
                line, number = whole, first_number
            elif (
                "8=FIX" in line
                or len(held) == _MAX_LINES_OF_A_MESSAGE
                or len(line) > _MAX_WRAPPED_CHARS
            ):
                leave_out(_CUT_SHORT, first_number)
            else:
                held.append(line)
                continue
            held = []
        line = framing.unwrap_json(line)
        start, is_unfinished = -1, False
        for frame in framing.find_frames(line):
            if is_unfinished:
                leave_out(_CUT_SHORT, number)
            start, is_unfinished = frame.start, frame.end < 0
            if frame.end - start > MAX_MESSAGE_BYTES:
                leave_out(_TOO_LONG, number)
            elif not is_unfinished:
                yield number, line, frame
        if start < 0:  # The line may end inside the BeginString, or have no separators.
            start = line.find("8=FIX")
            is_unfinished = start >= 0
        if is_unfinished and len(line) - start > MAX_MESSAGE_BYTES:
            leave_out(_TOO_LONG, number)
        elif is_unfinished:
            held, first_number = [line[start:]], number
    if held:
        leave_out(_CUT_SHORT, first_number)


def _timestamp_before(line: str, start: int) -> int | None:
    """The date and time that open a line. They count only for the line's first message."""
    if start > _MAX_PREFIX_CHARS or line.find("8=FIX", 0, start) >= 0:
        return None
    if (found := _LOG_TIMESTAMP.search(line, 0, start)) is None:
        return None
    year, month, day, time, decimals = found.groups("0")
    return parse_timestamp(f"{year}{month}{day}-{time}.{decimals}".encode())


def _read_lines(path: Path, on_progress: ProgressCallback | None) -> Iterator[tuple[int, str]]:
    """Each line, a character for each byte. A long one comes in parts, cut between messages."""
    with open_input(path) as file:
        head = file.peek()
        # Some engines put a NUL before each message, which would be taken for UTF-16.
        encoding = "utf-8" if b"8=FIX" in head else detect_encoding(head)
        is_wide = encoding != "utf-8"
        text = io.TextIOWrapper(file, encoding if is_wide else "latin-1", errors="replace")
        number, rest, reported, unreported = 1, "", 0, 0
        while chunk := text.readline(_CHUNK_CHARS):
            line = rest + (chunk.encode().decode("latin-1") if is_wide else chunk)
            if line.endswith("\n"):
                yield number, line[:-1]
                number, rest = number + 1, ""
            else:
                cut = line.rfind("8=FIX", -MAX_MESSAGE_BYTES)
                cut = max(0, len(line) - len("8=FIX")) if cut < 0 else cut
                if len(chunk) < _CHUNK_CHARS:
                    cut = len(line)
                yield number, line[:cut]
                rest = line[cut:]
            unreported += len(chunk)
            if on_progress and unreported > MAX_MESSAGE_BYTES:
                position = file.stored_bytes_read()
                on_progress(position - reported)
                reported, unreported = position, 0
        if rest:
            yield number, rest
        if on_progress:
            on_progress(file.stored_bytes_read() - reported)
