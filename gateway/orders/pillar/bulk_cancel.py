"""Parses a bulk cancel, which is an OrderCancelRequest with a code in OrderID (37)."""

from typing import NamedTuple

from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    quote_value,
    tag_label,
)
from bumpex.gateway.orders.order_flags import ALL_CLASSES, CLOSING, DAY, DIRECTED, OPENING


class BulkCancelCode(NamedTuple):
    classes: int
    by_mpid: bool = True
    blocks: bool | None = None
    """True blocks the MPID's new orders, and False lets them in again."""


_CODES = {
    b"1": BulkCancelCode(DAY | DIRECTED, by_mpid=False),
    b"2": BulkCancelCode(ALL_CLASSES, by_mpid=False),
    b"3": BulkCancelCode(OPENING | DAY | DIRECTED, by_mpid=False),
    b"4": BulkCancelCode(OPENING | DAY | DIRECTED),
    b"5": BulkCancelCode(DAY | DIRECTED),
    b"7": BulkCancelCode(OPENING | CLOSING),
    b"8": BulkCancelCode(DAY),
    b"9": BulkCancelCode(DAY | DIRECTED, blocks=True),
    b"10": BulkCancelCode(0, blocks=True),
    b"11": BulkCancelCode(0, blocks=False),
    b"12": BulkCancelCode(DIRECTED),
}


def parse_bulk_code(fields: InboundFields) -> BulkCancelCode:
    if 41 in fields:
        # A client may mean a real OrderID, which if read as a bulk code could cancel every order.
        detail = (
            f"give {tag_label(41)} to cancel one order or a bulk code in {tag_label(37)}, not both"
        )
        raise OrderRejectError(Reason.INVALID_BULK_CANCEL, detail)
    if fields[37] not in _CODES:
        detail = f"{quote_value(fields[37])} is no bulk code; use 1 to 5 or 7 to 12"
        raise OrderRejectError(Reason.INVALID_BULK_CANCEL, detail)
    if fields.get(54, b"1") not in (b"1", b"2"):
        raise OrderRejectError(
            Reason.INVALID_SIDE, "a bulk cancel's side is 1, or 2 for every sale"
        )
    return _CODES[fields[37]]
