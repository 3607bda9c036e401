"""Compares what was written with what was seen: numbers as numbers, and words in any case."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)")
_EXACT_KEYS = ("id", "cl_ord_id", "orig_cl_ord_id")


def mismatched_keys(expected: Mapping[Any, Any], actual: Mapping[Any, Any]) -> list[Any]:
    """The keys of `expected` that `actual` does not meet."""
    return [key for key, value in expected.items() if not _matches(key, value, actual.get(key))]


def _matches(key: Any, expected: Any, actual: Any) -> bool:
    if expected is None or actual is None:
        return expected is actual
    if isinstance(expected, Mapping):
        return isinstance(actual, Mapping) and not mismatched_keys(expected, actual)
    if isinstance(expected, list | tuple):
        return (
            isinstance(actual, list | tuple)
            and len(expected) == len(actual)
            and all(_matches(key, *pair) for pair in zip(expected, actual, strict=True))
        )
    if isinstance(actual, list):
        return _matches(key, [expected], actual)
    wanted, found = str(expected), str(actual)
    if key == "text":
        return wanted.lower() in found.lower()
    if key in _EXACT_KEYS:
        return wanted == found
    if _NUMBER.fullmatch(wanted) and _NUMBER.fullmatch(found):
        return Decimal(wanted) == Decimal(found)
    return wanted == found if isinstance(key, int) else wanted.lower() == found.lower()
