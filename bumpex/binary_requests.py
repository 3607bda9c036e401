"""Turns a request of the pillar FIX dialect into the binary message that means the same.

Scenarios, certification cases and `BinaryClient.order` all state an order in FIX's tags.
"""

import hashlib
from collections.abc import Mapping
from typing import Any

from bumpex.binary_codec import field_names


def _codes(text: str) -> dict[str, int]:
    return {code: int(number) for code, number in (each.split("=") for each in text.split())}


CODED_FIELDS = {
    54: ("Side", _codes("1=1 2=2 5=3 6=4 8=5 9=6 A=7")),
    40: ("OrdType", _codes("1=1 2=2 7=3 P=4")),
    59: ("TimeInForce", _codes("0=1 3=2 2=3 7=4")),
    18: ("ExecInst", _codes("d=3 f=4 R=5 P=6 M=7 N=8 y=9")),
    9416: ("ExtendedExecInst", _codes("A=1 2=3 8=8 9=9 D=10")),
    9303: ("RoutingInst", _codes("N=1 R=2 D=3 S=4 1=5 2=6 3=7 8=8 A=10")),
    7928: ("SelfTradeType", _codes("0=0 T=1 N=2 O=3 C=4 D=5")),
    9478: ("InterestType", _codes("Q=4")),
    528: ("OrderCapacity", _codes("A=1 P=2 R=3")),
    114: ("LocateReqd", _codes("N=0 Y=1")),
    57: ("RetailIndicator", _codes("RET=1")),
}
"""By tag, the binary field and its number for each of the tag's values."""
PLAIN_FIELDS = {
    115: "MPID",
    50: "MMID",
    116: "MPSubID",
    11: "ClOrdID",
    41: "OrigClOrdID",
    44: "Price",
    38: "OrderQty",
    110: "MinQty",
    1: "UserData",
    336: "TradingSessionID",
    20001: "AttributedQuote",
    20002: "ProactiveIfLocked",
    20003: "CancelInsteadOfReprice",
    20013: "SubIDIndicator",
    9202: "SpecialOrdType",
    111: "MaxFloor",
    9403: "OffsetPrice",
    5700: "LocateBroker",
    20052: "RoutingStrategy",
    37: "BulkCancelType",
}
"""The tags whose values carry over as they are."""
_FIX_VALUES = {
    name: (tag, {number: code for code, number in numbers.items()})
    for tag, (name, numbers) in CODED_FIELDS.items()
}
_IMPLIED_TAGS = (21, 35, 55, 60, 65, 386)
_NAMED_CL_ORD_IDS = 1 << 63


def cl_ord_id_number(cl_ord_id: int | str) -> int:
    """A binary ClOrdID is a number. A name such as "B1" stands for one that is worked out of it."""
    text = str(cl_ord_id)
    is_number = text.isascii() and text.isdigit() and len(text) <= 20 and str(int(text)) == text
    if isinstance(cl_ord_id, int) or (is_number and int(text) < 1 << 64):
        return int(text)
    digest = hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest) | _NAMED_CL_ORD_IDS


def coded_tags(fields: Mapping[str, Any]) -> dict[int, object]:
    """The tags of a message's coded fields. A number that no value stands for is marked with #."""
    return {
        tag: codes.get(number, f"#{number}")
        for name, (tag, codes) in _FIX_VALUES.items()
        if (number := fields.get(name)) or number in codes
    }


def request_name(tags: Mapping[int, object]) -> str:
    """The binary message for a FIX order, cancel/replace, cancel or bulk cancel."""
    if tags.get(35) == "F":
        return "Cancel" if tags.get(37) is None else "BulkCancel"
    return "NewOrder"


def request_fields(name: str, tags: Mapping[int, object]) -> dict[str, object]:
    """The message's fields, but for SymbolID. What only restates the order is left out.

    Raises ValueError for a tag or a value that the binary protocol cannot carry.
    """
    fields: dict[str, object] = {}
    for tag, value in tags.items():
        if value is None or tag in _IMPLIED_TAGS:
            continue
        text = value.decode() if isinstance(value, bytes) else str(value)
        if tag in CODED_FIELDS:
            field, numbers = CODED_FIELDS[tag]
            if text not in numbers:
                raise ValueError(f"the binary protocol has no {field} that means {tag}={text}")
            fields[field] = numbers[text]
        elif tag in PLAIN_FIELDS:
            fields[PLAIN_FIELDS[tag]] = cl_ord_id_number(text) if tag in (11, 41) else text
        else:
            raise ValueError(f"the binary protocol has no field for tag {tag}")
    if name == "Modify" and fields.get("Side") == 1:  # A buy sends 0, for "unchanged".
        fields["Side"] = 0
    known = field_names(name)
    return {field: value for field, value in fields.items() if field in known}
