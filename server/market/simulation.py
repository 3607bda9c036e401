"""Builds the simulated world around the engine, and connects its parts."""

from bumpex.config.settings import Settings
from bumpex.engine.commands import Recheck
from bumpex.engine.engine import Engine
from bumpex.engine.order_events import RecheckRequested
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.in_flight import InFlightMessages
from bumpex.server.core.persistent_callbacks import CallbackRegistry
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.away_markets import AwayMarkets
from bumpex.server.market.default_liquidity import DefaultLiquidity
from bumpex.server.market.halts import HaltController
from bumpex.server.market.listings import SymbolLister
from bumpex.server.market.luld_bands import LuldBandCalculator
from bumpex.server.market.traders.traders import SimulatedTraders
from bumpex.server.market.trading_day import TradingDay


def with_empty(settings: Settings, empty: bool) -> Settings:
    """The settings after a reset that sets `empty`. An empty market has no traders either."""
    traders = settings.simulation.traders and not empty
    simulation = settings.simulation.model_copy(update={"traders": traders})
    return settings.model_copy(update={"empty": empty, "simulation": simulation})


class MarketSimulation:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        low_priority_timers: Scheduler,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        delay: DelayLine,
        clock: RealTimeClock,
        in_flight: InFlightMessages,
    ) -> None:
        self._bus = bus
        self._scheduler = scheduler
        self.away = AwayMarkets(bus, engine, scheduler, state_store, callbacks, in_flight, clock)
        self.bands = LuldBandCalculator(
            settings.luld, bus, engine, scheduler, state_store, callbacks
        )
        self.day = TradingDay(
            settings,
            bus,
            engine,
            scheduler,
            low_priority_timers,
            state_store,
            callbacks,
            self.bands,
        )
        self.halts = HaltController(
            settings, bus, engine, scheduler, state_store, callbacks, self.day
        )
        auto_listed = state_store.table("auto_listed", str, bool)
        self.liquidity = DefaultLiquidity(
            settings.seed,
            not settings.empty,
            bus,
            engine,
            scheduler,
            state_store,
            callbacks,
            in_flight,
            self.away,
            auto_listed,
        )
        self.lister = SymbolLister(
            settings, bus, engine, state_store, auto_listed, self.bands, self.halts, self.liquidity
        )
        self.traders = SimulatedTraders(
            settings, bus, engine, scheduler, delay, clock, self.away, self.liquidity
        )
        bus.subscribe(RecheckRequested, self._on_recheck_requested)

    def _on_recheck_requested(self, request: RecheckRequested) -> None:
        self._scheduler.schedule(
            ("recheck", request.symbol), request.time_ns, self._bus.apply, Recheck(request.symbol)
        )
