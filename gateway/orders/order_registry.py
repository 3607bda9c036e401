"""Finds orders by ClOrdID: all that are open, and a window of the most recent others."""

from hashlib import sha256
from itertools import islice
from typing import Final

from bumpex.gateway.orders.field_values import MAX_QUOTED_BYTES
from bumpex.gateway.orders.member_registry import MemberRegistry
from bumpex.gateway.orders.order_state import REJECTED, OrderState, TradingMember
from bumpex.gateway.orders.recent_cl_ord_ids import ClOrdIdAlias, RecentClOrdIds
from bumpex.gateway.orders.recent_trades import FillRecord, RecentTrades, trade_fills
from bumpex.gateway.session.session import FixSession

MAX_RETAINED_BYTES: Final = 1024
"""The limit on client text that an order keeps for its reports: ids, account and routing fields."""
_JUST_CLOSED_IDS: Final = 8


class OrderRegistry:
    def __init__(self, member_registry: MemberRegistry, window: int) -> None:
        self.members = member_registry
        self.by_ref: dict[int, OrderState] = {}
        self.recent_ids = RecentClOrdIds(window)
        self.trades = RecentTrades(window)
        self.blocked_mpids: frozenset[str] = frozenset()
        """MPIDs that may enter no new orders."""
        self.last_ref = 0
        self.first_ref_of_day = 0
        self.last_exec_id = 0

    def next_ref(self) -> int:
        self.last_ref += 1
        return self.last_ref

    def next_exec_id(self) -> int:
        self.last_exec_id += 1
        return self.last_exec_id

    def mark_dirty(self, order: OrderState) -> None:
        """Must be called for every change to an order, so that a persistent registry stores it."""

    def find_by_member(self, member: TradingMember, cl_ord_id: bytes) -> OrderState | None:
        """The order that has this ClOrdID, or had it last."""
        found = member.open_ids.get(cl_ord_id) or self.recent_ids.get(member, cl_ord_id)
        return found.order if isinstance(found, ClOrdIdAlias) else found

    def find_by_session(self, session: FixSession, cl_ord_id: bytes) -> OrderState | None:
        """Like `find_by_member`, over all of a session's MPIDs. An open order is preferred."""
        members = self.members.for_session(session.comp_id)
        found = [order for each in members if (order := self.find_by_member(each, cl_ord_id))]
        return min(found, key=lambda order: order.final_status is not None, default=None)

    def find_by_ref(self, ref: int) -> OrderState | None:
        """An open order, or one that the command now being reported has just closed."""
        latest = islice(reversed(self.recent_ids.entries), _JUST_CLOSED_IDS)
        closed = (each for each in latest if isinstance(each, OrderState) and each.ref == ref)
        return self.by_ref.get(ref) or next(closed, None)

    def is_known_id(self, member: TradingMember, cl_ord_id: bytes) -> bool:
        return cl_ord_id in member.open_ids or bool(
            self.recent_ids.get(member, _bounded_key(cl_ord_id))
        )

    def record_answered(
        self, member: TradingMember, cl_ord_id: bytes, order: OrderState | None = None
    ) -> None:
        """Remembers a rejected request's ClOrdID. With `order`, a later request may refer to it."""
        if not self.is_known_id(member, cl_ord_id):
            self.retire_id(ClOrdIdAlias(member, _bounded_key(cl_ord_id), order))

    def record_rejected(self, order: OrderState) -> None:
        """Remembers a rejected order, or only its ClOrdID if the order is too big to keep."""
        member, cl_ord_id = order.member, order.cl_ord_id
        other = self.find_by_member(member, cl_ord_id)
        if len(cl_ord_id) + len(order.echo) + len(order.header) > MAX_RETAINED_BYTES:
            self.record_answered(member, cl_ord_id)
            # The order itself is trimmed, because observers hold on to recent orders too.
            short = [field for field in order.echo.split(b"\x01") if len(field) <= MAX_QUOTED_BYTES]
            order.echo, order.header = b"\x01".join(short), b""
            order.cl_ord_id = cl_ord_id[:MAX_RETAINED_BYTES]
        elif other is None or other.final_status == REJECTED:
            # A rejected order never takes over the ClOrdID of an accepted one.
            self.retire_id(order)

    def retire_id(self, entry: OrderState | ClOrdIdAlias) -> None:
        """Adds a closed order's ClOrdID, or an alias, to the window of recent ClOrdIDs."""
        self.recent_ids.add(entry)

    def add_fill(self, fill: FillRecord) -> None:
        self.trades.add(fill)

    def mark_trade_dirty(self, trade_id: int) -> None:
        """Must be called for every change to a trade's fills."""

    def pop_trade(self, trade_id: int) -> list[FillRecord]:
        return trade_fills(self.trades.pop(trade_id))

    def start_day(self) -> None:
        self.blocked_mpids = frozenset()
        self.first_ref_of_day = self.last_ref + 1
        self.trades.latest_fills.clear()


def _bounded_key(cl_ord_id: bytes) -> bytes:
    """Replaces an oversized ClOrdID with a digest, marked by an SOH, which no ClOrdID has."""
    return (
        cl_ord_id if len(cl_ord_id) <= MAX_RETAINED_BYTES else b"\x01" + sha256(cl_ord_id).digest()
    )
