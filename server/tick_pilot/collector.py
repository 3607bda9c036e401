"""Listens to the engine, passes on what concerns Pilot securities, and keeps the recent days."""

import datetime as dt
from collections.abc import Mapping

from bumpex.config.settings import Settings
from bumpex.engine.commands import Command, SetPhase, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import DayStarted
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
        self._realized = RealizedSpreads(bus, scheduler, settings.pilot.max_pending_spreads)
        self._tracker = PilotOrderTracker(bus, engine, self._new_day(dt.date.min), self._realized)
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
        state_store.on_resume(self._on_resume)

    def days(self, now_ns: int) -> Mapping[dt.date, PilotDay]:
        """Returns the retained days, oldest first, brought up to date at a market time."""
        self._realized.measure_due(now_ns)
        self._tracker.update_closing_prices()
        return self._days

    def close(self) -> None:
        """Frees the temporary files."""
        while self._days:
            self._drop_oldest_day()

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
        """The data is not stored, so collection starts afresh after a restart."""
        self._start_day()
        self._tracker.adopt_open_orders()

    def _start_day(self) -> None:
        self._tracker.update_closing_prices()
        day = self._new_day(date_of(self._bus.time_ns))
        self._tracker = PilotOrderTracker(self._bus, self._engine, day, self._realized)
        if self._settings.hold_open or is_trading_day(day.date):
            self._days[day.date] = day
        if len(self._days) > self._settings.pilot.days_kept:
            self._drop_oldest_day()

    def _new_day(self, date: dt.date) -> PilotDay:
        settings, markets = self._settings, self._engine.markets
        securities = [markets[symbol].security for symbol in sorted(self.symbols & markets.keys())]
        limit = settings.pilot.max_record_bytes
        return PilotDay(date, settings.venue, securities, limit, self._cl_ord_id_of)

    def _drop_oldest_day(self) -> None:
        self._days.pop(next(iter(self._days))).finished_records.close()

    def _cl_ord_id_of(self, ref: int) -> bytes:
        order = self._order_states.get(ref)
        return b"" if order is None else order.cl_ord_id
