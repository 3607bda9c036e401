"""What a bulk cancel asks for: an OrderCancelRequest with a code in OrderID (37)."""

from typing import NamedTuple

from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.traits import CLOSING, DAY, DIRECTED, EVERY_CLASS, OPENING
from bumpex.gateway.orders.values import Fields, Refused, named, quoted


class BulkCode(NamedTuple):
    classes: int
    by_mpid: bool = True
    blocks: bool | None = None
    """True blocks the MPID's new orders, and False lets them in again."""


_CODES = {
    b"1": BulkCode(DAY | DIRECTED, by_mpid=False),
    b"2": BulkCode(EVERY_CLASS, by_mpid=False),
    b"3": BulkCode(OPENING | DAY | DIRECTED, by_mpid=False),
    b"4": BulkCode(OPENING | DAY | DIRECTED),
    b"5": BulkCode(DAY | DIRECTED),
    b"7": BulkCode(OPENING | CLOSING),
    b"8": BulkCode(DAY),
    b"9": BulkCode(DAY | DIRECTED, blocks=True),
    b"10": BulkCode(0, blocks=True),
    b"11": BulkCode(0, blocks=False),
    b"12": BulkCode(DIRECTED),
}


def read_bulk_code(fields: Fields) -> BulkCode:
    if 41 in fields:
        # Read as a code, the OrderID of a client that means one order could cancel them all.
        detail = f"give {named(41)} to cancel one order or a bulk code in {named(37)}, not both"
        raise Refused(Reason.INVALID_BULK_CANCEL, detail)
    if fields[37] not in _CODES:
        detail = f"{quoted(fields[37])} is no bulk code; use 1 to 5 or 7 to 12"
        raise Refused(Reason.INVALID_BULK_CANCEL, detail)
    if fields.get(54, b"1") not in (b"1", b"2"):
        raise Refused(Reason.INVALID_SIDE, "a bulk cancel's side is 1, or 2 for every sale")
    return _CODES[fields[37]]
