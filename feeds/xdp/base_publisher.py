"""What every XDP feed publishes: resets, symbol mappings, security statuses and failovers."""

from collections.abc import Callable, Sequence
from typing import Any, Final

from bumpex.engine import market_events as events
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds import codes
from bumpex.feeds.layout import SECOND_NS
from bumpex.feeds.snapshot import FeedSnapshot
from bumpex.feeds.venues import XDP_MARKETS
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.channel import XdpChannel
from bumpex.feeds.xdp.symbol import NOT_IN_EFFECT, PRE_OPENING, XdpSymbol

_HALT, _RESUME = "4", "5"
_STATUS_AND_MARKET_STATE = {
    Phase.PRE_OPEN: ("B", PRE_OPENING),
    Phase.EARLY: ("E", "E"),
    Phase.CORE: ("O", "O"),
    Phase.LATE: ("L", "L"),
    Phase.CLOSED: ("X", "X"),
}
_NO_SECOND: Final = -SECOND_NS


class XdpBasePublisher:
    """Publishes every symbol on one channel. Times are epoch nanoseconds on the market clock.

    Each feed's subclass adds the handlers of its own data messages.
    """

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
            events.Halted: self._on_halt,
            events.Resumed: self._on_resume,
            events.ShortSaleTestChanged: self._on_short_sale_test,
        }

    def publish(self, market_events: Sequence[events.MarketEvent], time_ns: int) -> None:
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
                self._restate(symbol, snapshot, time_ns)

    def _restate(self, symbol: XdpSymbol, snapshot: FeedSnapshot, time_ns: int) -> None:
        """Sends a symbol's data in a failover, after its status."""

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

    def _send_time_reference(self, time_ns: int) -> int:
        """Sends a Source Time Reference whatever the second, and returns the SourceTimeNS."""
        self._second_ns = _NO_SECOND
        return self._source_time_ns(time_ns)
