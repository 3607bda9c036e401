"""Reads FIX logs with any field separator, and any text before or after each message."""

import datetime as dt
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from bumpex.config.loader import load_profile, profile_names
from bumpex.config.text_files import InputFileError, detect_encoding
from bumpex.gateway.wire.tags import LENGTH_TAG_OF
from bumpex.gateway.wire.timestamps import parse_timestamp
from bumpex.server.testing.scenarios.live.message_poller import RecordedFixMessage
from bumpex.server.testing.scenarios.recording.events import SessionRecording
from bumpex.server.testing.scenarios.tag_value import FixPairs

_MESSAGE_START = re.compile(r"(?<![\w=])8=FIXT?\.\d\.\d(\D.{0,9}?)(?:9|35)=")
_LOG_TIMESTAMP = re.compile(
    r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)[-T _]+(\d\d:\d\d:\d\d)(?:[.,](\d{1,9}))?"
)
_CLIENT_MSG_TYPES, _EXCHANGE_MSG_TYPES = frozenset("DFGH"), frozenset("89j")
_KEEP_ALIVE_MSG_TYPES = ("0", "1")
MAX_WARNINGS = 1_000
MAX_LINE_CHARS = 16 * 1024 * 1024
"""Bounds the memory for a line, because some logs have no line breaks at all."""


class _FixLogEntry(NamedTuple):
    timestamp_ns: int | None
    pairs: FixPairs
    tags: dict[int, str]


def read_logs(
    paths: Sequence[Path], exchange: str | None, symbols: Sequence[str], limit: int
) -> SessionRecording:
    """Several files, such as one for each session or direction, are merged by their times."""
    recording = SessionRecording([])
    files = (_filter_entries(path, exchange, symbols, recording.warnings) for path in paths)
    lines = [line for found in files for line in islice(found, limit + 1)]
    if symbols and not any(55 in each.tags for each in lines):
        raise InputFileError(f"--symbol: no message is about {' or '.join(symbols)}")
    exchanges = {exchange} if exchange else _find_exchange_comp_ids(lines, paths[0])
    if exchange and not lines:
        raise InputFileError(f"--exchange: no message is from or to {exchange}")
    stamped = all(line.timestamp_ns is not None for line in lines)
    events = [
        _to_recorded_message(line, exchanges, stamped)
        for line in lines
        if exchanges & {line.tags.get(49, ""), line.tags.get(56, "")}
    ]
    if len(paths) > 1:
        events.sort(key=lambda each: (each.time_ns or 0, not each.inbound))
    recording.events += events
    known = (name for name in profile_names() if load_profile(name)["comp_id"] in exchanges)
    recording.profile = min(known, key=len, default=None)
    return recording


def _filter_entries(
    path: Path, exchange: str | None, symbols: Sequence[str], warnings: list[str]
) -> Iterator[_FixLogEntry]:
    """Filters by exchange and symbol. A cancel reject has no symbol, so it follows its request."""
    line, chosen, requests = None, {each.upper() for each in symbols}, set()
    for line in _parse_entries(path, warnings):
        tags = line.tags
        if tags[35] in _KEEP_ALIVE_MSG_TYPES or exchange not in (None, tags[49], tags[56]):
            continue
        if not chosen or tags[35] in ("A", "5") or tags.get(55, "").upper() in chosen:
            requests.add((tags[49], tags.get(11)))
            yield line
        elif 11 in tags and (tags[56], tags[11]) in requests:
            yield line
    if line is None:
        raise InputFileError(f"{path}: there is no whole FIX message in it, from 8=FIX to 10=")


def _parse_entries(path: Path, warnings: list[str]) -> Iterator[_FixLogEntry]:
    for number, line, is_latin in _read_log_lines(path):
        del warnings[MAX_WARNINGS:]
        starts = list(_MESSAGE_START.finditer(line))
        if not starts and re.search(r"(?<!\w)8=FIX", line):
            warnings.append(f"{path}:{number}: left out, because its fields have no separator")
        for start, after in zip(starts, [*starts[1:], None], strict=False):
            text, separator = line[start.start() : after.start() if after else None], start[1]
            trailer = re.search(re.escape(separator) + r"10=\d{1,3}", text)
            pairs = _parse_pairs(text[: trailer.start()], separator) if trailer else []
            pairs = _recompute_data_lengths(pairs) if is_latin else pairs
            tags = dict(reversed(pairs))
            if {35, 49, 56} <= set(tags):
                yield _FixLogEntry(_parse_timestamp_ns(line[: starts[0].start()]), pairs, tags)
            else:
                warnings.append(f"{path}:{number}: left out, because it lacks tag 35, 49, 56 or 10")


def _parse_pairs(text: str, separator: str) -> FixPairs:
    """A piece without a tag continues the last value, such as a Text containing the separator."""
    pairs: FixPairs = []
    for piece in text.split(separator):
        tag, equals, value = piece.partition("=")
        if equals and tag.isascii() and tag.isdigit() and len(tag) < 10:
            pairs.append((int(tag), value))
        else:
            pairs[-1] = (pairs[-1][0], pairs[-1][1] + separator + piece)
    return pairs


def _recompute_data_lengths(pairs: FixPairs) -> FixPairs:
    """Corrects data length tags: a scenario is sent as UTF-8, which lengthens Latin-1 data."""
    sizes = {LENGTH_TAG_OF[t]: str(len(v.encode())) for t, v in pairs if t in LENGTH_TAG_OF}
    return [(tag, sizes.get(tag, value)) for tag, value in pairs]


def _parse_timestamp_ns(prefix: str) -> int | None:
    """Only the gaps between timestamps are used, so their time zone does not matter."""
    if (found := _LOG_TIMESTAMP.search(prefix)) is None:
        return None
    try:
        moment = dt.datetime.fromisoformat(f"{found[1]}-{found[2]}-{found[3]}T{found[4]}+00:00")
    except ValueError:
        return None
    return int(moment.timestamp()) * 10**9 + int((found[5] or "").ljust(9, "0"))


def _find_exchange_comp_ids(lines: list[_FixLogEntry], path: Path) -> set[str]:
    targets = {line.tags[56] for line in lines if line.tags[35] in _CLIENT_MSG_TYPES}
    found = targets or {line.tags[49] for line in lines if line.tags[35] in _EXCHANGE_MSG_TYPES}
    if len(found) > 1:
        names = ", ".join(sorted(found))
        raise InputFileError(f"{path}: orders go to {names}; choose one with --exchange")
    if not found:
        raise InputFileError(
            f"{path}: it has no order and no report, so there is nothing to replay"
        )
    return found


def _to_recorded_message(
    line: _FixLogEntry, exchanges: set[str], stamped: bool
) -> RecordedFixMessage:
    inbound = line.tags[49] not in exchanges
    time_ns = line.timestamp_ns if stamped else parse_timestamp(line.tags.get(52, "").encode())
    return RecordedFixMessage(time_ns, line.tags[49 if inbound else 56], inbound, line.pairs)


def _read_log_lines(path: Path) -> Iterator[tuple[int, str, bool]]:
    """Streams each line's number, its text, and whether it was decoded as Latin-1.

    FIX is a byte protocol, so each line that is not valid UTF-8 falls back to Latin-1 by itself.
    """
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
