"""The displayed orders and the trades on ITCH.

ITCH never changes an order's price or raises its size, and never uses a reference number twice. So
an order has its own id as its number only when that is certain to be unused, and otherwise gets
a spare number.
"""

from collections.abc import Mapping
from typing import Final

from bumpex.engine import market_events as events
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.moldudp64 import MoldSession
from bumpex.feeds.itch.prices import wire_price
from bumpex.feeds.itch.status import ItchStock
from bumpex.feeds.xdp.displayed_order import DisplayedOrder
from bumpex.feeds.xdp.symbol import SIDES

SPARE_REFERENCES_FROM: Final = 10**12

_ORDER = ("OrderReferenceNumber", "BuySellIndicator", "Shares", "Stock", "Price")
_EXECUTION = ("OrderReferenceNumber", "ExecutedShares", "MatchNumber")
_HEADER = ("StockLocate", "Timestamp")
_pack_add: Final = layouts.ADD.packer(*_HEADER, *_ORDER)
_pack_attributed: Final = layouts.ADD_ATTRIBUTED.packer(*_HEADER, *_ORDER, "Attribution")
_pack_executed: Final = layouts.EXECUTED.packer(*_HEADER, *_EXECUTION)
_pack_executed_at: Final = layouts.EXECUTED_WITH_PRICE.packer(
    *_HEADER, *_EXECUTION, "Printable", "ExecutionPrice"
)
_pack_cancel: Final = layouts.CANCEL.packer(*_HEADER, "OrderReferenceNumber", "CancelledShares")
_pack_delete: Final = layouts.DELETE.packer(*_HEADER, "OrderReferenceNumber")
_pack_replace: Final = layouts.REPLACE.packer(
    *_HEADER, "OriginalOrderReferenceNumber", "NewOrderReferenceNumber", "Shares", "Price"
)
_pack_trade: Final = layouts.TRADE.packer(*_HEADER, *_ORDER, "MatchNumber")


class _ItchOrder:
    __slots__ = ("price", "qty", "reference")

    def __init__(self, reference: int, price: int, qty: int) -> None:
        self.reference, self.price, self.qty = reference, price, qty


class ItchOrders:
    """`timestamp` is nanoseconds since midnight. The packers take its 48 bits in two parts."""

    def __init__(self, session: MoldSession, stocks: Mapping[str, ItchStock]) -> None:
        self._session = session
        self._stocks = stocks
        self._orders: dict[int, _ItchOrder] = {}
        """The open orders as a receiver has them, by the engine's id."""
        self._highest_id = 0
        self._last_spare = SPARE_REFERENCES_FROM

    def clear(self) -> None:
        self._orders.clear()
        self._highest_id, self._last_spare = 0, SPARE_REFERENCES_FROM

    def restate(self, symbol: str, orders: Mapping[int, DisplayedOrder], timestamp: int) -> None:
        """Adds a symbol's orders to a new session, each under its own id."""
        for order_id, each in orders.items():
            added = events.OrderAdded(symbol, order_id, each.side, each.price, each.qty, each.firm)
            self._add(added, order_id, timestamp)
            self._highest_id = max(self._highest_id, order_id)

    def on_added(self, event: events.OrderAdded, timestamp: int) -> None:
        self._add(event, self._new_reference(event.order_id), timestamp)

    def on_modified(self, event: events.OrderModified, timestamp: int) -> None:
        order, locate = self._orders[event.order_id], self._stocks[event.symbol].locate
        if event.lost_place or event.price != order.price or event.qty > order.qty:
            self._replace(locate, order, event.order_id, event.price, event.qty, timestamp)
        else:
            high, low = timestamp >> 32, timestamp & 0xFFFFFFFF
            cancelled, order.qty = order.qty - event.qty, event.qty
            self._session.add(_pack_cancel(locate, high, low, order.reference, cancelled))

    def on_replaced(self, event: events.OrderReplaced, timestamp: int) -> None:
        order = self._orders[event.new_order_id] = self._orders.pop(event.order_id)
        locate = self._stocks[event.symbol].locate
        self._replace(locate, order, event.new_order_id, event.price, event.qty, timestamp)

    def on_removed(self, event: events.OrderRemoved, timestamp: int) -> None:
        order, locate = self._orders.pop(event.order_id), self._stocks[event.symbol].locate
        high, low = timestamp >> 32, timestamp & 0xFFFFFFFF
        self._session.add(_pack_delete(locate, high, low, order.reference))

    def on_trade(self, event: events.Traded, timestamp: int) -> None:
        stock, qty, match = self._stocks[event.symbol], event.qty, event.trade_id
        locate, price = stock.locate, wire_price(event.price)
        high, low = timestamp >> 32, timestamp & 0xFFFFFFFF
        if event.order_id is None:
            # Section 1.5.1: the reference number is always 0, and the side always B.
            message = _pack_trade(locate, high, low, 0, b"B", qty, stock.packed, price, match)
        elif (order := self._execute(event.order_id, qty)).price == event.price:
            message = _pack_executed(locate, high, low, order.reference, qty, match)
        else:
            message = _pack_executed_at(locate, high, low, order.reference, qty, match, b"Y", price)
        self._session.add(message)

    def on_auction_fill(self, event: events.AuctionFill, timestamp: int) -> None:
        """These executions are not printable, because the Cross Trade has their volume."""
        header = self._stocks[event.symbol].locate, timestamp >> 32, timestamp & 0xFFFFFFFF
        for order_id in event.order_ids:
            execution = self._execute(order_id, event.qty).reference, event.qty, event.trade_id
            self._session.add(_pack_executed_at(*header, *execution, b"N", wire_price(event.price)))

    def _new_reference(self, order_id: int) -> int:
        if order_id > self._highest_id:
            self._highest_id = order_id
            return order_id
        self._last_spare += 1
        return self._last_spare

    def _add(self, event: events.OrderAdded, reference: int, timestamp: int) -> None:
        stock, side, qty = self._stocks[event.symbol], SIDES[event.side], event.qty
        self._orders[event.order_id] = _ItchOrder(reference, event.price, qty)
        locate, name, price = stock.locate, stock.packed, wire_price(event.price)
        high, low = timestamp >> 32, timestamp & 0xFFFFFFFF
        if event.firm:
            firm = event.firm.ljust(4).encode("latin-1")
            message = _pack_attributed(locate, high, low, reference, side, qty, name, price, firm)
        else:
            message = _pack_add(locate, high, low, reference, side, qty, name, price)
        self._session.add(message)

    def _replace(
        self, locate: int, order: _ItchOrder, order_id: int, price: int, qty: int, timestamp: int
    ) -> None:
        old, new = order.reference, self._new_reference(order_id)
        order.reference, order.price, order.qty = new, price, qty
        high, low = timestamp >> 32, timestamp & 0xFFFFFFFF
        self._session.add(_pack_replace(locate, high, low, old, new, qty, wire_price(price)))

    def _execute(self, order_id: int, qty: int) -> _ItchOrder:
        order = self._orders[order_id]
        order.qty -= qty
        if not order.qty:
            del self._orders[order_id]
        return order
