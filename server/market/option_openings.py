"""NYSE Arca Rule 6.64(b): watches each underlying for the trade that lets its series open."""

from bumpex.engine.commands import AwayQuote, AwayTrade, RunAuction, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import DayStarted, Halted, SecurityListed
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent_callbacks import CallbackRegistry, persistent_callback
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.auction_scheduler import AuctionScheduler


class OptionOpenings:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        auctions: AuctionScheduler,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._auctions = auctions
        self.series_by_underlying: dict[str, list[str]] = {}
        self.all_series: set[str] = set()
        self._triggered = state_store.table("openings_triggered", str, bool)
        self._prints = state_store.table("underlying_prints", str, int)
        """The price of an underlying's last trade, while it has no quote."""
        self._delayed = state_store.table("openings_delayed", str, bool)
        callbacks.register(self)
        state_store.on_resume(self._index_series)
        bus.subscribe(DayStarted, self._on_day_started)
        bus.subscribe(SecurityListed, self._on_listed)
        bus.subscribe(Halted, self._on_halted)

    def subscribe(self) -> None:
        self._bus.subscribe(SymbolCommand, self._on_symbol_command)

    def set_delayed(self, market: SymbolBook, delayed: bool) -> None:
        """Rule 6.64(b)(F): the Exchange delays a series' opening, or lifts the delay."""
        if delayed:
            self._delayed[market.symbol] = True
        else:
            self._delayed.discard(market.symbol)
        self._schedule_opening(market)

    def force_open(self, market: SymbolBook) -> None:
        """Rule 6.64(b)(F): opens a series now, whatever its underlying and the NBBO's width."""
        self._delayed.discard(market.symbol)
        if market.auction_state.awaited is not None:
            self._auctions.run(market, market.auction_state.awaited, forced=True)

    def _on_day_started(self, event: DayStarted) -> None:
        self._triggered.clear()
        self._prints.clear()
        self._delayed.clear()
        self._index_series()

    def _index_series(self) -> None:
        self.series_by_underlying, self.all_series = {}, set()
        for market in self._engine.markets.values():
            self._add_if_series(market.security)

    def _add_if_series(self, security: Security) -> None:
        if security.underlying is not None:
            self.series_by_underlying.setdefault(security.underlying, []).append(security.symbol)
            self.all_series.add(security.symbol)

    def _on_listed(self, event: SecurityListed) -> None:
        self._add_if_series(event.security)
        if event.security.underlying in self._triggered:
            self._schedule_opening(self._engine.markets[event.security.symbol])

    def _on_halted(self, event: Halted) -> None:
        """Rule 6.64(d): after an underlying's halt, its series need a new trigger."""
        self._triggered.discard(event.symbol)
        self._prints.discard(event.symbol)

    def _on_symbol_command(self, command: SymbolCommand) -> None:
        markets = self._engine.markets
        market = markets.get(command.symbol)
        if market is None or isinstance(command, RunAuction):
            return
        if market.suspended and market.security.underlying is not None:
            self._schedule_opening(market)
        elif isinstance(command, AwayQuote | AwayTrade) and self._is_trigger(market, command):
            self._triggered[market.symbol] = True
            for symbol in self.series_by_underlying[market.symbol]:
                self._schedule_opening(markets[symbol])

    def _is_trigger(self, market: SymbolBook, update: AwayQuote | AwayTrade) -> bool:
        """The trigger is a primary-market trade within its quote. Either may come first."""
        symbol, primary = market.symbol, market.security.listing_market
        watched = (
            symbol in self.series_by_underlying
            and symbol not in self._triggered
            and not market.halt
        )
        if not watched or update.venue != primary or market.engine_state.phase is not Phase.CORE:
            return False
        if isinstance(update, AwayTrade):
            self._prints[symbol] = update.price
        quote = update.quote if isinstance(update, AwayQuote) else market.away_quotes.get(primary)
        if quote is None or quote.bid is None or quote.ask is None or symbol not in self._prints:
            return False
        self._prints.mark_dirty(symbol)
        return quote.bid <= self._prints.pop(symbol) <= quote.ask

    def _schedule_opening(self, market: SymbolBook) -> None:
        self._scheduler.schedule(
            ("opening", market.symbol), self._bus.time_ns, self._try_opening, market.symbol
        )

    @persistent_callback("try_opening")
    def _try_opening(self, symbol: str) -> None:
        market = self._engine.markets[symbol]
        ready = market.security.underlying in self._triggered and market.symbol not in self._delayed
        if (
            ready
            and market.auction_state.awaited
            and not market.halt
            and market.engine_state.phase is Phase.CORE
        ):
            self._auctions.run(market, market.auction_state.awaited)
