"""Compares two whole messages field by field, leaving out what differs from run to run."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import zip_longest

from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparison import mismatched_keys

FRAME_TAGS = frozenset({8, 9, 10, 34, 43, 49, 56, 97, 369})
TIME_TAGS = frozenset({52, 60, 75, 122, 20009, 20010})
ID_TAGS = frozenset({17, 19, 37, 45, 198, 527, 789, 880, 1003, 9483})
"""Those that the exchange chooses. A ClOrdID is the client's, and is compared."""
UNCOMPARED_TAGS = FRAME_TAGS | TIME_TAGS | ID_TAGS

_CL_ORD_ID_KEYS = {11: "cl_ord_id", 41: "orig_cl_ord_id"}


def message_differences(
    expected: Iterable[tuple[int, str]], actual: Iterable[tuple[int, str]], ignored: Collection[int]
) -> list[Difference]:
    wanted, found = _group_by_tag(expected), _group_by_tag(actual)
    return [
        tag_difference(tag, one, other)
        for tag in dict.fromkeys([*wanted, *found])
        if tag not in UNCOMPARED_TAGS and tag not in ignored
        for one, other in zip_longest(wanted[tag], found[tag])
        if mismatched_keys({(key := _CL_ORD_ID_KEYS.get(tag, tag)): one}, {key: other})
    ]


def _group_by_tag(pairs: Iterable[tuple[int, str]]) -> defaultdict[int, list[str]]:
    values = defaultdict[int, list[str]](list)
    for tag, value in pairs:
        values[tag].append(value)
    return values
