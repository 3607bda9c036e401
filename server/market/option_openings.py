"""NYSE Arca Rule 6.64(b): watches each underlying for the trade that lets its series open."""

from functools import partial

from bumpex.engine.commands import AwayTrade, RunAuction, SymbolCommand
from bumpex.engine.market import Market
from bumpex.engine.publications import DayStarted, Halted
from bumpex.engine.states import Phase
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.market.auctions import Auctions


class OptionOpenings:
    def __init__(self, board: Switchboard, auctions: Auctions) -> None:
        self._board = board
        self._auctions = auctions
        self.series: dict[str, list[str]] = {}
        """By underlying."""
        self._triggered: set[str] = set()
        self._delayed: set[str] = set()
        board.listen(DayStarted, self._day_started)
        board.listen(Halted, lambda event: self._triggered.discard(event.symbol))

    def watch(self) -> None:
        self._board.listen(SymbolCommand, self._before)

    def delay(self, market: Market, delayed: bool) -> None:
        """(b)(F): the Exchange holds a series back, or lets it go again."""
        (self._delayed.add if delayed else self._delayed.discard)(market.symbol)
        self._try_soon(market)

    def force(self, market: Market) -> None:
        """(b)(F): opens now, whatever the underlying and the NBBO's width."""
        self._delayed.discard(market.symbol)
        if market.call.awaited is not None:
            self._auctions.run(market, market.call.awaited, forced=True)

    def _day_started(self, event: DayStarted) -> None:
        self._triggered.clear()
        self._delayed.clear()
        self.series = {}
        for security in event.securities:
            if security.underlying is not None:
                self.series.setdefault(security.underlying, []).append(security.symbol)

    def _before(self, command: SymbolCommand) -> None:
        markets = self._board.engine.markets
        market = markets.get(command.symbol)
        if market is None or isinstance(command, RunAuction):
            return
        if market.suspended and market.security.underlying is not None:
            self._try_soon(market)
        elif isinstance(command, AwayTrade) and self._is_trigger(market, command):
            self._triggered.add(market.symbol)
            for symbol in self.series.get(market.symbol, ()):
                self._try_soon(markets[symbol])

    def _is_trigger(self, market: Market, trade: AwayTrade) -> bool:
        quote, primary = market.away_quotes.get(trade.venue), market.security.listing_market
        if (
            market.day.phase is not Phase.CORE
            or market.halt
            or trade.venue != primary
            or quote is None
        ):
            return False
        return (
            quote.bid is not None
            and quote.ask is not None
            and quote.bid <= trade.price <= quote.ask
        )

    def _try_soon(self, market: Market) -> None:
        self._board.agenda.set(
            ("opening", market.symbol), self._board.time_ns, partial(self._try, market)
        )

    def _try(self, market: Market) -> None:
        ready = market.security.underlying in self._triggered and market.symbol not in self._delayed
        if ready and market.call.awaited and not market.halt and market.day.phase is Phase.CORE:
            self._auctions.run(market, market.call.awaited)
