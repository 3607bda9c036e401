"""Merges the book's events and the Away Markets' replies into one stream of reports.

The book learns of the router's fills one delay late, so its LeavesQty is not the sender's.
"""

from dataclasses import dataclass
from typing import Any, Self

from msgspec.structs import replace

from bumpex.engine.commands import Cancel, Command, Replace
from bumpex.engine.order_events import (
    Accepted,
    Cancelled,
    Decremented,
    Filled,
    Liquidity,
    OrderEvent,
    Replaced,
    RequestPending,
    RequestRejected,
)
from bumpex.engine.order_terms import Terms
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.trading.arrival import IOC_REMAINDER
from bumpex.engine.trading.cancel_replace import REDUCED_TO_ZERO
from bumpex.engine.trading.order_requests import CANCEL_REQUESTED, TOO_LATE
from bumpex.gateway.orders.execution_reporter import ExecutionReporter
from bumpex.server.core.persistent_callbacks import (
    CallbackRegistry,
    dump_value,
    load_value,
    persistent_callback,
)
from bumpex.server.core.state_store import StateStore


@dataclass(slots=True, eq=False)
class RoutableOrder:
    """An order as the router knows it, which is what its sender has been told."""

    ref: int
    terms: Terms
    route_id: int
    """The id under which the book holds all the shares that the router has sent away."""
    leaves: int
    cum_qty: int = 0
    qty_to_cancel: int = 0
    """The part of `leaves` that came back from an Away Market only to be cancelled."""
    request: Cancel | Replace | None = None
    """The cancel or replace that awaits its final answer."""

    @property
    def cancel_cause(self) -> Cause | None:
        """Why the order is to be cancelled once its shares are back."""
        if self.terms.instructions.ioc:
            return IOC_REMAINDER
        return CANCEL_REQUESTED if isinstance(self.request, Cancel) else None

    def dump(self) -> object:
        counts = self.route_id, self.leaves, self.cum_qty, self.qty_to_cancel
        return self.ref, self.terms, dump_value(self.request), *counts

    @classmethod
    def load(cls, stored: Any) -> Self:
        ref, terms, request, *counts = stored
        order = cls(ref, load_value(terms, Terms), *counts)
        order.request = request and load_value(request, Command)
        return order


class RouterReporter:
    def __init__(
        self, state_store: StateStore, callbacks: CallbackRegistry, reporter: ExecutionReporter
    ) -> None:
        self._gateway_reporter = reporter
        self._send = reporter.on_event
        self.orders = state_store.custom_table("routable", RoutableOrder.dump, RoutableOrder.load)
        """The routable orders that are open, as far as their senders have been told."""
        self.busted = state_store.table("router_busted", int, bool)
        """Trades busted so recently that their fills may still be on the way from the book."""
        self.corrected = state_store.table("router_corrected", int, tuple[int, int])
        """The new price and size of trades that were corrected as recently."""
        callbacks.register(self)

    def accept(self, order: RoutableOrder, order_id: int) -> None:
        self.orders[order.ref] = order
        self._send(Accepted(order.ref, order_id))

    def accept_request(self, order: RoutableOrder, request: Cancel | Replace) -> bool:
        """Reports a request as pending and returns True, or rejects it if another is pending."""
        if order.request is not None:
            cancelling = isinstance(order.request, Cancel)
            reason = Reason.CANCEL_PENDING if cancelling else Reason.REPLACE_PENDING
            cause = Cause(reason, "an earlier request has not had its last answer")
            self._send(RequestRejected(order.ref, cause))
            return False
        order.request = request
        self.orders.mark_dirty(order.ref)
        self._send(RequestPending(order.ref))
        return True

    @persistent_callback("bust_is_known")
    def clear_bust(self, trade_id: int) -> None:
        self.busted.discard(trade_id)
        self.corrected.discard(trade_id)

    @persistent_callback("reaches_router")
    def on_book_event(self, report: OrderEvent) -> None:
        order = self.orders.get(report.ref)
        if order is None:
            return
        self.orders.mark_dirty(order.ref)
        match report:
            case Accepted() | RequestPending() | Filled(liquidity=Liquidity.ROUTED, venue=""):
                pass  # The book has caught up with what the router has already said.
            case Filled():
                self.report_fill(order, report)
            case Cancelled():
                self.report_cancel(order, report.cause)
            case Decremented():
                order.leaves -= report.qty
                self._send(replace(report, leaves=order.leaves))
            case Replaced():
                self._report_replace(order, report.order_id)
            case RequestRejected():
                order.request = None
                self._send(report)
            case _:
                self._send(report)

    def report_fill(self, order: RoutableOrder, fill: Filled) -> None:
        order.leaves -= fill.qty
        order.cum_qty += fill.qty
        self._send(replace(fill, leaves=order.leaves))
        if fill.trade_id in self.busted:
            self._gateway_reporter.bust_trade(fill.trade_id)
        elif correction := self.corrected.get(fill.trade_id):
            self._gateway_reporter.correct_trade(fill.trade_id, *correction)
        if not order.leaves:
            del self.orders[order.ref]
            if order.request is not None:
                self._send(RequestRejected(order.ref, TOO_LATE))

    def report_cancel(self, order: RoutableOrder, cause: Cause) -> None:
        order.leaves = 0
        del self.orders[order.ref]
        self._send(Cancelled(order.ref, cause))

    def _report_replace(self, order: RoutableOrder, order_id: int) -> None:
        assert isinstance(order.request, Replace)
        order.terms, order.request = order.request.terms, None
        order.leaves = order.terms.qty - order.cum_qty
        if order.leaves:
            self._send(Replaced(order.ref, order_id, order.leaves))
        else:
            # The shares that the replace left open have since filled at an Away Market.
            self.report_cancel(order, REDUCED_TO_ZERO)
