"""Turns the engine's publications into CQS and CTS blocks, as the SIP would."""

from collections import deque
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from bumpex.engine import publications as events
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds import codes
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.cqs import SymbolQuotes
from bumpex.feeds.cta.cts import SymbolTrades
from bumpex.feeds.cta.figures import OFFICIAL_CLOSE, OFFICIAL_OPEN, Sale
from bumpex.feeds.cta.line import Line
from bumpex.feeds.cta.listing import Bands, Listing
from bumpex.feeds.venues import PARTICIPANTS

BUST_WINDOW_TRADES = 100_000
"""CTS can cancel any of this many of our latest trades, counted over all symbols."""


class _Symbol(NamedTuple):
    listing: Listing
    quotes: SymbolQuotes
    trades: SymbolTrades


class SipPublisher:
    """One line of each feed, carrying every symbol. `venue` is our own MIC.

    A feed that is switched off is spared its quotes or its trades. Its blocks are not to be sent.
    """

    def __init__(self, *, venue: str, cqs: bool = True, cts: bool = True) -> None:
        self._home = PARTICIPANTS[venue]
        self._cqs, self._cts = self._lines = Line(layouts.QUOTES), Line(layouts.TRADES)
        self._symbols: dict[str, _Symbol] = {}
        self._phase = Phase.CLOSED
        self._sale_numbers = count(1)
        self._bust_window: deque[tuple[SymbolTrades, int]] = deque()
        self._handlers: dict[type[events.Publication], Callable[[Any, int], None]] = {
            events.DayStarted: self._start_day,
            events.DayEnded: self._end_day,
            events.PhaseChanged: self._change_phase,
            events.Halted: self._halt,
            events.Resumed: self._resume,
            events.BandsChanged: self._change_bands,
            events.LimitStateChanged: self._change_limit_state,
            events.ShortSaleTestChanged: self._change_short_sale_test,
            events.CircuitBreakerTripped: self._trip_breaker,
        }
        if cqs:
            self._handlers[events.QuoteChanged] = self._quote
        if cts:
            self._handlers |= {
                events.Traded: self._trade,
                events.AwayTraded: self._away_trade,
                events.Auctioned: self._auction,
                events.OfficialPrice: self._official_price,
                events.TradeBusted: self._cancel_trade,
            }

    def publish(self, event: events.Publication, time_ns: int) -> None:
        if handler := self._handlers.get(type(event)):
            handler(event, time_ns)

    def flush(self, time_ns: int) -> tuple[list[bytes], list[bytes]]:
        """The CQS blocks and the CTS blocks made since the last flush."""
        return self._cqs.flush(time_ns), self._cts.flush(time_ns)

    def line_integrity(self, time_ns: int) -> tuple[bytes, bytes]:
        """The heartbeats of CQS and of CTS."""
        return self._cqs.integrity(time_ns), self._cts.integrity(time_ns)

    def _start_day(self, event: events.DayStarted, time_ns: int) -> None:
        self._phase = Phase.CLOSED
        self._bust_window.clear()
        self._symbols = {
            listing.symbol: _Symbol(
                listing,
                SymbolQuotes(self._cqs, listing),
                SymbolTrades(self._cts, listing, self._home),
            )
            for listing in map(Listing, event.securities)
        }
        for line in self._lines:
            line.start_day(time_ns)
            for symbol in self._symbols.values():
                line.add(layouts.SYMBOL_REFERENCE, symbol.listing.reference_data(), time_ns)

    def _end_day(self, _: events.DayEnded, time_ns: int) -> None:
        for line in self._lines:
            line.end_day(time_ns)

    def _change_phase(self, event: events.PhaseChanged, _: int) -> None:
        self._phase = event.phase
        for symbol in self._symbols.values():
            symbol.quotes.regular_hours = event.phase is Phase.CORE

    def _quote(self, event: events.QuoteChanged, time_ns: int) -> None:
        self._symbols[event.symbol].quotes.quote(PARTICIPANTS[event.venue], event.quote, time_ns)

    def _trade(self, event: events.Traded, time_ns: int) -> None:
        sale = self._sale(event, self._home, exempt=event.exempt or event.sweep)
        self._report(event.symbol, sale, event.trade_id, time_ns)

    def _away_trade(self, event: events.AwayTraded, time_ns: int) -> None:
        sale = self._sale(event, PARTICIPANTS[event.venue], exempt=event.sweep)
        # An away trade comes with no id. Under our own code, it must not take one of ours.
        reference = -sale.number if sale.participant == self._home else sale.number
        self._report(event.symbol, sale, reference, time_ns)

    def _auction(self, event: events.Auctioned, time_ns: int) -> None:
        if not event.qty:
            return
        security = self._symbols[event.symbol].listing.security
        condition = " " + "".join(codes.auction_conditions(event, self._phase, security))
        number = next(self._sale_numbers)
        sale = Sale(number, self._home, event.price, event.qty, condition, exempt=True)
        self._report(event.symbol, sale, event.cross_id, time_ns)

    def _official_price(self, event: events.OfficialPrice, time_ns: int) -> None:
        condition = OFFICIAL_CLOSE if event.closing else OFFICIAL_OPEN
        price = Sale(next(self._sale_numbers), self._home, event.price, 0, condition, exempt=False)
        self._symbols[event.symbol].trades.report_official(price, time_ns)

    def _sale(
        self, event: events.Traded | events.AwayTraded, participant: str, *, exempt: bool
    ) -> Sale:
        security = self._symbols[event.symbol].listing.security
        condition = " " + "".join(codes.trade_conditions(event, self._phase, security))
        number = next(self._sale_numbers)
        return Sale(number, participant, event.price, event.qty, condition, exempt)

    def _report(self, symbol: str, sale: Sale, trade_id: int, time_ns: int) -> None:
        trades = self._symbols[symbol].trades
        trades.report(sale, trade_id, time_ns)
        if sale.participant == self._home:
            self._bust_window.append((trades, trade_id))
            if len(self._bust_window) > BUST_WINDOW_TRADES:
                oldest, oldest_id = self._bust_window.popleft()
                oldest.settle(oldest_id)

    def _cancel_trade(self, event: events.TradeBusted, time_ns: int) -> None:
        self._symbols[event.symbol].trades.cancel(event.trade_id, time_ns)

    def _halt(self, event: events.Halted, time_ns: int) -> None:
        listing, quotes, trades = self._symbols[event.symbol]
        reason = listing.halt_reason = codes.HALT_REASONS[event.reason]
        quotes.halt(reason, time_ns)
        trades.halt(reason, time_ns)

    def _resume(self, event: events.Resumed, time_ns: int) -> None:
        listing, quotes, trades = self._symbols[event.symbol]
        listing.halt_reason = None
        quotes.resume(time_ns)
        trades.resume(time_ns)

    def _change_bands(self, event: events.BandsChanged, time_ns: int) -> None:
        listing, quotes, trades = self._symbols[event.symbol]
        before = listing.bands
        listing.bands = None if event.upper is None else Bands(event.lower or 0, event.upper)
        quotes.announce_bands(before, time_ns)
        trades.announce_bands(before, time_ns)

    def _change_limit_state(self, event: events.LimitStateChanged, time_ns: int) -> None:
        self._symbols[event.symbol].trades.announce_limit_state(event.side, time_ns)

    def _change_short_sale_test(self, event: events.ShortSaleTestChanged, time_ns: int) -> None:
        listing, quotes, trades = self._symbols[event.symbol]
        lifted = event.state is ShortSaleTest.OFF
        listing.short_sale = " " if lifted else codes.SHORT_SALE_IN_EFFECT
        change = codes.SHORT_SALE_CHANGES[event.state]
        quotes.announce_short_sale(change, time_ns)
        trades.announce_short_sale(change, time_ns)

    def _trip_breaker(self, event: events.CircuitBreakerTripped, time_ns: int) -> None:
        body = layouts.BREAKER_STATUS.pack(Level=str(event.level))
        for line in self._lines:
            line.add(layouts.BREAKER_STATUS, body, time_ns)
