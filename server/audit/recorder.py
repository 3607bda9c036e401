"""Writes compact records of what the engine and the gateway do. It is on the order path."""

from collections import deque
from collections.abc import Callable
from typing import Final

from bumpex.engine import order_events
from bumpex.engine.commands import Command, Enter, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.reasons import Cause
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState
from bumpex.gateway.orders.recent_trades import FillRecord
from bumpex.gateway.session.events import MessageReceived
from bumpex.server.audit.compact_records import (
    AckRecord,
    FullReportRecord,
    InboundTimes,
    LocalFillRecord,
    TimestampRecord,
)
from bumpex.server.audit.events import ReportedTrade
from bumpex.server.audit.pbbo_changes import PbboChangeLog
from bumpex.server.audit.pending_page import PendingPage
from bumpex.server.core.order_refs import FIRST_MEMBER_REF

MAX_RECENT_ORDERS: Final = 2000


class AuditRecorder:
    """Observes the engine's commands, and the gateway's reports as a silent `ReportWriter`."""

    def __init__(self, engine: Engine, now_ns: Callable[[], int]) -> None:
        self.page = PendingPage(0)
        self.timestamp_symbol: str | None = None
        """The symbol of the latest `TimestampRecord`, while further reports can share it."""
        self.inbound: InboundTimes | None = None
        """The times of the latest inbound message, until a `TimestampRecord` takes them."""
        self.pbbo_changes = PbboChangeLog()
        self.recent_orders: deque[OrderState] = deque(maxlen=MAX_RECENT_ORDERS)
        self.recent_enters: deque[Enter] = deque(maxlen=MAX_RECENT_ORDERS)
        self._engine = engine
        self._notes = engine.state.audit_notes
        self._now_ns = now_ns
        self._last_inbound = b""
        engine.state.min_audited_ref = FIRST_MEMBER_REF

    def on_inbound(self, event: MessageReceived) -> None:
        self._last_inbound, self.timestamp_symbol = event.data, None
        self.inbound = self._now_ns(), self.pbbo_changes.count, event.at_ns

    def on_command(self, command: Command, events: list[order_events.EngineEvent]) -> None:
        pbbo_changes, now_ns, symbol = self.pbbo_changes, self._now_ns(), ""
        if type(command) is Enter:
            symbol = command.symbol
            if command.ref >= FIRST_MEMBER_REF:
                self.recent_enters.append(command)
        elif isinstance(command, SymbolCommand):
            symbol = command.symbol
        else:
            self._record_all_pbbos(now_ns)
        market = self._engine.markets.get(symbol)
        prices = None if market is None else market.pbbo_pair
        if prices is not None and prices != (before := pbbo_changes.latest.get(symbol)):
            pbbo_changes.add(symbol, before, prices, now_ns)
        if notes := self._notes:
            page = self.page
            page.records.append(
                TimestampRecord(now_ns, pbbo_changes.count, symbol, prices, self.inbound)
            )
            page.records += notes  # type: ignore[arg-type]
            page.notes += notes
            notes.clear()
            self.timestamp_symbol, self.inbound = symbol, None
        else:
            self.timestamp_symbol = None

    def restore_pbbos(self) -> None:
        """Takes the PBBOs restored after a restart as the starting point, not as changes."""
        for symbol, market in self._engine.markets.items():
            self.pbbo_changes.latest[symbol] = market.pbbo_pair

    def on_accepted(self, order: OrderState, exec_id: int) -> None:
        self.recent_orders.append(order)
        page, session, cl_ord_id = self.page, order.member.session, order.cl_ord_id
        is_response = self._is_last_inbound(cl_ord_id)
        if session.delivery_status or order.symbol != self.timestamp_symbol or not is_response:
            self._record_report(order, "accepted", is_response).echo = order.echo
            return
        page.ids += order.ref, order.order_id, cl_ord_id
        page.records.append(
            AckRecord(
                order.ref,
                session.comp_id,
                cl_ord_id,
                order.order_id,
                order.side,
                order.qty,
                session.next_out - 1,
                order.echo,
            )
        )

    def on_rejected(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        self.recent_orders.append(order)
        report = self._record_report(order, "rejected", self._is_last_inbound(order.cl_ord_id))
        report.echo, report.cause = order.echo, _cause_tuple(cause)

    def on_filled(self, order: OrderState, exec_id: int, event: order_events.Filled) -> None:
        session = order.member.session
        if (
            session.delivery_status
            or order.symbol != self.timestamp_symbol
            or order.pending
            or not event.trade_id
        ):
            venue = "" if event.trade_id else event.venue
            self._record_report(order, "filled").trade = ReportedTrade(
                event.price, event.qty, venue
            )
            return
        page, ref, order_id, cl_ord_id = self.page, order.ref, order.order_id, order.cl_ord_id
        page.ids += ref, order_id, cl_ord_id
        page.records.append(
            LocalFillRecord(
                ref,
                session.comp_id,
                cl_ord_id,
                order_id,
                order.side,
                order.qty,
                session.next_out - 1,
                order.final_status,
                order.leaves,
                order.cum_qty,
                order.notional,
                event.price,
                event.qty,
            )
        )

    def on_busted(self, fill: FillRecord, exec_id: int, trade_id: int) -> None:
        self._record_report(fill.order, "busted").trade = ReportedTrade(fill.price, fill.qty)

    def on_corrected(self, before: FillRecord, fill: FillRecord) -> None:
        trade = ReportedTrade(fill.price, fill.qty, earlier_qty=before.qty)
        self._record_report(fill.order, "corrected").trade = trade

    def on_replenished(self, order: OrderState, exec_id: int) -> None:
        self._record_report(order, "replenished")

    def on_decremented(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        self._record_report(order, "decremented").cause = _cause_tuple(cause)

    def on_pending(self, order: OrderState, exec_id: int, request: CancelReplaceRequest) -> None:
        self._record_response(order, "pending", request).echo = request.echo

    def on_replaced(self, order: OrderState, exec_id: int, request: CancelReplaceRequest) -> None:
        self._record_response(order, "replaced", request).echo = request.echo

    def on_cancelled(
        self, order: OrderState, exec_id: int, cause: Cause, request: CancelReplaceRequest | None
    ) -> None:
        if request is None or request.cause is not None:
            self._record_report(order, "cancelled").cause = _cause_tuple(cause)
        else:
            self._record_response(order, "cancelled", request).cause = _cause_tuple(cause)

    def on_request_rejected(
        self, order: OrderState | None, request: CancelReplaceRequest, cause: Cause
    ) -> None:
        if order is not None:
            report = self._record_response(order, "request_rejected", request)
            report.echo, report.cause = request.echo, _cause_tuple(cause)

    def on_bulk_cancel_accepted(self, request: CancelReplaceRequest, exec_id: int) -> None:
        """Records nothing, because each order that a bulk cancel ends has its own report."""

    def _is_last_inbound(self, cl_ord_id: bytes) -> bool:
        """Whether the latest inbound message has this ClOrdID. A queued request's may not."""
        return cl_ord_id != b"" and self._last_inbound.find(b"\x0111=" + cl_ord_id + b"\x01") > 0

    def _record_response(
        self, order: OrderState, report_type: str, request: CancelReplaceRequest
    ) -> FullReportRecord:
        report = self._record_report(order, report_type, self._is_last_inbound(request.cl_ord_id))
        report.request_id = request.cl_ord_id
        self.page.ids += order.ref, order.order_id, request.cl_ord_id
        if request.is_replace:
            report.new_qty = request.qty
        return report

    def _record_report(
        self, order: OrderState, report_type: str, is_response: bool = False
    ) -> FullReportRecord:
        """Records the fields that every report has. The caller fills in the rest."""
        page, session, symbol = self.page, order.member.session, order.symbol
        if symbol != self.timestamp_symbol:
            count, prices = self.pbbo_changes.count, self.pbbo_changes.latest.get(symbol)
            page.records.append(
                TimestampRecord(self._now_ns(), count, symbol, prices, self.inbound)
            )
            self.timestamp_symbol, self.inbound = symbol, None
        report = FullReportRecord(
            order.ref,
            session.comp_id,
            order.cl_ord_id,
            order.order_id,
            order.side,
            order.qty,
            session.next_out - 1,
            report_type,
            order.status,
            order.leaves,
            order.cum_qty,
            order.notional,
            session.delivery_status,
            is_response,
        )
        page.ids += order.ref, order.order_id, order.cl_ord_id
        page.records.append(report)
        return report

    def _record_all_pbbos(self, now_ns: int) -> None:
        for symbol, market in self._engine.markets.items():
            if market.pbbo_pair != (before := self.pbbo_changes.latest.get(symbol)):
                self.pbbo_changes.add(symbol, before, market.pbbo_pair, now_ns)


def _cause_tuple(cause: Cause) -> tuple[int, str]:
    return cause.reason.code, cause.detail
