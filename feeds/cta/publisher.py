"""Turns the engine's publications into CQS and CTS blocks, as the SIP would."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

from bumpex.engine import publications as events
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds import codes
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.cqs import SymbolQuotes
from bumpex.feeds.cta.cts import OFFICIAL, SETTLED, SymbolTrades
from bumpex.feeds.cta.figures import Figures, price_of
from bumpex.feeds.cta.line import Line
from bumpex.feeds.cta.listing import Bands, Listing
from bumpex.feeds.cta.sale import OFFICIAL_CLOSE, OFFICIAL_OPEN, Sale
from bumpex.feeds.standing import Standing
from bumpex.feeds.venues import PARTICIPANTS

BUST_WINDOW_TRADES = 100_000
"""CTS can cancel any of this many of our latest trades, counted over all symbols."""


class _Symbol(NamedTuple):
    listing: Listing
    quotes: SymbolQuotes
    trades: SymbolTrades


class Tape(NamedTuple):
    """The day's sales, or those of them that changed."""

    sales: dict[int, tuple[str, Sale] | None]
    """Ours that can be cancelled, with their symbols, by trade id. None once one no longer can."""
    tallies: dict[tuple[str, str], Figures | None]
    """By symbol and name: see `SymbolTrades.tally`. None once its day is over."""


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
        self._bust_window: deque[tuple[str, int]] = deque()
        self.ended = False
        self._tallies: set[tuple[str, str]] = set()
        self.changed: Tape | None = None
        """Is filled in, once it is set."""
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
        revocable: defaultdict[str, dict[int, Sale]] = defaultdict(dict)
        held = sorted((sale[1].number, each, sale) for each, sale in tape.sales.items() if sale)
        for _, trade_id, (symbol, sale) in held:
            revocable[symbol][trade_id] = sale
            self._bust_window.append((symbol, trade_id))
        tallies: defaultdict[str, dict[str, Figures]] = defaultdict(dict)
        for (symbol, name), figures in tape.tallies.items():
            tallies[symbol][name] = figures or Figures()
        self._tallies = set(tape.tallies)
        for symbol in (revocable.keys() | tallies.keys()) & self._symbols.keys():
            self._symbols[symbol].trades.take_up(tallies[symbol], revocable[symbol])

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

    def _start_day(self, event: events.DayStarted, time_ns: int) -> None:
        if self.changed:
            self.changed.sales.update((trade_id, None) for _, trade_id in self._bust_window)
            self.changed.tallies.update(dict.fromkeys(self._tallies))
        self._phase = Phase.CLOSED
        self.ended = False
        self._bust_window.clear()
        self._tallies.clear()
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
        self._keep(event.symbol, sale, event.trade_id)

    def _away_trade(self, event: events.AwayTraded, time_ns: int) -> None:
        trades = self._symbols[event.symbol].trades
        condition = codes.trade_conditions(event, self._phase, trades.listing.security)
        number, participant = next(self._sale_numbers), PARTICIPANTS.get(event.venue, "?")
        sale = Sale(number, participant, event.price, event.qty, condition, event.sweep)
        # An away trade comes with no id. Under our own code, it must not take one of ours.
        if participant == self._home:
            trades.report(sale, -number, time_ns)
            self._keep(event.symbol, sale, -number)
        else:
            trades.report(sale, number, time_ns)
            self._note_tally(event.symbol, participant)

    def _auction(self, event: events.Auctioned, time_ns: int) -> None:
        if not event.qty:
            return
        listing, _, trades = self._symbols[event.symbol]
        condition = codes.auction_conditions(event, self._phase, listing.security)
        number = next(self._sale_numbers)
        sale = Sale(number, self._home, event.price, event.qty, condition, exempt=True)
        trades.report(sale, event.cross_id, time_ns)
        self._keep(event.symbol, sale, event.cross_id)

    def _official_price(self, event: events.OfficialPrice, time_ns: int) -> None:
        condition = OFFICIAL_CLOSE if event.closing else OFFICIAL_OPEN
        price = Sale(next(self._sale_numbers), self._home, event.price, 0, condition, exempt=False)
        self._symbols[event.symbol].trades.report_official(price, time_ns)
        self._note_tally(event.symbol, OFFICIAL)

    def _keep(self, symbol: str, sale: Sale, trade_id: int) -> None:
        """Puts one of our sales in the bust window."""
        self._bust_window.append((symbol, trade_id))
        if self.changed:
            self.changed.sales[trade_id] = symbol, sale
        if len(self._bust_window) > BUST_WINDOW_TRADES:
            oldest, oldest_id = self._bust_window.popleft()
            self._symbols[oldest].trades.settle(oldest_id)
            if self.changed:
                self.changed.sales[oldest_id] = None
                self._note_tally(oldest, SETTLED)

    def _note_tally(self, symbol: str, name: str) -> None:
        if self.changed:
            self._tallies.add((symbol, name))
            self.changed.tallies[symbol, name] = self._symbols[symbol].trades.tally(name)

    def _cancel_trade(self, event: events.TradeBusted, time_ns: int) -> None:
        self._symbols[event.symbol].trades.cancel(event.trade_id, time_ns)
        if self.changed:
            self.changed.sales[event.trade_id] = None

    def _correct_cross(self, event: events.CrossCorrected, time_ns: int) -> None:
        rest = self._symbols[event.symbol].trades.reduce(event.cross_id, event.qty, time_ns)
        if self.changed:
            self.changed.sales[event.cross_id] = (event.symbol, rest) if rest else None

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
