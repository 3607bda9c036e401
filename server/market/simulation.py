"""Everything that the engine expects of the world outside it."""

from bumpex.config.settings import Settings
from bumpex.engine.commands import Recheck
from bumpex.engine.engine import Engine
from bumpex.engine.reports import WakeAt
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import DelayLine
from bumpex.server.core.errands import Errands
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.core.transit import Transit
from bumpex.server.market.away import AwayMarkets
from bumpex.server.market.bands import PriceBands
from bumpex.server.market.halts import Halts
from bumpex.server.market.liquidity import Liquidity
from bumpex.server.market.traders.traders import Traders
from bumpex.server.market.trading_day import TradingDay


class Simulation:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        low_priority_timers: Agenda,
        state_store: Kept,
        callbacks: Errands,
        delay: DelayLine,
        clock: Clock,
        transit: Transit,
    ) -> None:
        self._bus = bus
        self._scheduler = scheduler
        self.away = AwayMarkets(bus, engine, scheduler, state_store, callbacks, transit, clock)
        self.bands = PriceBands(settings.luld, bus, engine, scheduler, state_store, callbacks)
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
        self.halts = Halts(settings, bus, engine, scheduler, state_store, callbacks, self.day)
        self.liquidity = Liquidity(
            settings.seed,
            not settings.empty,
            bus,
            engine,
            scheduler,
            state_store,
            callbacks,
            transit,
            self.away,
        )
        self.traders = Traders(
            settings, bus, engine, scheduler, delay, clock, self.away, self.liquidity
        )
        bus.listen(WakeAt, self._wake_at)

    def _wake_at(self, wish: WakeAt) -> None:
        self._scheduler.set(
            ("recheck", wish.symbol), wish.time_ns, self._bus.apply, Recheck(wish.symbol)
        )
