"""UTCTimestamp: YYYYMMDD-HH:MM:SS, with up to nine decimals."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from bumpex.gateway.wire.memo import Memo

NS_PER_S = 1_000_000_000

DATE_PATTERN = rb"\d{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
# FIX allows second 60, for a leap second.
_TIMESTAMP_PATTERN = DATE_PATTERN + rb"-(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d{1,9})?"

_EPOCH = datetime(1970, 1, 1)
_is_timestamp = re.compile(_TIMESTAMP_PATTERN).fullmatch


def format_timestamp(epoch_ns: int) -> bytes:
    """The instant in UTC, cut to milliseconds."""
    return format_millisecond(epoch_ns // 1_000_000)


# The caches here are small because traffic names only the last few instants of two clocks.
@lru_cache(maxsize=16)
def format_millisecond(epoch_ms: int) -> bytes:
    return b"%b.%03d" % (format_second(epoch_ms // 1000), epoch_ms % 1000)


@lru_cache(maxsize=16)
def format_second(epoch_s: int) -> bytes:
    return (_EPOCH + timedelta(seconds=epoch_s)).strftime("%Y%m%d-%H:%M:%S").encode()


def _parse(value: bytes) -> int | None:
    if not _is_timestamp(value):
        return None
    second_ns = _parse_second(value[:17])
    return None if second_ns is None else second_ns + int(value[18:].ljust(9, b"0"))


parse_timestamp = Memo(_parse, 256).__getitem__
"""Nanoseconds since the epoch, or None if the value is malformed or its date does not exist."""


@lru_cache(maxsize=256)
def _parse_second(value: bytes) -> int | None:
    try:
        day = datetime(int(value[:4]), int(value[4:6]), int(value[6:8]))
    except ValueError:
        return None
    hours = (day - _EPOCH).days * 24 + int(value[9:11])
    return (hours * 3600 + int(value[12:14]) * 60 + int(value[15:17])) * NS_PER_S
