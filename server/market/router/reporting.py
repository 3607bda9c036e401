"""Makes one story for an order's sender out of the book's reports and the Away Markets' replies.

The book hears of the router's fills a delay late, so its LeavesQty is not the sender's.
"""

from msgspec.structs import replace

from bumpex.engine.commands import Cancel, Replace
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import (
    Accepted,
    Cancelled,
    Decremented,
    Filled,
    Liquidity,
    Replaced,
    Report,
    RequestPending,
    RequestRejected,
)
from bumpex.engine.trading.replacing import REDUCED_TO_NOTHING
from bumpex.engine.trading.requests import TOO_LATE
from bumpex.gateway.orders.reporting import Reporter
from bumpex.server.core.errands import Errands, errand
from bumpex.server.core.kept import Kept
from bumpex.server.market.router.order import RoutableOrder


class Narrator:
    def __init__(self, state_store: Kept, callbacks: Errands, reporter: Reporter) -> None:
        self._reporter = reporter
        self._tell = reporter.report
        self.orders = state_store.custom_table("routable", RoutableOrder.dump, RoutableOrder.load)
        """Those that are open, as far as their senders have been told."""
        self.busted = state_store.table("router_busted", int, bool)
        """Trades that were busted so lately that a fill may still be on its way from the book."""
        callbacks.offer(self)

    def accept(self, order: RoutableOrder, order_id: int) -> None:
        self.orders[order.ref] = order
        self._tell(Accepted(order.ref, order_id))

    def take_request(self, order: RoutableOrder, request: Cancel | Replace) -> bool:
        """Answers it as pending, unless an earlier one is. Is it to go on to the book?"""
        if order.request is not None:
            cancelling = isinstance(order.request, Cancel)
            reason = Reason.CANCEL_PENDING if cancelling else Reason.REPLACE_PENDING
            cause = Cause(reason, "an earlier request has not had its last answer")
            self._tell(RequestRejected(order.ref, cause))
            return False
        order.request = request
        self.orders.touch(order.ref)
        self._tell(RequestPending(order.ref))
        return True

    @errand("bust_is_known")
    def forget_bust(self, trade_id: int) -> None:
        self.busted.take(trade_id)

    @errand("reaches_router")
    def from_book(self, report: Report) -> None:
        order = self.orders.get(report.ref)
        if order is None:
            return
        self.orders.touch(order.ref)
        match report:
            case Accepted() | RequestPending() | Filled(liquidity=Liquidity.ROUTED, venue=""):
                pass  # The book has caught up with what the router has already said.
            case Filled():
                self.fill(order, report)
            case Cancelled():
                self.cancel(order, report.cause)
            case Decremented():
                order.leaves -= report.qty
                self._tell(replace(report, leaves=order.leaves))
            case Replaced():
                self._replace(order, report.order_id)
            case RequestRejected():
                order.request = None
                self._tell(report)
            case _:
                self._tell(report)

    def fill(self, order: RoutableOrder, fill: Filled) -> None:
        order.leaves -= fill.qty
        order.executed += fill.qty
        self._tell(replace(fill, leaves=order.leaves))
        if fill.trade_id in self.busted:
            self._reporter.bust(fill.trade_id)
        if not order.leaves:
            del self.orders[order.ref]
            if order.request is not None:
                self._tell(RequestRejected(order.ref, TOO_LATE))

    def cancel(self, order: RoutableOrder, cause: Cause) -> None:
        order.leaves = 0
        del self.orders[order.ref]
        self._tell(Cancelled(order.ref, cause))

    def _replace(self, order: RoutableOrder, order_id: int) -> None:
        assert isinstance(order.request, Replace)
        order.terms, order.request = order.request.terms, None
        order.leaves = order.terms.qty - order.executed
        if order.leaves:
            self._tell(Replaced(order.ref, order_id, order.leaves))
        else:
            self.cancel(order, REDUCED_TO_NOTHING)  # All that the book kept has filled away since.
