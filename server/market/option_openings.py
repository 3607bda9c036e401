"""NYSE Arca Rule 6.64(b): watches each underlying for the trade that lets its series open."""

from bumpex.engine.commands import AwayQuote, AwayTrade, RunAuction, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.publications import DayStarted, Halted
from bumpex.engine.states import Phase
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.errands import Errands, errand
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.market.auctions import Auctions


class OptionOpenings:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        state_store: Kept,
        callbacks: Errands,
        auctions: Auctions,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._auctions = auctions
        self.series: dict[str, list[str]] = {}
        """By underlying."""
        self.all_series: set[str] = set()
        self._triggered = state_store.table("openings_triggered", str, bool)
        self._prints = state_store.table("underlying_prints", str, int)
        """The price of an underlying's last trade, while it has no quote."""
        self._delayed = state_store.table("openings_delayed", str, bool)
        callbacks.offer(self)
        state_store.on_resume(self._list_series)
        bus.listen(DayStarted, self._day_started)
        bus.listen(Halted, self._halted)

    def watch(self) -> None:
        self._bus.listen(SymbolCommand, self._before)

    def delay(self, market: Market, delayed: bool) -> None:
        """(b)(F): the Exchange holds a series back, or lets it go again."""
        if delayed:
            self._delayed[market.symbol] = True
        else:
            self._delayed.take(market.symbol)
        self._try_soon(market)

    def force(self, market: Market) -> None:
        """(b)(F): opens now, whatever the underlying and the NBBO's width."""
        self._delayed.take(market.symbol)
        if market.call.awaited is not None:
            self._auctions.run(market, market.call.awaited, forced=True)

    def _day_started(self, event: DayStarted) -> None:
        self._triggered.clear()
        self._prints.clear()
        self._delayed.clear()
        self._list_series()

    def _list_series(self) -> None:
        self.series = {}
        for security in (market.security for market in self._engine.markets.values()):
            if security.underlying is not None:
                self.series.setdefault(security.underlying, []).append(security.symbol)
        self.all_series = {symbol for symbols in self.series.values() for symbol in symbols}

    def _halted(self, event: Halted) -> None:
        """(d): after an underlying's halt, its series need a new trigger."""
        self._triggered.take(event.symbol)
        self._prints.take(event.symbol)

    def _before(self, command: SymbolCommand) -> None:
        markets = self._engine.markets
        market = markets.get(command.symbol)
        if market is None or isinstance(command, RunAuction):
            return
        if market.suspended and market.security.underlying is not None:
            self._try_soon(market)
        elif isinstance(command, AwayQuote | AwayTrade) and self._is_trigger(market, command):
            self._triggered[market.symbol] = True
            for symbol in self.series[market.symbol]:
                self._try_soon(markets[symbol])

    def _is_trigger(self, market: Market, news: AwayQuote | AwayTrade) -> bool:
        """An opening print may come before the first quote, and is then held against that."""
        symbol, primary = market.symbol, market.security.listing_market
        watched = symbol in self.series and symbol not in self._triggered and not market.halt
        if not watched or news.venue != primary or market.day.phase is not Phase.CORE:
            return False
        if isinstance(news, AwayTrade):
            self._prints[symbol] = news.price
        quote = news.quote if isinstance(news, AwayQuote) else market.away_quotes.get(primary)
        if quote is None or quote.bid is None or quote.ask is None or symbol not in self._prints:
            return False
        self._prints.touch(symbol)
        return quote.bid <= self._prints.pop(symbol) <= quote.ask

    def _try_soon(self, market: Market) -> None:
        self._scheduler.set(("opening", market.symbol), self._bus.time_ns, self._try, market.symbol)

    @errand("try_opening")
    def _try(self, symbol: str) -> None:
        market = self._engine.markets[symbol]
        ready = market.security.underlying in self._triggered and market.symbol not in self._delayed
        if ready and market.call.awaited and not market.halt and market.day.phase is Phase.CORE:
            self._auctions.run(market, market.call.awaited)
