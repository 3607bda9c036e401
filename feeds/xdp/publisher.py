"""The Integrated feed: every displayed order, every trade and the auctions, as XDP packets."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Final

from bumpex.engine import market_events as events
from bumpex.engine.states import Phase
from bumpex.feeds import codes
from bumpex.feeds.layout import WireLayout
from bumpex.feeds.snapshot import FeedSnapshot
from bumpex.feeds.xdp import auctions, layouts
from bumpex.feeds.xdp.base_publisher import XdpBasePublisher
from bumpex.feeds.xdp.displayed_order import interned_order
from bumpex.feeds.xdp.symbol import SIDES, XdpSymbol, pack_firm_id

_CLOSED: Final = Phase.CLOSED

_EVENT = ("SourceTimeNS", "SymbolIndex", "SymbolSeqNum")
_SHARES = ("Price", "Volume")
_pack_add: Final = layouts.ADD.packer(*_EVENT, "OrderID", *_SHARES, "Side", "FirmID")
_pack_modify: Final = layouts.MODIFY.packer(*_EVENT, "OrderID", *_SHARES, "PositionChange", "Side")
_pack_replace: Final = layouts.REPLACE.packer(*_EVENT, "OrderID", "NewOrderID", *_SHARES, "Side")
_pack_delete: Final = layouts.DELETE.packer(*_EVENT, "OrderID")


def _trade_packer(layout: WireLayout, *ids: str) -> tuple[Callable[..., bytes], dict[str, bytes]]:
    """Returns a trade message's packer, and its packed last fields for each sale condition."""
    tail = layout.sublayout("PrintableFlag", "TradeCond4")
    tails = {
        each: tail.pack(TradeCond2=each[1], TradeCond3=each[2], TradeCond4=each[3])
        for each in codes.TRADE_CONDITIONS
    }
    return layout.packer(*_EVENT, *ids, *_SHARES, tail), tails


_pack_execution, _EXECUTION_TAILS = _trade_packer(layouts.EXECUTION, "OrderID", "TradeID")
_pack_hidden_trade, _HIDDEN_TAILS = _trade_packer(layouts.NON_DISPLAYED_TRADE, "TradeID")


