"""Turns the engine's publications into CQS and CTS blocks, as the SIP would."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

from bumpex.engine import publications as events
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds import codes
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.cqs import SymbolQuotes
from bumpex.feeds.cta.cts import OFFICIAL, SymbolTrades
from bumpex.feeds.cta.figures import Figures, price_of
from bumpex.feeds.cta.ledger import Ledger, Tape
from bumpex.feeds.cta.line import Line
from bumpex.feeds.cta.listing import Bands, Listing
from bumpex.feeds.cta.sale import OFFICIAL_CLOSE, OFFICIAL_OPEN, Sale
from bumpex.feeds.standing import Standing
from bumpex.feeds.venues import PARTICIPANTS


class _Symbol(NamedTuple):
    listing: Listing
    quotes: SymbolQuotes
    trades: SymbolTrades


class SipPublisher:
    """One line of each feed, carrying every symbol. `venue` is our own MIC.

    A feed that is switched off is spared its quotes or its trades. Its blocks are not to be sent.
    """

    def __init__(self, *, venue: str, cqs: bool = True, cts: bool = True) -> None:
        self._home = PARTICIPANTS.get(venue, " ")  # An options market has figures, but no SIP.
        self._cqs, self._cts = self._lines = Line(layouts.QUOTES), Line(layouts.TRADES)
        self._symbols: dict[str, _Symbol] = {}
        self._phase = Phase.CLOSED
        self._sale_numbers = count(1)
        self.ledger = Ledger()
        self.ended = False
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
                events.CrossCorrected: self._correct_cross,
            }

    def publish(self, publications: Iterable[events.Publication], time_ns: int) -> None:
        handlers = self._handlers
        for event in publications:
            if type(event) in handlers:
                handlers[type(event)](event, time_ns)

    def flush(self, time_ns: int) -> tuple[list[bytes], list[bytes]]:
        """The CQS blocks and the CTS blocks made since the last flush."""
        return self._cqs.flush(time_ns), self._cts.flush(time_ns)

    def line_integrity(self, time_ns: int) -> tuple[bytes, bytes]:
        """The heartbeats of CQS and of CTS."""
        return self._cqs.integrity(time_ns), self._cts.integrity(time_ns)

    @property
    def next_seqs(self) -> tuple[int, int]:
        return self._cqs.next_seq, self._cts.next_seq

    def our_figures(self, symbol: str) -> tuple[Figures, int]:
        """This exchange's figures for the day, and its official closing price or else 0."""
        trades = self._symbols[symbol].trades
        return trades.ours, price_of(trades.tally(OFFICIAL).last)

    def take_up(self, standings: Sequence[Standing], phase: Phase | None, tape: Tape) -> None:
        """Takes over a day that another process began. `fail_over` or `stay_ended` follows."""
        self._list([standing.security for standing in standings])
        self._change_phase(events.PhaseChanged(phase or Phase.CLOSED), 0)
        self.ledger.take_up(tape)

    def fail_over(self, standings: Sequence[Standing], seqs: Sequence[int], time_ns: int) -> None:
        """Resets each line to a number that it has not reached, and repeats what is in force."""
        for line, seq in zip(self._lines, seqs, strict=True):
            line.fail_over(seq, time_ns)
        self._sale_numbers = count(self._cts.next_seq)  # Each earlier sale took a message.
        for standing in standings:
            listing, quotes, trades = self._symbols[standing.security.symbol]
            listing.halt_reason = standing.halt and codes.HALT_REASONS[standing.halt]
            listing.restrict_short_sales(standing.restricted)
            lower, upper = standing.bands
            listing.bands = None if upper is None else Bands(lower or 0, upper)
            if events.QuoteChanged in self._handlers:
                by_code = {PARTICIPANTS[mic]: quote for mic, quote in standing.quotes.items()}
                quotes.restate(by_code, time_ns)
            trades.restate(standing.limit_state, time_ns)

    def stay_ended(self, next_seqs: Sequence[int]) -> None:
        """Nothing but line integrity may follow the end of the day."""
        self.ended = True
        for line, seq in zip(self._lines, next_seqs, strict=True):
            line.stay_ended(seq)

    def _list(self, securities: Sequence[Security]) -> None:
        self._symbols = {
            listing.symbol: _Symbol(
                listing,
                SymbolQuotes(self._cqs, listing),
                SymbolTrades(self._cts, listing, self._home),
            )
            for listing in map(Listing, securities)
        }
        self.ledger.symbols = {symbol: each.trades for symbol, each in self._symbols.items()}

    def _start_day(self, event: events.DayStarted, time_ns: int) -> None:
        self.ledger.clear()
        self._phase = Phase.CLOSED
        self.ended = False
        self._sale_numbers = count(1)
        self._list(event.securities)
        for line in self._lines:
            line.start_day(time_ns)
            for symbol in self._symbols.values():
                line.add(layouts.SYMBOL_REFERENCE, symbol.listing.reference_data(), time_ns)

    def _end_day(self, _: events.DayEnded, time_ns: int) -> None:
        self.ended = True
        for line in self._lines:
            line.end_day(time_ns)

    def _change_phase(self, event: events.PhaseChanged, _: int) -> None:
        self._phase = event.phase
        for symbol in self._symbols.values():
            symbol.quotes.regular_hours = event.phase is Phase.CORE

    def _quote(self, event: events.QuoteChanged, time_ns: int) -> None:
        self._symbols[event.symbol].quotes.quote(PARTICIPANTS[event.venue], event.quote, time_ns)

    def _trade(self, event: events.Traded, time_ns: int) -> None:
        trades = self._symbols[event.symbol].trades
        condition = codes.trade_conditions(event, self._phase, trades.listing.security)
        number, exempt = next(self._sale_numbers), event.exempt or event.sweep
        sale = Sale(number, self._home, event.price, event.qty, condition, exempt)
        trades.report(sale, event.trade_id, time_ns)
        self.ledger.keep(event.symbol, sale, event.trade_id)

    def _away_trade(self, event: events.AwayTraded, time_ns: int) -> None:
        trades = self._symbols[event.symbol].trades
        condition = codes.trade_conditions(event, self._phase, trades.listing.security)
        number, participant = next(self._sale_numbers), PARTICIPANTS.get(event.venue, "?")
        sale = Sale(number, participant, event.price, event.qty, condition, event.sweep)
        # An away trade comes with no id. Under our own code, it must not take one of ours.
        if participant == self._home:
            trades.report(sale, -number, time_ns)
            self.ledger.keep(event.symbol, sale, -number)
        else:
            trades.report(sale, number, time_ns)
            self.ledger.note_tally(event.symbol, participant)

    def _auction(self, event: events.Auctioned, time_ns: int) -> None:
        if not event.qty:
            return
        listing, _, trades = self._symbols[event.symbol]
        condition = codes.auction_conditions(event, self._phase, listing.security)
        number = next(self._sale_numbers)
        sale = Sale(number, self._home, event.price, event.qty, condition, exempt=True)
        trades.report(sale, event.cross_id, time_ns)
        self.ledger.keep(event.symbol, sale, event.cross_id)

    def _official_price(self, event: events.OfficialPrice, time_ns: int) -> None:
        condition = OFFICIAL_CLOSE if event.closing else OFFICIAL_OPEN
        price = Sale(next(self._sale_numbers), self._home, event.price, 0, condition, exempt=False)
        self._symbols[event.symbol].trades.report_official(price, time_ns)
        self.ledger.note_tally(event.symbol, OFFICIAL)

    def _cancel_trade(self, event: events.TradeBusted, time_ns: int) -> None:
        self._symbols[event.symbol].trades.cancel(event.trade_id, time_ns)
        self.ledger.note_sale(event.symbol, None, event.trade_id)

    def _correct_cross(self, event: events.CrossCorrected, time_ns: int) -> None:
        rest = self._symbols[event.symbol].trades.reduce(event.cross_id, event.qty, time_ns)
        self.ledger.note_sale(event.symbol, rest, event.cross_id)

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
        listing.restrict_short_sales(event.state is not ShortSaleTest.OFF)
        change = codes.SHORT_SALE_CHANGES[event.state]
        quotes.announce_short_sale(change, time_ns)
        trades.announce_short_sale(change, time_ns)

    def _trip_breaker(self, event: events.CircuitBreakerTripped, time_ns: int) -> None:
        body = layouts.BREAKER_STATUS.pack(Level=str(event.level))
        for line in self._lines:
            line.add(layouts.BREAKER_STATUS, body, time_ns)
