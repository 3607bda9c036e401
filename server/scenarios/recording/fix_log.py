"""Reads FIX logs as people keep them: any separator, and anything before and after a message."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from bumpex.config.loading import profile, profile_names
from bumpex.config.text import BadFile, read_text
from bumpex.gateway.wire.timestamps import parse_timestamp
from bumpex.server.scenarios.fix_text import Pairs
from bumpex.server.scenarios.recording.events import Recording
from bumpex.server.scenarios.window import Logged

_START = re.compile(r"(?<![\w=])8=FIXT?\.\d\.\d(\D.{0,9}?)(?:9|35)=")
_STAMP = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)[-T _]+(\d\d:\d\d:\d\d)(?:[.,](\d{1,9}))?")
_FROM_CLIENT, _FROM_EXCHANGE = frozenset("DFGH"), frozenset("89j")


class _Line(NamedTuple):
    stamp_ns: int | None
    pairs: Pairs
    tags: dict[int, str]


def read_logs(paths: Sequence[Path], exchange: str | None) -> Recording:
    """Several files, such as one for each session or direction, are merged by their times."""
    recording = Recording([])
    files = [list(_lines(path, recording.warnings)) for path in paths]
    for path, found in zip(paths, files, strict=True):
        if not found:
            raise BadFile(f"{path}: there is no whole FIX message in it, from 8=FIX to 10=")
    lines = [line for found in files for line in found]
    exchanges = {exchange} if exchange else _exchanges(lines, paths[0])
    if exchange and not any(exchange in (each.tags.get(49), each.tags.get(56)) for each in lines):
        raise BadFile(f"--exchange: no message is from or to {exchange}")
    stamped = all(line.stamp_ns is not None for line in lines)
    events = [
        _logged(line, exchanges, stamped)
        for line in lines
        if exchanges & {line.tags.get(49, ""), line.tags.get(56, "")}
    ]
    if len(paths) > 1:
        events.sort(key=lambda each: (each.time_ns or 0, not each.inbound))
    recording.events += events
    known = (name for name in profile_names() if profile(name)["comp_id"] in exchanges)
    recording.profile = min(known, key=len, default=None)
    return recording


def _lines(path: Path, warnings: list[str]) -> Iterator[_Line]:
    for number, line in enumerate(read_text(path).split("\n"), 1):
        starts = list(_START.finditer(line))
        if not starts and re.search(r"(?<!\w)8=FIX", line):
            warnings.append(f"{path}:{number}: left out, because its fields have no separator")
        for start, after in zip(starts, [*starts[1:], None], strict=False):
            text, separator = line[start.start() : after.start() if after else None], start[1]
            trailer = re.search(re.escape(separator) + r"10=\d{1,3}", text)
            pairs = _pairs(text[: trailer.start()], separator) if trailer else []
            tags = dict(reversed(pairs))
            if {35, 49, 56} <= set(tags):
                yield _Line(_stamp_ns(line[: starts[0].start()]), pairs, tags)
            else:
                warnings.append(f"{path}:{number}: left out, because it lacks tag 35, 49, 56 or 10")


def _pairs(text: str, separator: str) -> Pairs:
    """A piece that does not open with a tag is more of a Text that holds the separator."""
    pairs: Pairs = []
    for piece in text.split(separator):
        if found := re.fullmatch(r"([0-9]{1,9})=(.*)", piece):
            pairs.append((int(found[1]), found[2]))
        else:
            pairs[-1] = (pairs[-1][0], pairs[-1][1] + separator + piece)
    return pairs


def _stamp_ns(prefix: str) -> int | None:
    """Only the gaps between stamps are used, so their time zone does not matter."""
    if (found := _STAMP.search(prefix)) is None:
        return None
    try:
        moment = dt.datetime.fromisoformat(f"{found[1]}-{found[2]}-{found[3]}T{found[4]}+00:00")
    except ValueError:
        return None
    return int(moment.timestamp()) * 10**9 + int((found[5] or "").ljust(9, "0"))


def _exchanges(lines: list[_Line], path: Path) -> set[str]:
    asked = {line.tags[56] for line in lines if line.tags[35] in _FROM_CLIENT}
    found = asked or {line.tags[49] for line in lines if line.tags[35] in _FROM_EXCHANGE}
    if len(found) > 1:
        names = ", ".join(sorted(found))
        raise BadFile(f"{path}: orders go to {names}; choose one with --exchange")
    if not found:
        raise BadFile(f"{path}: it has no order and no report, so there is nothing to replay")
    return found


def _logged(line: _Line, exchanges: set[str], stamped: bool) -> Logged:
    inbound = line.tags[49] not in exchanges
    time_ns = line.stamp_ns if stamped else parse_timestamp(line.tags.get(52, "").encode())
    return Logged(time_ns, line.tags[49 if inbound else 56], inbound, line.pairs)
