"""Rule 7.34E: walks the engine through each day's sessions, and from one day into the next."""

import datetime as dt
from dataclasses import replace

from bumpex.config.settings import Settings
from bumpex.engine.commands import (
    Command,
    EndDay,
    EndSession,
    Halt,
    SetDirectedWindow,
    SetPhase,
    SetShortSaleTest,
    StartDay,
)
from bumpex.engine.engine import Engine
from bumpex.engine.prices import CENT, DOLLAR
from bumpex.engine.securities import MAX_CLOSE, Security, round_to_close
from bumpex.engine.states import Auction, DirectedWindow, HaltReason, Phase, ShortSaleTest
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.validation import CIRCUIT_BREAKERS
from bumpex.server.core.delay_line import NEVER
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent_callbacks import CallbackRegistry, persistent_callback
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.auction_scheduler import AuctionScheduler
from bumpex.server.market.calendar import (
    NS_PER_MINUTE,
    TradingHours,
    date_of,
    hours_of,
    is_trading_day,
    next_trading_day,
)
from bumpex.server.market.luld_bands import LuldBandCalculator
from bumpex.server.market.option_openings import OptionOpenings

ALWAYS_OPEN = TradingHours(0, 0, 0, 0, NEVER, NEVER, NEVER)
INTRADAY_HALTS = (HaltReason.LULD_PAUSE, *CIRCUIT_BREAKERS)
NEXT_DAY_SHORT_SALE_TEST = {
    ShortSaleTest.ACTIVATED: ShortSaleTest.CONTINUED,
    ShortSaleTest.CONTINUED: ShortSaleTest.OFF,
}


class TradingDay:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        low_priority_timers: Scheduler,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        bands: LuldBandCalculator,
    ) -> None:
        self._settings = settings
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._low_priority_timers = low_priority_timers
        self._bands = bands
        self._hours = state_store.single_value("hours", ALWAYS_OPEN)
        callbacks.register(self)
        self.auctions = AuctionScheduler(
            settings, bus, engine, scheduler, low_priority_timers, state_store, callbacks, bands
        )
        self.option_openings = OptionOpenings(
            bus, engine, scheduler, state_store, callbacks, self.auctions
        )
        if any(each.option for each in settings.symbols):
            self.option_openings.subscribe()

    @property
    def hours(self) -> TradingHours:
        return self._hours.value

    def start(self) -> None:
        """Joins the day at whatever point the clock shows."""
        now_ns = self._bus.time_ns
        self._bus.apply(StartDay(securities := self._settings.securities()))
        for security in securities:
            if security.ipo:
                self._bus.apply(Halt(security.symbol, HaltReason.IPO))
        today = date_of(now_ns)
        if self._settings.hold_open:
            self._schedule_sessions()
        elif not is_trading_day(today):
            self._schedule_day_start(next_trading_day(today))
        else:
            self._schedule_today(today)

    def _schedule_today(self, today: dt.date) -> None:
        self._hours.value = hours_of(today, self._settings.schedule)
        self._schedule_sessions()
        self._scheduler.schedule("day end", self.hours.day_end, self._end_day, today)

    def _schedule_sessions(self) -> None:
        hours, schedule = self.hours, self._settings.schedule
        until_ns = hours.core + schedule.primary_until_minutes * NS_PER_MINUTE
        after_ns = hours.close - schedule.primary_after_minutes * NS_PER_MINUTE
        self._schedule_commands(
            (until_ns, SetDirectedWindow(DirectedWindow.MIDDAY)),
            (after_ns, SetDirectedWindow(DirectedWindow.AFTER_355)),
        )
        # Timers of the same instant run in the order scheduled here: the closing auction, order
        # expiry, an opening auction, the bands, and then the new session.
        self.auctions.set_times(hours)
        self.auctions.schedule_runs(Auction.CLOSING)
        self._schedule_commands(
            (hours.core, EndSession(Phase.CORE)), (hours.close, EndSession(Phase.LATE))
        )
        self.auctions.schedule_runs(Auction.EARLY_OPEN, Auction.CORE_OPEN)
        self._bands.schedule(hours)
        self._schedule_commands(
            (hours.order_entry, SetPhase(Phase.PRE_OPEN)),
            (hours.early, SetPhase(Phase.EARLY)),
            (hours.core, SetPhase(Phase.CORE)),
            (hours.close, SetPhase(Phase.LATE)),
            (hours.late_end, SetPhase(Phase.CLOSED)),
        )

    def _schedule_commands(self, *steps: tuple[int, Command]) -> None:
        """Schedules each command for its time. Of those already past, only the last is applied."""
        bus = self._bus
        past = [command for time_ns, command in steps if time_ns <= bus.time_ns]
        if past:
            bus.apply(past[-1])
        for time_ns, command in steps:
            if time_ns > bus.time_ns:
                self._scheduler.schedule(repr(command), time_ns, bus.apply, command)

    @persistent_callback("end_day")
    def _end_day(self, today: dt.date) -> None:
        self._bus.apply(EndDay())
        self._schedule_day_start(next_trading_day(today))

    def _schedule_day_start(self, day: dt.date) -> None:
        start_ns = hours_of(day, self._settings.schedule).day_start
        self._scheduler.schedule("day start", start_ns, self._start_day, day)

    @persistent_callback("start_day")
    def _start_day(self, day: dt.date) -> None:
        bus = self._bus
        yesterday = list(self._engine.markets.values())
        self._scheduler.clear()
        self._low_priority_timers.clear()
        bus.apply(StartDay(tuple(map(_next_day_security, yesterday))))
        for market in yesterday:
            if market.halt is not None and market.halt not in INTRADAY_HALTS:
                bus.apply(Halt(market.symbol, market.halt))
                self.auctions.set_reopening(
                    market.symbol, None, market.auction_state.reopening.reference
                )
            if market.short_sale_test in NEXT_DAY_SHORT_SALE_TEST:
                bus.apply(
                    SetShortSaleTest(
                        market.symbol, NEXT_DAY_SHORT_SALE_TEST[market.short_sale_test]
                    )
                )
        self._schedule_today(day)


def _next_day_security(market: SymbolBook) -> Security:
    """Rule 1.1E(gg): the close is the last sale in core hours, which is the auction's if any."""
    security = replace(market.security, ipo=market.halt is HaltReason.IPO)
    if not market.recent_sales:
        return security
    close = round_to_close(market.recent_sales[-1][1])
    security = replace(security, previous_close=min(close, MAX_CLOSE))
    if security.pilot_group and close < DOLLAR:
        return replace(security, pilot_group=0, mpv=CENT)  # Rule 7.46E
    return security