class XdpPublisher(XdpBasePublisher):
    def __init__(self, *, product_id: int, channel_id: int, market_id: int, system_id: int) -> None:
        super().__init__(
            product_id=product_id, channel_id=channel_id, market_id=market_id, system_id=system_id
        )
        self._handlers |= {
            events.OrderAdded: self._on_order_added,
            events.OrderModified: self._on_order_modified,
            events.OrderReplaced: self._on_order_replaced,
            events.OrderRemoved: self._on_order_removed,
            events.Traded: self._on_trade,
            events.TradeBusted: self._on_trade_busted,
            events.TradeCorrected: self._on_trade_corrected,
            events.ImbalanceChanged: self._on_imbalance,
            events.AuctionPrint: self._on_auction,
            events.CrossCorrected: self._on_cross_corrected,
            events.AuctionFill: self._on_auction_fill,
        }

    def fail_over(
        self, snapshots: Sequence[FeedSnapshot], phase: Phase | None, symbol_seq: int, time_ns: int
    ) -> None:
        super().fail_over(snapshots, phase, symbol_seq, time_ns)
        for snapshot in snapshots:
            if snapshot.imbalance:  # The engine publishes an imbalance only when it changes.
                self._on_imbalance(snapshot.imbalance, time_ns)

    def _restate(self, symbol: XdpSymbol, snapshot: FeedSnapshot, time_ns: int) -> None:
        symbol.orders = orders = {} if self._phase is _CLOSED else dict(snapshot.orders)
        for message in symbol.pack_refreshes(orders.items(), count(symbol.seq + 1), time_ns):
            self._channel.add(message)
        symbol.seq += len(orders)
        self._send_time_reference(time_ns)

    def _on_order_added(self, event: events.OrderAdded, time_ns: int) -> None:
        symbol, nanos = self._symbols[event.symbol], self._source_time_ns(time_ns)
        order_id, qty, firm = event.order_id, event.qty, event.firm
        symbol.orders[order_id] = interned_order(event.side, event.price, qty, firm)
        symbol.seq = seq = symbol.seq + 1
        price, side = event.price // symbol.price_unit, SIDES[event.side]
        self._channel.add(
            _pack_add(nanos, symbol.index, seq, order_id, price, qty, side, pack_firm_id(firm))
        )

    def _on_order_modified(self, event: events.OrderModified, time_ns: int) -> None:
        symbol, nanos = self._symbols[event.symbol], self._source_time_ns(time_ns)
        orders, order_id, qty = symbol.orders, event.order_id, event.qty
        before = orders.get(order_id)
        # PositionChange depends on the price alone (Integrated Feed, section 3).
        moved = before is None or before.price != event.price
        if moved:
            orders.pop(order_id, None)
        orders[order_id] = interned_order(
            event.side, event.price, qty, before.firm if before else ""
        )
        symbol.seq = seq = symbol.seq + 1
        price, side = event.price // symbol.price_unit, SIDES[event.side]
        self._channel.add(_pack_modify(nanos, symbol.index, seq, order_id, price, qty, moved, side))

    def _on_order_replaced(self, event: events.OrderReplaced, time_ns: int) -> None:
        symbol, nanos = self._symbols[event.symbol], self._source_time_ns(time_ns)
        orders, old_id, new_id, qty = symbol.orders, event.order_id, event.new_order_id, event.qty
        before = orders.pop(old_id, None)
        orders[new_id] = interned_order(event.side, event.price, qty, before.firm if before else "")
        symbol.seq = seq = symbol.seq + 1
        price, side = event.price // symbol.price_unit, SIDES[event.side]
        self._channel.add(_pack_replace(nanos, symbol.index, seq, old_id, new_id, price, qty, side))

    def _on_order_removed(self, event: events.OrderRemoved, time_ns: int) -> None:
        if self._phase is _CLOSED:
            return  # The closing status has already emptied every receiver's book.
        symbol, nanos = self._symbols[event.symbol], self._source_time_ns(time_ns)
        symbol.orders.pop(event.order_id, None)
        symbol.seq = seq = symbol.seq + 1
        self._channel.add(_pack_delete(nanos, symbol.index, seq, event.order_id))

    def _on_trade(self, event: events.Traded, time_ns: int) -> None:
        symbol, nanos = self._symbols[event.symbol], self._source_time_ns(time_ns)
        conditions = codes.trade_conditions(event, self._phase, symbol.security)
        order_id, trade_id, qty = event.order_id, event.trade_id, event.qty
        symbol.seq = seq = symbol.seq + 1
        index, price = symbol.index, event.price // symbol.price_unit
        if order_id is None:
            tail = _HIDDEN_TAILS[conditions]
            message = _pack_hidden_trade(nanos, index, seq, trade_id, price, qty, tail)
        else:
            symbol.execute(order_id, qty)
            tail = _EXECUTION_TAILS[conditions]
            message = _pack_execution(nanos, index, seq, order_id, trade_id, price, qty, tail)
        self._channel.add(message)

    def _on_trade_busted(self, event: events.TradeBusted, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        message = layouts.TRADE_CANCEL.pack(
            SourceTimeNS=self._source_time_ns(time_ns),
            SymbolIndex=symbol.index,
            SymbolSeqNum=symbol.next_seq(),
            TradeID=event.trade_id,
        )
        self._channel.add(message)

    def _on_trade_corrected(self, event: events.TradeCorrected, time_ns: int) -> None:
        """The feed has no correction, so the trade is cancelled and reported again."""
        symbol, trade_id = event.symbol, event.trade_id
        self._on_trade_busted(events.TradeBusted(symbol, trade_id), time_ns)
        self._on_trade(events.Traded(symbol, trade_id, event.price, event.qty, None), time_ns)

    def _on_imbalance(self, event: events.ImbalanceChanged, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        self._channel.add(auctions.pack_imbalance(symbol, event, time_ns))

    def _on_auction(self, event: events.AuctionPrint, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        symbol.latest_imbalance = b""
        if event.qty:
            self._channel.add(auctions.pack_cross(symbol, event, self._source_time_ns(time_ns)))

    def _on_cross_corrected(self, event: events.CrossCorrected, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        self._channel.add(
            auctions.pack_cross_correction(symbol, event, self._source_time_ns(time_ns))
        )

    def _on_auction_fill(self, event: events.AuctionFill, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        for message in auctions.pack_fills(
            symbol, event, self._phase, self._source_time_ns(time_ns)
        ):
            self._channel.add(message)
