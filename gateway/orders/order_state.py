"""An order as its sender knows it: its ClOrdID, its fills and its status."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Final

from bumpex.engine.reasons import Cause
from bumpex.gateway.session.session import FixSession

if TYPE_CHECKING:
    # An order leads to its member's writers, whose methods take an order.
    from bumpex.gateway.orders.report_writer import ReportWriter

NEW: Final = b"0"
PARTIALLY_FILLED: Final = b"1"
FILLED: Final = b"2"
DONE_FOR_DAY: Final = b"3"
CANCELLED: Final = b"4"
REPLACED: Final = b"5"
PENDING_CANCEL: Final = b"6"
REJECTED: Final = b"8"
PENDING_REPLACE: Final = b"E"

UNPARSED_QTY: Final = -(1 << 62)
"""The `qty` of an order whose terms could not be parsed."""


@dataclass(slots=True, eq=False)
class TradingMember:
    """A session under one of its MPIDs. No two of a member's open orders share a ClOrdID."""

    session: FixSession
    mpid: str
    writers: tuple[ReportWriter, ...]
    """The session's own writer, any observers, then the drop copies that take every report."""
    fill_writers: tuple[ReportWriter, ...]
    """The same as `writers`, plus the drop copies that take only fills."""
    always_reports_pending: bool = False
    """Whether a request is reported as pending even if it does not have to wait."""
    bills_self_trades: bool = False
    """Whether self-trade modes C and D report a billable cancel (150=C) for the prevented trade."""
    open_ids: dict[bytes, OrderState] = field(default_factory=dict)
    """The open orders, keyed by their ClOrdIDs and by those of their pending requests."""


class CancelReplaceRequest:
    """A cancel or a cancel/replace that has not had its final response."""

    def __init__(
        self, cl_ord_id: bytes, orig_cl_ord_id: bytes, header: bytes, is_replace: bool
    ) -> None:
        self.cl_ord_id = cl_ord_id
        self.orig_cl_ord_id = orig_cl_ord_id
        self.header = header
        self.is_replace = is_replace
        self.is_throttled = False
        self.qty = self.flags = 0
        self.side = self.echo = self.own_fields = b""
        self.is_modify = False
        """True for a cancel/replace that keeps the order's priority."""
        self.cause: Cause | None = None
        """Set only on a cancel that the gateway issues itself, which is reported only on success.

        The `cl_ord_id` of such a cancel is the bulk cancel's, or is empty.
        """


class OrderState:
    __slots__ = (  # noqa: RUF023 (in the order below)
        "ref", "member", "cl_ord_id", "header", "symbol", "side", "echo", "qty", "flags",
        "order_id", "leaves", "cum_qty", "notional", "final_status", "pending",
        "deferred_cancel", "window_seq", "ref_count", "own_fields",
    )  # fmt: skip

    def __init__(
        self,
        ref: int,
        member: TradingMember,
        cl_ord_id: bytes,
        header: bytes,
        symbol: str,
        side: bytes,
        echo: bytes,
    ) -> None:
        self.ref = ref
        self.member = member
        self.cl_ord_id = cl_ord_id
        self.header = header
        """The encoded routing fields that the order's reports carry back."""
        self.symbol = symbol
        self.side = side
        self.echo = echo
        """The encoded fields of the order that its ExecutionReports repeat."""
        self.own_fields = b""
        """The encoded tags of the firm's own, if its session echoes them."""
        self.qty = UNPARSED_QTY
        self.flags = self.order_id = self.leaves = self.cum_qty = self.notional = 0
        self.final_status: bytes | None = None
        """The terminal OrdStatus, or None while the order is open."""
        self.pending: CancelReplaceRequest | None = None
        self.deferred_cancel: CancelReplaceRequest | None = None
        """The gateway's own cancel, which goes ahead once `pending` has been answered."""
        self.window_seq = 0
        """For the journal: the position of the order's last ClOrdID in `RecentClOrdIds`, or 0."""
        self.ref_count = 0
        """For the journal: how many recent ClOrdIDs and bustable fills refer to the order."""

    @property
    def session(self) -> FixSession:
        return self.member.session

    @property
    def status(self) -> bytes:
        if self.final_status is not None:
            return self.final_status
        return self.pending_status or (PARTIALLY_FILLED if self.cum_qty else NEW)

    @property
    def pending_status(self) -> bytes | None:
        """The OrdStatus of the member's request that still awaits its answer, if there is one."""
        if self.pending is None or self.pending.cause is not None:
            return None
        return PENDING_REPLACE if self.pending.is_replace else PENDING_CANCEL


def average_price(notional: int, qty: int) -> int:
    """AvgPx (6), rounded to the nearest millionth with halves up."""
    return (2 * notional + qty) // (2 * qty) if qty else 0
