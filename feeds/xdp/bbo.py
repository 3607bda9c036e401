"""The BBO feed: this exchange's best bid and offer, which is the quote that it sends to CQS."""

from typing import Final

from bumpex.engine import market_events as events
from bumpex.feeds.layout import MAX_U32
from bumpex.feeds.snapshot import FeedSnapshot
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.base_publisher import XdpBasePublisher
from bumpex.feeds.xdp.symbol import XdpSymbol

_NO_QUOTE: Final = events.Quote()
_MAX_SHARES: Final[int] = MAX_U32
_CONDITIONS = layouts.QUOTE.sublayout("QuoteCondition", "RPIIndicator")
_REGULAR: Final[bytes] = _CONDITIONS.pack()
_pack_quote: Final = layouts.QUOTE.packer(
    *("SourceTimeNS", "SymbolIndex", "SymbolSeqNum"),
    *("AskPrice", "AskVolume", "BidPrice", "BidVolume", _CONDITIONS),
)


class BboPublisher(XdpBasePublisher):
    """`venue` is our own MIC. Other venues' quotes are not published."""

    def __init__(
        self, *, venue: str, product_id: int, channel_id: int, market_id: int, system_id: int
    ) -> None:
        super().__init__(
            product_id=product_id, channel_id=channel_id, market_id=market_id, system_id=system_id
        )
        self._venue = venue
        self._handlers[events.QuoteChanged] = self._on_quote

    def _restate(self, symbol: XdpSymbol, snapshot: FeedSnapshot, time_ns: int) -> None:
        self._send_time_reference(time_ns)
        self._send_quote(symbol, snapshot.quotes.get(self._venue, _NO_QUOTE), time_ns)

    def _on_quote(self, event: events.QuoteChanged, time_ns: int) -> None:
        if event.venue == self._venue:
            self._send_quote(self._symbols[event.symbol], event.quote, time_ns)

    def _on_halt(self, event: events.Halted, time_ns: int) -> None:
        """A halt withdraws the quote, and the engine does not say so separately."""
        super()._on_halt(event, time_ns)
        self._send_quote(self._symbols[event.symbol], _NO_QUOTE, time_ns)

    def _send_quote(self, symbol: XdpSymbol, quote: events.Quote, time_ns: int) -> None:
        nanos, unit = self._source_time_ns(time_ns), symbol.price_unit
        symbol.seq = seq = symbol.seq + 1
        symbol.latest_quote = message = _pack_quote(
            nanos,
            symbol.index,
            seq,
            (quote.ask or 0) // unit,
            min(quote.ask_size, _MAX_SHARES),
            (quote.bid or 0) // unit,
            min(quote.bid_size, _MAX_SHARES),
            _REGULAR,
        )
        self._channel.add(message)
