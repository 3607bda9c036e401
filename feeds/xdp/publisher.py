"""Turns the engine's market events into XDP packets."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any, Final

from bumpex.engine import market_events as events
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds import codes
from bumpex.feeds.layout import SECOND_NS, WireLayout
from bumpex.feeds.snapshot import FeedSnapshot
from bumpex.feeds.venues import XDP_MARKETS
from bumpex.feeds.xdp import auctions, layouts
from bumpex.feeds.xdp.channel import XdpChannel
from bumpex.feeds.xdp.displayed_order import interned_order
from bumpex.feeds.xdp.symbol import NOT_IN_EFFECT, PRE_OPENING, SIDES, XdpSymbol, pack_firm_id

_HALT, _RESUME = "4", "5"
_STATUS_AND_MARKET_STATE = {
    Phase.PRE_OPEN: ("B", PRE_OPENING),
    Phase.EARLY: ("E", "E"),
    Phase.CORE: ("O", "O"),
    Phase.LATE: ("L", "L"),
    Phase.CLOSED: ("X", "X"),
}
_CLOSED: Final = Phase.CLOSED
_NO_SECOND = -SECOND_NS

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


class XdpPublisher:
    """Publishes every symbol on one channel. Times are epoch nanoseconds on the market clock."""

    def __init__(self, *, product_id: int, channel_id: int, market_id: int, system_id: int) -> None:
        self.product_and_channel = product_id, channel_id
        self._market_id = market_id
        self._system_id = system_id
        self._channel = XdpChannel()
        self._symbol_indexes: dict[str, int] = {}
        self._symbols: dict[str, XdpSymbol] = {}
        self.symbols_by_index: dict[int, XdpSymbol] = {}
        self._phase = Phase.CLOSED
        self._had_phase = False
        self._second_ns = _NO_SECOND
        """The start of the second in the latest Source Time Reference message."""
        self._handlers: dict[type[events.MarketEvent], Callable[[Any, int], None]] = {
            events.DayStarted: self._on_day_started,
            events.SecurityListed: self._on_listed,
            events.PhaseChanged: self._on_phase_changed,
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
            events.Halted: self._on_halt,
            events.Resumed: self._on_resume,
            events.ShortSaleTestChanged: self._on_short_sale_test,
        }

    def publish(self, market_events: Iterable[events.MarketEvent], time_ns: int) -> None:
        handlers = self._handlers
        for event in market_events:
            if type(event) in handlers:
                handlers[type(event)](event, time_ns)

    def flush(self, time_ns: int) -> list[bytes]:
        """Returns the packets made since the last flush."""
        return self._channel.flush(time_ns)

    def heartbeat(self, time_ns: int) -> bytes:
        return self._channel.heartbeat(time_ns)

    @property
    def last_seq(self) -> int:
        """The sequence number of the latest message flushed."""
        return self._channel.next_seq - 1

    def pack_mapping(self, symbol: XdpSymbol) -> bytes:
        return symbol.pack_mapping(self._market_id, self._system_id)

    def fail_over(
        self, snapshots: Sequence[FeedSnapshot], phase: Phase | None, symbol_seq: int, time_ns: int
    ) -> None:
        """Takes over a day that another process began, and republishes every symbol's state.

        `phase` is None before the day's first phase. `symbol_seq` is at least as high as any
        SymbolSeqNum sent so far.
        """
        self._phase, self._had_phase = phase or Phase.CLOSED, phase is not None
        status, state = _STATUS_AND_MARKET_STATE[phase] if phase else (PRE_OPENING, PRE_OPENING)
        add = self._channel.add
        with self._channel.failover(self._pack_reset(time_ns)):
            for snapshot in snapshots:
                symbol = self._add_symbol(snapshot.security, symbol_seq)
                symbol.market_state = state
                if snapshot.halt:
                    symbol.halt_condition = codes.HALT_REASONS[snapshot.halt]
                if snapshot.short_sale_restricted:
                    symbol.short_sale_state = codes.SHORT_SALE_IN_EFFECT
                add(self.pack_mapping(symbol))
                add(symbol.pack_clear(time_ns))
                add(symbol.pack_status(_HALT if snapshot.halt else status, time_ns))
                symbol.orders = orders = {} if self._phase is _CLOSED else dict(snapshot.orders)
                for message in symbol.pack_refreshes(
                    orders.items(), count(symbol.seq + 1), time_ns
                ):
                    add(message)
                symbol.seq += len(orders)
                self._second_ns = _NO_SECOND
                self._source_time_ns(time_ns)
        for snapshot in snapshots:
            if snapshot.imbalance:  # The engine publishes an imbalance only when it changes.
                self._on_imbalance(snapshot.imbalance, time_ns)

    def _pack_reset(self, time_ns: int) -> bytes:
        product_id, channel_id = self.product_and_channel
        return layouts.RESET.pack(
            SourceTime=time_ns // SECOND_NS,
            SourceTimeNS=time_ns % SECOND_NS,
            ProductID=product_id,
            ChannelID=channel_id,
        )

    def _add_symbol(self, security: Security, seq: int = 0) -> XdpSymbol:
        # Receivers may keep an index from one day to the next, so none is ever reused.
        index = self._symbol_indexes.setdefault(security.symbol, len(self._symbol_indexes) + 1)
        symbol = self._symbols[security.symbol] = self.symbols_by_index[index] = XdpSymbol(
            security, index, seq
        )
        return symbol

    def _on_day_started(self, event: events.DayStarted, time_ns: int) -> None:
        self._channel.reset(self._pack_reset(time_ns))
        self._phase, self._had_phase = Phase.CLOSED, False
        self._second_ns = _NO_SECOND
        self._symbols.clear()
        self.symbols_by_index.clear()
        for security in event.securities:
            self._announce_symbol(security, time_ns)

    def _announce_symbol(self, security: Security, time_ns: int) -> XdpSymbol:
        symbol = self._add_symbol(security)
        self._channel.add(self.pack_mapping(symbol))
        self._channel.add(symbol.pack_clear(time_ns))
        self._channel.add(symbol.pack_status(PRE_OPENING, time_ns))
        return symbol

    def _on_listed(self, event: events.SecurityListed, time_ns: int) -> None:
        symbol = self._announce_symbol(event.security, time_ns)
        if self._had_phase:
            status, symbol.market_state = _STATUS_AND_MARKET_STATE[self._phase]
            self._channel.add(symbol.pack_status(status, time_ns))

    def _on_phase_changed(self, event: events.PhaseChanged, time_ns: int) -> None:
        self._phase, self._had_phase = event.phase, True
        status, market_state = _STATUS_AND_MARKET_STATE[event.phase]
        for symbol in self._symbols.values():
            symbol.market_state = market_state
            if event.phase is Phase.CLOSED:
                symbol.orders.clear()
                symbol.latest_imbalance = b""
            self._channel.add(symbol.pack_status(status, time_ns))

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

    def _on_halt(self, event: events.Halted, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        symbol.halt_condition = codes.HALT_REASONS[event.reason]
        self._channel.add(symbol.pack_status(_HALT, time_ns))

    def _on_resume(self, event: events.Resumed, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        symbol.halt_condition, symbol.latest_imbalance = NOT_IN_EFFECT, b""
        self._channel.add(symbol.pack_status(_RESUME, time_ns))

    def _on_short_sale_test(self, event: events.ShortSaleTestChanged, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        lifted = event.state is ShortSaleTest.OFF
        symbol.short_sale_state = NOT_IN_EFFECT if lifted else codes.SHORT_SALE_IN_EFFECT
        # Only the listing market names the trigger. An unknown MarketID counts as that market.
        listed_here = XDP_MARKETS.get(self._market_id) in (symbol.security.listing_market, None)
        trigger = event if listed_here and event.state is ShortSaleTest.ACTIVATED else None
        self._channel.add(
            symbol.pack_status(codes.SHORT_SALE_CHANGE_CODES[event.state], time_ns, trigger)
        )

    def _source_time_ns(self, time_ns: int) -> int:
        """The SourceTimeNS of a time. In a new second, it first sends a Source Time Reference."""
        nanos = time_ns - self._second_ns
        if not 0 <= nanos < SECOND_NS:
            second, nanos = divmod(time_ns, SECOND_NS)
            self._second_ns = time_ns - nanos
            self._channel.add(layouts.TIME_REFERENCE.pack(ID=self._system_id, SourceTime=second))
        return nanos
