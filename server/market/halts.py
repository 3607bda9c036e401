"""Rules 7.11E, 7.12E and 7.18E: when trading stops, and when it starts again."""

from typing import NamedTuple

from bumpex.config.field_types import NS_PER_S
from bumpex.config.settings import Settings
from bumpex.engine.commands import Halt, HaltMarketWide, Resume
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import DayStarted, LimitStateChanged
from bumpex.engine.states import HaltReason, Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.validation import CIRCUIT_BREAKERS
from bumpex.server.core.delay_line import NEVER
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent_callbacks import CallbackRegistry, persistent_callback
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.calendar import NS_PER_MINUTE
from bumpex.server.market.trading_day import INTRADAY_HALTS, TradingDay


class CircuitBreakerState(NamedTuple):
    """The highest circuit breaker reached today, and the end of its halt."""

    level: int = 0
    until_ns: int = 0


class HaltController:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        day: TradingDay,
    ) -> None:
        self._luld, self._breaker = settings.luld, settings.circuit_breaker
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._day = day
        self._breaker_state = state_store.single_value("circuit_breaker", CircuitBreakerState())
        callbacks.register(self)
        bus.subscribe(LimitStateChanged, self._on_limit_state_changed)
        bus.subscribe(DayStarted, self._on_day_started)

    @persistent_callback("halt")
    def halt(self, symbol: str, reason: HaltReason, ipo_price: int | None = None) -> None:
        bus = self._bus
        market, close_ns = self._engine.markets[symbol], self._day.hours.close
        if reason is HaltReason.LULD_PAUSE and market.halt is not None:
            return  # The pause's end would lift the halt that is already in force.
        side = market.limit_state
        band_hit = None if side is None else market.bands[side]
        self._scheduler.cancel(("halt", symbol))
        bus.apply(Halt(symbol, reason))
        for series in self._day.option_openings.series_by_underlying.get(symbol, ()):
            self.halt(series, HaltReason.REGULATORY)
        if reason is not HaltReason.LULD_PAUSE:
            self._day.auctions.set_reopening(symbol, None, ipo_price)
            return
        end_ns = bus.time_ns + self._luld.pause_s * NS_PER_S
        if 0 < close_ns - bus.time_ns <= self._luld.no_reopening_minutes * NS_PER_MINUTE:
            end_ns = close_ns
        if self._day.auctions.set_reopening(symbol, end_ns, band_hit, side):
            self._scheduler.schedule(("halt", symbol), end_ns, self.resume, symbol, band_hit)

    @persistent_callback("resume")
    def resume(self, symbol: str, reference: int | None = None, forced: bool = False) -> None:
        """Ends a symbol's halt. During a market-wide halt, the symbol joins that halt instead."""
        market = self._engine.markets[symbol]
        if (
            market.halt not in INTRADAY_HALTS
            and self._bus.time_ns < self._breaker_state.value.until_ns
        ):
            self._join_market_wide_halt(symbol)
            return
        if market.security.underlying is None:
            self._day.auctions.reopen(symbol, reference, forced)
        else:
            self._scheduler.cancel(("halt", symbol))
            # Arca Rule 6.64(d): a resumed option series waits to open, as it does at 09:30.
            self._bus.apply(Resume(symbol))
        for series in self._day.option_openings.series_by_underlying.get(symbol, ()):
            self.resume(series)

    def check_circuit_breaker(self, level: int) -> str | None:
        """Returns why this level cannot be tripped now, or None if it can."""
        reached = self._breaker_state.value.level
        if level <= reached:
            return f"level {reached} has already been reached today (Rule 7.12E)"
        cutoff_ns = self._day.hours.close - self._breaker.cutoff_minutes * NS_PER_MINUTE
        in_core = self._engine.state.phase is Phase.CORE
        if level < len(CIRCUIT_BREAKERS) and not (in_core and self._bus.time_ns <= cutoff_ns):
            return (
                f"level {level} halts trading only from the open until"
                f" {self._breaker.cutoff_minutes} minutes before the close (Rule 7.12E)"
            )
        return None

    def trip_circuit_breaker(self, level: int) -> None:
        end_ns = self._bus.time_ns + self._breaker.halt_s * NS_PER_S
        self._breaker_state.value = CircuitBreakerState(
            level, end_ns if level < len(CIRCUIT_BREAKERS) else NEVER
        )
        markets = self._engine.markets
        before = {
            symbol: (each.halt, each.auction_state.reopening) for symbol, each in markets.items()
        }
        self._bus.apply(HaltMarketWide(level))
        for symbol, (reason, reopening) in before.items():
            if reason is HaltReason.IPO:
                self._set_halt_reason(symbol, reason)
                self._day.auctions.set_reopening(symbol, None, reopening.reference)
            if reason is None or reason in INTRADAY_HALTS or reopening.due_ns is not None:
                self._join_market_wide_halt(symbol)
            else:
                # The symbol keeps its own halt, which may outlast the market-wide one.
                self._set_halt_reason(symbol, reason)

    def join_halts_in_force(self, market: SymbolBook) -> None:
        """Halts a newly listed symbol if its underlying, or the whole market, is halted."""
        if market.halt is not None:
            return
        underlying = self._engine.markets.get(market.security.underlying or "")
        if underlying is not None and underlying.halt not in (None, *CIRCUIT_BREAKERS):
            self.halt(market.symbol, HaltReason.REGULATORY)
        elif self._bus.time_ns < self._breaker_state.value.until_ns:
            self._join_market_wide_halt(market.symbol)

    def _join_market_wide_halt(self, symbol: str) -> None:
        scheduler, end_ns = self._scheduler, self._breaker_state.value.until_ns
        if self._engine.markets[symbol].halt is not HaltReason.IPO:
            self._set_halt_reason(symbol, CIRCUIT_BREAKERS[self._breaker_state.value.level - 1])
        scheduler.cancel(("halt", symbol))
        if (
            self._day.auctions.set_reopening(symbol, None if end_ns == NEVER else end_ns)
            and end_ns != NEVER
        ):
            scheduler.schedule(("halt", symbol), end_ns, self.resume, symbol)

    def _set_halt_reason(self, symbol: str, reason: HaltReason) -> None:
        if self._engine.markets[symbol].halt is not reason:
            self._bus.apply(Halt(symbol, reason))

    def _on_limit_state_changed(self, event: LimitStateChanged) -> None:
        key = ("halt", event.symbol)
        if event.side is None:
            self._scheduler.cancel(key)
        else:
            pause_ns = self._bus.time_ns + self._luld.limit_state_s * NS_PER_S
            self._scheduler.schedule(key, pause_ns, self.halt, event.symbol, HaltReason.LULD_PAUSE)

    def _on_day_started(self, event: DayStarted) -> None:
        self._breaker_state.value = CircuitBreakerState()
