"""Turns the engine's market events into CQS and CTS blocks, as the SIP would."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

from bumpex.engine import market_events as events
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds import codes
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.bust_window import BustWindow, CtsState
from bumpex.feeds.cta.calendar import EVERY_DAY, SipCalendar
from bumpex.feeds.cta.cqs import CqsSymbol
from bumpex.feeds.cta.cts import OFFICIAL, CtsSymbol
from bumpex.feeds.cta.cts_status import CtsStatus
from bumpex.feeds.cta.line import CtaLine
from bumpex.feeds.cta.listing import LuldBands, SipListing
from bumpex.feeds.cta.sale import OFFICIAL_CLOSE, OFFICIAL_OPEN, CtsSale
from bumpex.feeds.cta.trade_stats import TradeStats, price_of
from bumpex.feeds.opening_states import OpeningStateFinder
from bumpex.feeds.snapshot import FeedSnapshot
from bumpex.feeds.venues import PARTICIPANTS


class _SipSymbol(NamedTuple):
    listing: SipListing
    quotes: CqsSymbol
    trades: CtsSymbol
    status: CtsStatus


class SipPublisher:
    """Publishes one CQS line and one CTS line, each with every symbol. `venue` is our own MIC.

    A feed that is switched off skips its quotes or trades. It still makes other messages, so the
    caller must not send its blocks.
    """

    def __init__(
        self, *, venue: str, calendar: SipCalendar = EVERY_DAY, cqs: bool = True, cts: bool = True
    ) -> None:
        # An options market has no participant code, but still needs trade statistics.
        self._own_participant = PARTICIPANTS.get(venue, " ")
        self._cqs, self._cts = self._lines = CtaLine(layouts.QUOTES), CtaLine(layouts.TRADES)
        self._symbols: dict[str, _SipSymbol] = {}
        self._calendar = calendar
        self._close_date_s = 0
        self._opening = OpeningStateFinder()
        self._phase = Phase.CLOSED
        self._sale_numbers = count(1)
        self.bust_window = BustWindow()
        self.ended = False
        self._handlers: dict[type[events.MarketEvent], Callable[[Any, int], None]] = {
            events.DayStarted: self._on_day_started,
            events.DayEnded: self._on_day_ended,
            events.SecurityListed: self._on_listed,
            events.PhaseChanged: self._on_phase_changed,
            events.Halted: self._on_halt,
            events.Resumed: self._on_resume,
            events.AuctionCollarsSet: self._on_collars,
            events.BandsChanged: self._on_bands_changed,
            events.LimitStateChanged: self._on_limit_state,
            events.ShortSaleTestChanged: self._on_short_sale_test,
            events.CircuitBreakerTripped: self._on_circuit_breaker,
        }
        if cqs:
            self._handlers[events.QuoteChanged] = self._on_quote
        if cts:
            self._handlers |= {
                events.Traded: self._on_trade,
                events.AwayTraded: self._on_away_trade,
                events.AuctionPrint: self._on_auction,
                events.OfficialPrice: self._on_official_price,
                events.TradeBusted: self._on_trade_busted,
                events.TradeCorrected: self._on_trade_corrected,
                events.CrossCorrected: self._on_cross_corrected,
            }

    def publish(self, market_events: Sequence[events.MarketEvent], time_ns: int) -> None:
        self._opening.start_batch(market_events)
        handlers = self._handlers
        for event in market_events:
            # After End of Day nothing is sent, and the next day announces every symbol afresh.
            if type(event) in handlers and (not self.ended or type(event) is events.DayStarted):
                handlers[type(event)](event, time_ns)

    def flush(self, time_ns: int) -> tuple[list[bytes], list[bytes]]:
        """Returns the CQS blocks and the CTS blocks made since the last flush."""
        return self._cqs.flush(time_ns), self._cts.flush(time_ns)

    def line_integrity(self, time_ns: int) -> tuple[bytes, bytes]:
        """The heartbeats of CQS and of CTS."""
        return self._cqs.line_integrity(time_ns), self._cts.line_integrity(time_ns)

    @property
    def next_seqs(self) -> tuple[int, int]:
        return self._cqs.next_seq, self._cts.next_seq

    def own_stats(self, symbol: str) -> tuple[TradeStats, int]:
        """This exchange's statistics for the day, and its official closing price (0 if none)."""
        trades = self._symbols[symbol].trades
        return trades.own_stats, price_of(trades.subtotal(OFFICIAL).last)

    def find_sale(self, symbol: str, trade_id: int) -> CtsSale | None:
        return self._symbols[symbol].trades.find_sale(trade_id)

    def restore(
        self, snapshots: Sequence[FeedSnapshot], phase: Phase | None, state: CtsState, time_ns: int
    ) -> None:
        """Takes over a day that another process began. Call `fail_over` or `restore_ended` next."""
        self._set_symbols([snapshot.security for snapshot in snapshots], time_ns)
        self._on_phase_changed(events.PhaseChanged(phase or Phase.CLOSED), 0)
        self.bust_window.restore(state)

    def fail_over(
        self, snapshots: Sequence[FeedSnapshot], seqs: Sequence[int], time_ns: int
    ) -> None:
        """Resets each line to an unused sequence number, and republishes each symbol's state."""
        for line, seq in zip(self._lines, seqs, strict=True):
            line.fail_over(seq, time_ns)
        self._sale_numbers = count(self._cts.next_seq)  # Every earlier sale has a lower number.
        for snapshot in snapshots:
            listing, quotes, trades, status = self._symbols[snapshot.security.symbol]
            listing.halt_reason = snapshot.halt and codes.HALT_REASONS[snapshot.halt]
            listing.set_short_sale_restricted(snapshot.short_sale_restricted)
            lower, upper = snapshot.bands
            listing.bands = None if upper is None else LuldBands(lower or 0, upper)
            if events.QuoteChanged in self._handlers:
                by_code = {PARTICIPANTS[mic]: quote for mic, quote in snapshot.quotes.items()}
                bids, offers = (
                    [PARTICIPANTS[mic] for mic in side] for side in snapshot.quote_order
                )
                quotes.republish(by_code, bids, offers, time_ns)
            status.republish(snapshot.limit_state, trades.last_sale, time_ns)

    def restore_ended(self, next_seqs: Sequence[int]) -> None:
        """Restores a day that has already ended, after which only Line Integrity may be sent."""
        self.ended = True
        for line, seq in zip(self._lines, next_seqs, strict=True):
            line.restore_ended(seq)

    def _set_symbols(self, securities: Sequence[Security], time_ns: int) -> None:
        self._close_date_s = self._calendar.previous_close_date_s(time_ns)
        self._symbols, self.bust_window.symbols = {}, {}
        for security in securities:
            self._add_symbol(security)

    def _add_symbol(self, security: Security) -> _SipSymbol:
        listing = SipListing(security)
        symbol = self._symbols[security.symbol] = _SipSymbol(
            listing,
            CqsSymbol(self._cqs, listing),
            CtsSymbol(self._cts, listing, self._own_participant, self._close_date_s),
            CtsStatus(self._cts, listing),
        )
        self.bust_window.symbols[security.symbol] = symbol.trades
        return symbol

    def _on_listed(self, event: events.SecurityListed, time_ns: int) -> None:
        symbol = self._add_symbol(event.security)
        symbol.quotes.regular_hours = self._phase is Phase.CORE
        self._send_reference_data(symbol.listing, time_ns)

    def _send_reference_data(self, listing: SipListing, time_ns: int) -> None:
        opening = self._opening.states()
        for line, feed in zip(self._lines, (layouts.QUOTES, layouts.TRADES), strict=True):
            line.add(layouts.SYMBOL_REFERENCE, listing.pack_reference_data(feed, opening), time_ns)

    def _on_day_started(self, event: events.DayStarted, time_ns: int) -> None:
        self.bust_window.clear()
        self._phase = Phase.CLOSED
        self.ended = False
        self._sale_numbers = count(1)
        self._set_symbols(event.securities, time_ns)
        for line in self._lines:
            line.start_day(time_ns)
        for symbol in self._symbols.values():
            self._send_reference_data(symbol.listing, time_ns)

    def _on_day_ended(self, _: events.DayEnded, time_ns: int) -> None:
        self.ended = True
        for line in self._lines:
            line.end_day(time_ns)

    def _on_phase_changed(self, event: events.PhaseChanged, _: int) -> None:
        self._phase = event.phase
        for symbol in self._symbols.values():
            symbol.quotes.regular_hours = event.phase is Phase.CORE

    def _on_quote(self, event: events.QuoteChanged, time_ns: int) -> None:
        self._symbols[event.symbol].quotes.update_quote(
            PARTICIPANTS[event.venue], event.quote, time_ns
        )

    def _on_trade(self, event: events.Traded, time_ns: int) -> None:
        trades = self._symbols[event.symbol].trades
        condition = codes.trade_conditions(event, self._phase, trades.listing.security)
        number, exempt = next(self._sale_numbers), event.exempt or event.sweep
        sale = CtsSale(number, self._own_participant, event.price, event.qty, condition, exempt)
        trades.report_trade(sale, event.trade_id, time_ns)
        self.bust_window.add(event.symbol, sale, event.trade_id)

    def _on_away_trade(self, event: events.AwayTraded, time_ns: int) -> None:
        trades = self._symbols[event.symbol].trades
        condition = codes.trade_conditions(event, self._phase, trades.listing.security)
        number, participant = next(self._sale_numbers), PARTICIPANTS.get(event.venue, "?")
        sale = CtsSale(number, participant, event.price, event.qty, condition, event.sweep)
        # An away trade has no id. One under our participant code gets a negative id, to be unique.
        if participant == self._own_participant:
            trades.report_trade(sale, -number, time_ns)
            self.bust_window.add(event.symbol, sale, -number)
        else:
            trades.report_trade(sale, number, time_ns)
            self.bust_window.mark_subtotal_changed(event.symbol, participant)

    def _on_auction(self, event: events.AuctionPrint, time_ns: int) -> None:
        if not event.qty:
            return
        listing, _, trades, _ = self._symbols[event.symbol]
        condition = codes.auction_conditions(event, self._phase, listing.security)
        number = next(self._sale_numbers)
        sale = CtsSale(
            number, self._own_participant, event.price, event.qty, condition, exempt=True
        )
        trades.report_trade(sale, event.cross_id, time_ns)
        self.bust_window.add(event.symbol, sale, event.cross_id)

    def _on_official_price(self, event: events.OfficialPrice, time_ns: int) -> None:
        condition = OFFICIAL_CLOSE if event.closing else OFFICIAL_OPEN
        official = CtsSale(
            next(self._sale_numbers), self._own_participant, event.price, 0, condition, exempt=False
        )
        self._symbols[event.symbol].trades.report_official(official, time_ns)
        self.bust_window.mark_subtotal_changed(event.symbol, OFFICIAL)

    def _on_trade_busted(self, event: events.TradeBusted, time_ns: int) -> None:
        self._symbols[event.symbol].trades.cancel_trade(event.trade_id, time_ns)
        self.bust_window.mark_sale_changed(event.symbol, None, event.trade_id)

    def _on_trade_corrected(self, event: events.TradeCorrected, time_ns: int) -> None:
        trades = self._symbols[event.symbol].trades
        sale = trades.correct_trade(event.trade_id, event.price, event.qty, time_ns)
        self.bust_window.mark_sale_changed(event.symbol, sale, event.trade_id)

    def _on_cross_corrected(self, event: events.CrossCorrected, time_ns: int) -> None:
        remaining = self._symbols[event.symbol].trades.reduce_trade(
            event.cross_id, event.qty, time_ns
        )
        self.bust_window.mark_sale_changed(event.symbol, remaining, event.cross_id)

    def _on_halt(self, event: events.Halted, time_ns: int) -> None:
        listing, quotes, trades, status = self._symbols[event.symbol]
        reason = listing.halt_reason = codes.HALT_REASONS[event.reason]
        quotes.halt(reason, time_ns)
        status.halt(reason, trades.last_sale, time_ns)

    def _on_resume(self, event: events.Resumed, time_ns: int) -> None:
        listing, quotes, _, status = self._symbols[event.symbol]
        listing.halt_reason = None
        quotes.resume(time_ns)
        status.resume(time_ns)

    def _on_collars(self, event: events.AuctionCollarsSet, time_ns: int) -> None:
        listing = self._symbols[event.symbol].listing
        body, sender = listing.pack_auction_status(event), listing.listing_market
        self._cqs.add(layouts.QUOTE_AUCTION_STATUS, body, time_ns, sender)
        self._cts.add(layouts.TRADE_AUCTION_STATUS, body, time_ns, sender)

    def _on_bands_changed(self, event: events.BandsChanged, time_ns: int) -> None:
        listing, quotes, _, status = self._symbols[event.symbol]
        # The day's first bands come just ahead of the change to the core session.
        if not quotes.regular_hours and self._phase is not Phase.LATE:
            quotes.regular_hours = self._calendar.is_in_core_hours(time_ns)
        before = listing.bands
        listing.bands = None if event.upper is None else LuldBands(event.lower or 0, event.upper)
        quotes.announce_bands(before, time_ns)
        status.announce_bands(before, time_ns)

    def _on_limit_state(self, event: events.LimitStateChanged, time_ns: int) -> None:
        self._symbols[event.symbol].status.announce_limit_state(event.side, time_ns)

    def _on_short_sale_test(self, event: events.ShortSaleTestChanged, time_ns: int) -> None:
        listing, quotes, _, status = self._symbols[event.symbol]
        listing.set_short_sale_restricted(event.state is not ShortSaleTest.OFF)
        change = codes.SHORT_SALE_CHANGE_CODES[event.state]
        quotes.announce_short_sale(change, time_ns)
        status.announce_short_sale(change, time_ns)

    def _on_circuit_breaker(self, event: events.CircuitBreakerTripped, time_ns: int) -> None:
        body = layouts.BREAKER_STATUS.pack(Level=str(event.level))
        for line in self._lines:
            line.add(layouts.BREAKER_STATUS, body, time_ns)
