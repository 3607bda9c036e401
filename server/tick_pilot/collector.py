"""Listens to the engine, passes on what concerns Pilot securities, and keeps the recent days."""

import datetime as dt
from collections.abc import Mapping

from bumpex.config.settings import Settings
from bumpex.engine.commands import Command, SetPhase, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import DayStarted, SecurityListed
from bumpex.engine.order_events import OrderEvent, Routed
from bumpex.engine.states import Phase
from bumpex.gateway.orders.order_state import OrderState
from bumpex.server.core.delay_line import NEVER
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.calendar import date_of, is_trading_day
from bumpex.server.tick_pilot.day import PilotDay
from bumpex.server.tick_pilot.order_tracker import PilotOrderTracker
from bumpex.server.tick_pilot.realized_spreads import RealizedSpreads
from bumpex.server.tick_pilot.storage import PilotStorage


class PilotCollector:
    """Gets each order event before the gateway does, while the order still has its ClOrdID."""

    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        state_store: StateStore,
        order_states: Mapping[int, OrderState],
    ) -> None:
        self._settings = settings
        self._bus = bus
        self._engine = engine
        self.symbols = {each.symbol for each in settings.symbols if each.is_in_pilot}
        self._order_states = order_states
        self._days: dict[dt.date, PilotDay] = {}
        self._storage = PilotStorage(
            state_store, settings.data_dir, settings.pilot.max_record_bytes
        )
        self._realized = RealizedSpreads(
            bus,
            engine,
            scheduler,
            state_store,
            settings.pilot.max_pending_spreads,
            lambda fill, spread: self._tracker.on_spread_measured(fill, spread),
        )
        self._tracker = self._new_tracker(self._new_day(dt.date.min))
        # Other components give the engine commands as they resume, and those must be seen.
        state_store.on_resume(self._on_resume, first=True)
        if not self.symbols:
            return
        for command_type in Command.__subclasses__():
            if issubclass(command_type, SymbolCommand):
                bus.subscribe(command_type, self._on_symbol_command)
            else:
                bus.subscribe(command_type, self._on_global_command)
        bus.subscribe(OrderEvent, self._on_report)
        bus.subscribe(Routed, self._on_routed)
        bus.subscribe(DayStarted, lambda event: self._start_day())
        bus.subscribe(SecurityListed, lambda event: self._add_stock(event.security.symbol))

    def days(self, now_ns: int) -> Mapping[dt.date, PilotDay]:
        """Returns the retained days, oldest first, brought up to date at a market time."""
        self._realized.measure_due(now_ns)
        self._tracker.update_closing_prices()
        return self._days

    def close(self) -> None:
        """Closes the files. Those in a data directory stay there."""
        while self._days:
            self._days.popitem()[1].finished_records.close()

    def _on_symbol_command(self, command: SymbolCommand) -> None:
        if command.symbol in self._tracker.markets:
            self._realized.measure_due(self._bus.time_ns)
            self._tracker.before_command(self._tracker.markets[command.symbol], command)

    def _on_global_command(self, command: Command) -> None:
        # Executions in the last five minutes are measured against the core session's last quote.
        closing = isinstance(command, SetPhase) and command.phase is not Phase.CORE
        self._realized.measure_due(NEVER if closing else self._bus.time_ns)
        for market in self._tracker.markets.values():
            self._tracker.before_command(market, command)

    def _on_report(self, report: OrderEvent) -> None:
        if report.ref in self._tracker.orders:
            self._tracker.on_report(self._tracker.orders[report.ref], report)

    def _on_routed(self, route: Routed) -> None:
        if (market := self._tracker.markets.get(route.symbol)) is not None:
            self._tracker.on_routed(market, route)

    def _on_resume(self) -> None:
        days = self._storage.restore_days(self._cl_ord_id_of)
        self._days = {day.date: day for day in days}
        if not self.symbols:  # Nothing follows the orders any more, so the data would go stale.
            self._storage.orders.clear()
            self._realized.clear()
            self._keep_days(0)
            return
        if days:
            self._track(days[-1])
        else:
            self._start_day()
        self._tracker.adopt_open_orders()
        self._realized.resume()

    def _start_day(self) -> None:
        self._tracker.update_closing_prices()
        self._storage.orders.clear()
        date = date_of(self._bus.time_ns)
        if (earlier := self._days.pop(date, None)) is not None:
            self._storage.delete_day(earlier)
        if self._settings.hold_open or is_trading_day(date):
            day = self._days[date] = self._new_day(date)
            self._storage.save_day(day)
            self._track(day)
        self._keep_days(self._settings.pilot.days_kept)

    def _track(self, day: PilotDay) -> None:
        self._tracker = self._new_tracker(day)
        for symbol in sorted(self.symbols & self._engine.markets.keys()):
            self._add_stock(symbol)

    def _add_stock(self, symbol: str) -> None:
        """Adds a Pilot security to today's data, or brings its market makers up to date."""
        day, market = self._tracker.day, self._engine.markets[symbol]
        if symbol in self.symbols and day.date in self._days:
            if symbol not in day.stocks:
                day.add_stock(market.security, self._settings.venue)
            day.stocks[symbol].market_makers |= market.security.market_makers
            self._tracker.markets[symbol] = market
            self._storage.save_stock(day, symbol)

    def _new_day(self, date: dt.date) -> PilotDay:
        return PilotDay(date, self._storage.new_spool(date), self._cl_ord_id_of)

    def _new_tracker(self, day: PilotDay) -> PilotOrderTracker:
        return PilotOrderTracker(self._bus, self._engine, day, self._realized, self._storage)

    def _keep_days(self, count: int) -> None:
        while len(self._days) > count:
            self._storage.delete_day(self._days.pop(next(iter(self._days))))
        self._storage.delete_unused_files()

    def _cl_ord_id_of(self, ref: int) -> bytes:
        order = self._order_states.get(ref)
        return b"" if order is None else order.cl_ord_id
