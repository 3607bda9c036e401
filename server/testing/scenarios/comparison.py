"""Compares expected values, or a whole expected FIX message, with what was received.

Numbers compare numerically. Text ignores letter case, except in ClOrdIDs and raw tag values, and
the `text` key matches a substring.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from bumpex.engine.symbology import canonical_symbol
from bumpex.server.testing.reports.results import Difference, tag_difference

_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)")
_EXACT_KEYS = ("id", "cl_ord_id", "orig_cl_ord_id")

FRAME_TAGS = frozenset({8, 9, 10, 34, 43, 49, 56, 97, 369})
TIME_TAGS = frozenset({52, 60, 75, 122, 272, 273, 779, 20009, 20010})
ID_TAGS = frozenset({17, 19, 37, 45, 198, 278, 322, 527, 789, 880, 1003, 1369, 9483})
"""Tags with ids that the exchange assigns. A ClOrdID is the client's, so it is compared."""
UNCOMPARED_TAGS = FRAME_TAGS | TIME_TAGS | ID_TAGS

_CL_ORD_ID_KEYS = {11: "cl_ord_id", 41: "orig_cl_ord_id"}


def mismatched_keys(expected: Mapping[Any, Any], actual: Mapping[Any, Any]) -> list[Any]:
    """The keys of `expected` whose values `actual` does not match."""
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
    if key == "symbol" and canonical_symbol(wanted) == canonical_symbol(found):
        return True  # Each feed spells a suffix in its own way.
    if key in _EXACT_KEYS:
        return wanted == found
    if _NUMBER.fullmatch(wanted) and _NUMBER.fullmatch(found):
        return Decimal(wanted) == Decimal(found)
    return wanted == found if isinstance(key, int) else wanted.lower() == found.lower()


def message_differences(
    expected: Iterable[tuple[int, str]], actual: Iterable[tuple[int, str]], ignored: Collection[int]
) -> list[Difference]:
    """Compares two whole messages by field, ignoring the tags that vary from run to run."""
    wanted, found = _group_by_tag(expected), _group_by_tag(actual)
    return [
        tag_difference(tag, expected_value, actual_value)
        for tag in dict.fromkeys([*wanted, *found])
        if tag not in UNCOMPARED_TAGS and tag not in ignored
        for expected_value, actual_value in zip_longest(wanted[tag], found[tag])
        if mismatched_keys(
            {(key := _CL_ORD_ID_KEYS.get(tag, tag)): expected_value}, {key: actual_value}
        )
    ]


def _group_by_tag(pairs: Iterable[tuple[int, str]]) -> defaultdict[int, list[str]]:
    values = defaultdict[int, list[str]](list)
    for tag, value in pairs:
        values[tag].append(value)
    return values
