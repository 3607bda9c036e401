"""The kinds of value that only scenarios have."""

import re
from decimal import Decimal
from typing import Annotated

from pydantic import BeforeValidator, Field, StringConstraints

_UNITS_NS = {
    "ns": 1,
    "us": 10**3,
    "µs": 10**3,
    "\N{GREEK SMALL LETTER MU}s": 10**3,
    "ms": 10**6,
    "s": 10**9,
}
_UNITS_NS |= {"m": 60 * 10**9, "min": 60 * 10**9, "h": 3600 * 10**9}
LONGEST_NS = 366 * 24 * _UNITS_NS["h"]


def _duration(value: object) -> int:
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,9})?) *(\D+)", str(value).strip().lower())
    if match is None or match[2] not in _UNITS_NS:
        raise ValueError(f"{value!r} is not a duration such as 700us, 1.5ms, 15s, 5m or 1h")
    duration_ns = Decimal(match[1]) * _UNITS_NS[match[2]]
    if duration_ns % 1 or duration_ns > LONGEST_NS:
        raise ValueError(f"{value} is finer than a nanosecond, or longer than a year")
    return int(duration_ns)


def duration_text(duration_ns: int) -> str:
    unit = "us" if abs(duration_ns) < 10**7 else "ms" if abs(duration_ns) < 10**10 else "s"
    return f"{(Decimal(duration_ns) / _UNITS_NS[unit]).normalize():f}{unit}"


Duration = Annotated[int, BeforeValidator(_duration)]
Text = Annotated[str, StringConstraints(pattern=r"^[^\x01]+$")]
"""Goes into a FIX field as it is written, so that a scenario can send what should be refused."""
Tags = dict[Annotated[int, Field(gt=0)], Text | None]
