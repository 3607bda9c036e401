"""An order as its sender knows it: its ClOrdID, its fills and its status."""

from dataclasses import dataclass

from bumpex.gateway.session.session import Session

NEW, PARTLY_FILLED, FILLED, DONE_FOR_DAY, CANCELLED = b"0", b"1", b"2", b"3", b"4"
REPLACED, PENDING_CANCEL, REJECTED, PENDING_REPLACE = b"5", b"6", b"8", b"E"
UNREAD = -(1 << 62)
"""The size of an order whose terms could not be read."""


@dataclass(slots=True)
class Request:
    """A cancel or a cancel/replace that has not had its last answer."""

    cl_ord_id: bytes
    orig_cl_ord_id: bytes
    header: bytes
    replacing: bool
    qty: int = 0
    side: bytes = b""
    echo: bytes = b""


@dataclass(slots=True, eq=False)
class Ticket:
    ref: int
    session: Session
    cl_ord_id: bytes
    header: bytes
    """The routing fields that its reports carry back."""
    symbol: str
    side: bytes
    echo: bytes
    """The order's own fields, as its reports repeat them."""
    qty: int = UNREAD
    order_id: int = 0
    leaves: int = 0
    cum_qty: int = 0
    notional: int = 0
    outcome: bytes | None = None
    """Its OrdStatus once it is no longer open."""
    pending: Request | None = None

    @property
    def status(self) -> bytes:
        if self.outcome is not None:
            return self.outcome
        if self.pending is not None:
            return PENDING_REPLACE if self.pending.replacing else PENDING_CANCEL
        return PARTLY_FILLED if self.cum_qty else NEW

    @property
    def average_price(self) -> int:
        """To the nearest millionth, halves up."""
        return (2 * self.notional + self.cum_qty) // (2 * self.cum_qty) if self.cum_qty else 0
