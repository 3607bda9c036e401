"""Parses unsigned integer fields, such as MsgSeqNum."""

from typing import Final

MAX_DIGITS: Final = 18


def parse_unsigned(value: bytes) -> int | None:
    """The number that `value` spells, or None unless it is digits only and below 10**18.

    `int` alone would take signs, spaces and underscores, and raises on very long input.
    """
    if not value.isdigit():
        return None
    if len(value) > MAX_DIGITS:
        value = value.lstrip(b"0") or b"0"
    return int(value) if len(value) <= MAX_DIGITS else None
