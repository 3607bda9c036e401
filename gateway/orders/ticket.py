"""An order as its sender knows it: its ClOrdID, its fills and its status."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bumpex.engine.reasons import Cause
from bumpex.gateway.session.session import Session

if TYPE_CHECKING:
    from bumpex.gateway.orders.writer import Writer

NEW, PARTLY_FILLED, FILLED, DONE_FOR_DAY, CANCELLED = b"0", b"1", b"2", b"3", b"4"
REPLACED, PENDING_CANCEL, REJECTED, PENDING_REPLACE = b"5", b"6", b"8", b"E"
UNREAD = -(1 << 62)
"""The size of an order whose terms could not be read."""


@dataclass(slots=True, eq=False)
class Member:
    """A session under one of its MPIDs. A ClOrdID is unique within this."""

    session: Session
    mpid: str
    writers: tuple[Writer, ...]
    """Its session's own, then those of the drop copies that take every report."""
    fill_writers: tuple[Writer, ...]
    """The same, with the drop copies that take only fills."""
    acks_requests: bool = False
    """Whether a request is reported as pending even if it does not have to wait."""
    bills_self_trades: bool = False
    in_use: dict[bytes, Ticket] = field(default_factory=dict)
    """By the ClOrdIDs of its open orders, and of the requests that wait."""


@dataclass(slots=True)
class Request:
    """A cancel or a cancel/replace that has not had its last answer."""

    cl_ord_id: bytes
    orig_cl_ord_id: bytes
    header: bytes
    replacing: bool
    throttled: bool = False
    qty: int = 0
    side: bytes = b""
    echo: bytes = b""
    traits: int = 0
    modifies: bool = False
    """A replace that keeps the order's priority."""
    cause: Cause | None = None
    """Marks the gateway's own cancel, of which only success is reported.

    Its ClOrdID is that of a bulk cancel, or is empty.
    """


@dataclass(slots=True, eq=False)
class Ticket:
    ref: int
    member: Member
    cl_ord_id: bytes
    header: bytes
    """The routing fields that its reports carry back."""
    symbol: str
    side: bytes
    echo: bytes
    """The order's own fields, as its reports repeat them."""
    qty: int = UNREAD
    traits: int = 0
    order_id: int = 0
    leaves: int = 0
    cum_qty: int = 0
    notional: int = 0
    outcome: bytes | None = None
    """Its OrdStatus once it is no longer open."""
    pending: Request | None = None
    ending: Request | None = None
    """The gateway's own cancel, which goes ahead once `pending` has been answered."""
    retired: int = 0
    """For the journal: its place in the window of past ClOrdIDs."""
    mentions: int = 0
    """For the journal: how many past ClOrdIDs and bustable fills lead to it."""

    @property
    def session(self) -> Session:
        return self.member.session

    @property
    def status(self) -> bytes:
        if self.outcome is not None:
            return self.outcome
        if self.pending is not None and self.pending.cause is None:
            return PENDING_REPLACE if self.pending.replacing else PENDING_CANCEL
        return PARTLY_FILLED if self.cum_qty else NEW

    @property
    def average_price(self) -> int:
        """To the nearest millionth, halves up."""
        return (2 * self.notional + self.cum_qty) // (2 * self.cum_qty) if self.cum_qty else 0


class Fill:
    __slots__ = ("exec_id", "price", "qty", "ticket")

    def __init__(self, ticket: Ticket, exec_id: int, price: int, qty: int) -> None:
        self.ticket = ticket
        self.exec_id = exec_id
        self.price = price
        self.qty = qty
