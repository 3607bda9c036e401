"""Summarises an order, from the gateway's state of it or from the last report about it."""

import re
from typing import NamedTuple

from bumpex.engine.prices import format_price, parse_price
from bumpex.gateway.orders import order_state as statuses
from bumpex.gateway.orders.order_state import UNPARSED_QTY, OrderState, average_price
from bumpex.gateway.wire.printable import printable
from bumpex.server.audit.events import OutboundReport
from bumpex.server.audit.trail import Summary

MAX_ID_BYTES = 1024

_SIDE_NAMES = {
    b"1": "buy",
    b"2": "sell",
    b"5": "sell_short",
    b"6": "sell_short_exempt",
    b"8": "cross",
    b"9": "cross_short",
    b"A": "cross_short_exempt",
}
_OPEN_STATUS_NAMES = {
    statuses.NEW: "new",
    statuses.PARTIALLY_FILLED: "partly_filled",
    statuses.PENDING_CANCEL: "pending_cancel",
    statuses.PENDING_REPLACE: "pending_replace",
}
STATUS_NAMES = _OPEN_STATUS_NAMES | {
    statuses.FILLED: "filled",
    statuses.DONE_FOR_DAY: "expired",
    statuses.CANCELLED: "cancelled",
    statuses.REJECTED: "rejected",
}
_find_price = re.compile(rb"\x0144=([^\x01]*)").search


class AuditOrderSnapshot(NamedTuple):
    """A copy of an `OrderState` as it stood at one moment."""

    ref: int
    session: str
    cl_ord_id: bytes
    order_id: int
    symbol: str
    side: bytes
    status: bytes
    qty: int
    leaves: int
    cum_qty: int
    notional: int
    echo: bytes


def snapshot_order(order: OrderState) -> AuditOrderSnapshot:
    return AuditOrderSnapshot(
        order.ref,
        order.member.session.comp_id,
        order.cl_ord_id,
        order.order_id,
        order.symbol,
        order.side,
        order.status,
        order.qty,
        order.leaves,
        order.cum_qty,
        order.notional,
        order.echo,
    )


def printable_id(cl_ord_id: bytes) -> str:
    return printable(cl_ord_id, MAX_ID_BYTES)


def side_name(side: bytes) -> str:
    return _SIDE_NAMES.get(side) or f"54={printable(side)}"


def echoed_price(echo: bytes) -> str | None:
    """Returns the echoed Price (44). An invalid one, as on a rejected order, is shown as sent."""
    if (found := _find_price(echo)) is None:
        return None
    try:
        return format_price(parse_price(found[1].decode()))
    except ValueError:
        return printable(found[1])


def summarize(
    order: AuditOrderSnapshot | OutboundReport, echo: bytes, order_type: str | None
) -> Summary:
    filled = order.cum_qty
    return Summary(
        key=str(order.ref),
        session=order.session,
        cl_ord_id=printable_id(order.cl_ord_id),
        order_id=str(order.order_id) if order.order_id else None,
        symbol=printable(order.symbol.encode(errors="replace")),
        side=side_name(order.side),
        qty=None if order.qty == UNPARSED_QTY else order.qty,
        price=echoed_price(echo),
        order_type=order_type,
        status=STATUS_NAMES[order.status],
        open=order.status in _OPEN_STATUS_NAMES,
        filled=filled,
        leaves=order.leaves,
        average_price=format_price(average_price(order.notional, filled)) if filled else None,
    )
