"""The Trades feed: this exchange's own sales and official prices, as it reports them to CTS."""

from collections.abc import Sequence
from typing import Final

from bumpex.engine import market_events as events
from bumpex.feeds import codes
from bumpex.feeds.busts import SaleLookup, is_auction_fill
from bumpex.feeds.cta.sale import OFFICIAL_CLOSE, OFFICIAL_OPEN
from bumpex.feeds.layout import MAX_U32, SECOND_NS
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.base_publisher import XdpBasePublisher
from bumpex.feeds.xdp.symbol import XdpSymbol

_MAX_SHARES: Final[int] = MAX_U32
_EVENT = ("SourceTime", "SourceTimeNS", "SymbolIndex", "SymbolSeqNum")
_SALE = ("TradeID", "Price", "Volume", layouts.TRADE.sublayout("TradeCond1", "TradeCond4"))
_pack_trade: Final = layouts.TRADE.packer(*_EVENT, *_SALE)
_pack_correction: Final = layouts.TRADE_CORRECTION.packer(*_EVENT, "OriginalTradeID", *_SALE)
_pack_cancel: Final = layouts.TRADES_CANCEL.packer(*_EVENT, "OriginalTradeID")


class TradesPublisher(XdpBasePublisher):
    """An auction is one trade, under its cross id."""

    def __init__(
        self,
        *,
        find_sale: SaleLookup,
        product_id: int,
        channel_id: int,
        market_id: int,
        system_id: int,
    ) -> None:
        super().__init__(
            product_id=product_id, channel_id=channel_id, market_id=market_id, system_id=system_id
        )
        self._find_sale = find_sale
        self._batch: Sequence[events.MarketEvent] = ()
        self._handlers |= {
            events.Traded: self._on_trade,
            events.AuctionPrint: self._on_auction,
            events.OfficialPrice: self._on_official_price,
            events.TradeBusted: self._on_trade_busted,
            events.TradeCorrected: self._on_trade_corrected,
            events.CrossCorrected: self._on_cross_corrected,
        }

    def publish(self, market_events: Sequence[events.MarketEvent], time_ns: int) -> None:
        self._batch = market_events
        super().publish(market_events, time_ns)

    def _on_trade(self, event: events.Traded, time_ns: int) -> None:
        symbol = self._symbols[event.symbol]
        conditions = codes.trade_conditions(event, self._phase, symbol.security)
        self._send_trade(symbol, event.trade_id, event.price, event.qty, conditions, time_ns)

    def _on_auction(self, event: events.AuctionPrint, time_ns: int) -> None:
        if event.qty:
            symbol = self._symbols[event.symbol]
            conditions = codes.auction_conditions(event, self._phase, symbol.security)
            self._send_trade(symbol, event.cross_id, event.price, event.qty, conditions, time_ns)

    def _on_official_price(self, event: events.OfficialPrice, time_ns: int) -> None:
        conditions = OFFICIAL_CLOSE if event.closing else OFFICIAL_OPEN
        self._send_trade(self._symbols[event.symbol], 0, event.price, 0, conditions, time_ns)

    def _on_trade_busted(self, event: events.TradeBusted, time_ns: int) -> None:
        if not is_auction_fill(event, self._batch):
            self._send_cancel(self._symbols[event.symbol], event.trade_id, time_ns)

    def _on_trade_corrected(self, event: events.TradeCorrected, time_ns: int) -> None:
        symbol, trade_id = self._symbols[event.symbol], event.trade_id
        if sale := self._find_sale(event.symbol, trade_id):
            conditions = sale.condition
        else:
            trade = events.Traded(event.symbol, trade_id, event.price, event.qty, None)
            conditions = codes.trade_conditions(trade, self._phase, symbol.security)
        self._send_correction(symbol, trade_id, event.price, event.qty, conditions, time_ns)

    def _on_cross_corrected(self, event: events.CrossCorrected, time_ns: int) -> None:
        symbol, cross_id = self._symbols[event.symbol], event.cross_id
        if not event.qty:
            self._send_cancel(symbol, cross_id, time_ns)
        elif sale := self._find_sale(event.symbol, cross_id):
            self._send_correction(symbol, cross_id, sale.price, event.qty, sale.condition, time_ns)

    def _send_trade(
        self, symbol: XdpSymbol, trade_id: int, price: int, qty: int, conditions: str, time_ns: int
    ) -> None:
        message = _pack_trade(
            time_ns // SECOND_NS,
            time_ns % SECOND_NS,
            symbol.index,
            symbol.next_seq(),
            trade_id,
            symbol.capped_price(price),
            min(qty, _MAX_SHARES),
            _pack_conditions(conditions),
        )
        self._channel.add(message)

    def _send_correction(
        self, symbol: XdpSymbol, trade_id: int, price: int, qty: int, conditions: str, time_ns: int
    ) -> None:
        """The trade keeps its id, so that a later bust or correction can name it."""
        conditions = codes.with_odd_lot(conditions, qty, symbol.security)
        event = (*divmod(time_ns, SECOND_NS), symbol.index, symbol.next_seq())
        sale = symbol.capped_price(price), min(qty, _MAX_SHARES), _pack_conditions(conditions)
        self._channel.add(_pack_correction(*event, trade_id, trade_id, *sale))

    def _send_cancel(self, symbol: XdpSymbol, trade_id: int, time_ns: int) -> None:
        second, nanos = divmod(time_ns, SECOND_NS)
        self._channel.add(_pack_cancel(second, nanos, symbol.index, symbol.next_seq(), trade_id))


def _pack_conditions(conditions: str) -> bytes:
    """XDP has CTS's letters, but for `@` in place of the space of regular settlement."""
    return b"@" + conditions[1:].encode()
