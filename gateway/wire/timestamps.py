"""UTCTimestamp: YYYYMMDD-HH:MM:SS, with up to nine decimals."""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Final

from bumpex.gateway.wire.bounded_cache import BoundedCache

NS_PER_S: Final = 1_000_000_000
_NS_PER_MS: Final = 1_000_000

DATE_PATTERN: Final = rb"\d{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
# FIX allows second 60, for a leap second.
_match_whole_seconds: Final = re.compile(
    DATE_PATTERN + rb"-(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)"
).match
_EPOCH: Final = datetime(1970, 1, 1)


def format_timestamp(epoch_ns: int, decimals: int = 3) -> bytes:
    """The instant in UTC, cut to that many decimals of a second."""
    if decimals != 3:
        fraction = (b".%09d" % (epoch_ns % NS_PER_S))[: decimals + 1] if decimals else b""
        return format_second(epoch_ns // NS_PER_S) + fraction
    epoch_ms = epoch_ns // _NS_PER_MS
    return format_second(epoch_ms // 1000) + _MILLISECONDS[epoch_ms % 1000]


_MILLISECONDS: Final = [b".%03d" % count for count in range(1000)]


# These caches are small because messages carry only recent times, of the wall and market clocks.
@lru_cache(maxsize=16)
def format_second(epoch_s: int) -> bytes:
    return (_EPOCH + timedelta(seconds=epoch_s)).strftime("%Y%m%d-%H:%M:%S").encode()


class TimestampFormatter:
    """Formats one clock's readings, and reuses the text until its last digit changes."""

    def __init__(self, decimals: int = 3) -> None:
        self._decimals = decimals
        self._unit_ns: int = 10 ** (9 - decimals)
        self._from_ns = self._until_ns = 0
        self._text = b""

    def format(self, epoch_ns: int) -> bytes:
        if not self._from_ns <= epoch_ns < self._until_ns:
            self._from_ns = epoch_ns - epoch_ns % self._unit_ns
            self._until_ns = self._from_ns + self._unit_ns
            self._text = format_timestamp(epoch_ns, self._decimals)
        return self._text


def _parse_timestamp(value: bytes) -> int | None:
    second_ns, decimals = _parse_second(value[:17]), value[18:]
    if second_ns is None or len(value) == 17:
        return second_ns
    if value[17:18] != b"." or len(decimals) > 9 or not decimals.isdigit():
        return None
    return second_ns + int(decimals.ljust(9, b"0"))


parse_timestamp: Final = BoundedCache(_parse_timestamp, 256).__getitem__
"""Nanoseconds since the epoch, or None if the value is malformed or its date does not exist."""


@lru_cache(maxsize=256)
def _parse_second(value: bytes) -> int | None:
    if not _match_whole_seconds(value):
        return None
    try:
        day = datetime(int(value[:4]), int(value[4:6]), int(value[6:8]))
    except ValueError:
        return None
    hours = (day - _EPOCH).days * 24 + int(value[9:11])
    return (hours * 3600 + int(value[12:14]) * 60 + int(value[15:17])) * NS_PER_S
