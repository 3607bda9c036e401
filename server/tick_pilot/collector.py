"""Listens to the engine, passes on what concerns Pilot securities, and keeps the recent days."""

import datetime as dt
from collections.abc import Mapping

from bumpex.config.settings import Settings
from bumpex.engine.commands import Command, SetPhase, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.publications import DayStarted
from bumpex.engine.reports import Report, Routed
from bumpex.engine.states import Phase
from bumpex.gateway.orders.ticket import Ticket
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.delay import NEVER
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.market.calendar import date_of, is_trading_day
from bumpex.server.tick_pilot.day import PilotDay
from bumpex.server.tick_pilot.ledger import Ledger
from bumpex.server.tick_pilot.realized import RealizedSpreads


class Collector:
    """It hears a report before the gateway does, while the order still has its ClOrdID."""

    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        state_store: Kept,
        tickets: Mapping[int, Ticket],
    ) -> None:
        self._settings = settings
        self._bus = bus
        self._engine = engine
        self.symbols = {each.symbol for each in settings.symbols if each.in_pilot}
        self._tickets = tickets
        self._days: dict[dt.date, PilotDay] = {}
        self._realized = RealizedSpreads(bus, scheduler, settings.pilot.max_pending_spreads)
        self._ledger = Ledger(bus, engine, self._new_day(dt.date.min), self._realized)
        if not self.symbols:
            return
        for kind in Command.__subclasses__():
            if issubclass(kind, SymbolCommand):
                bus.listen(kind, self._before_one)
            else:
                bus.listen(kind, self._before_all)
        bus.listen(Report, self._report)
        bus.listen(Routed, self._routed)
        bus.listen(DayStarted, lambda event: self._start_day())
        state_store.on_resume(self._resume)

    def days(self, now_ns: int) -> Mapping[dt.date, PilotDay]:
        """The days that are kept, oldest first, brought up to a market time."""
        self._realized.settle(now_ns)
        self._ledger.mark_closes()
        return self._days

    def close(self) -> None:
        """Frees the temporary files."""
        while self._days:
            self._forget_oldest()

    def _before_one(self, command: SymbolCommand) -> None:
        if command.symbol in self._ledger.markets:
            self._realized.settle(self._bus.time_ns)
            self._ledger.before(self._ledger.markets[command.symbol], command)

    def _before_all(self, command: Command) -> None:
        # Executions in the last five minutes are measured against the core session's last quote.
        closing = isinstance(command, SetPhase) and command.phase is not Phase.CORE
        self._realized.settle(NEVER if closing else self._bus.time_ns)
        for market in self._ledger.markets.values():
            self._ledger.before(market, command)

    def _report(self, report: Report) -> None:
        if report.ref in self._ledger.orders:
            self._ledger.report(self._ledger.orders[report.ref], report)

    def _routed(self, route: Routed) -> None:
        if (market := self._ledger.markets.get(route.symbol)) is not None:
            self._ledger.routed(market, route)

    def _resume(self) -> None:
        """The data is not stored, so after a restart it counts from there."""
        self._start_day()
        self._ledger.adopt_open_orders()

    def _start_day(self) -> None:
        self._ledger.mark_closes()
        day = self._new_day(date_of(self._bus.time_ns))
        self._ledger = Ledger(self._bus, self._engine, day, self._realized)
        if self._settings.hold_open or is_trading_day(day.date):
            self._days[day.date] = day
        if len(self._days) > self._settings.pilot.days_kept:
            self._forget_oldest()

    def _new_day(self, date: dt.date) -> PilotDay:
        settings, markets = self._settings, self._engine.markets
        securities = [markets[symbol].security for symbol in sorted(self.symbols & markets.keys())]
        limit = settings.pilot.max_record_bytes
        return PilotDay(date, settings.venue, securities, limit, self._cl_ord_id_of)

    def _forget_oldest(self) -> None:
        self._days.pop(next(iter(self._days))).finished_records.close()

    def _cl_ord_id_of(self, ref: int) -> bytes:
        ticket = self._tickets.get(ref)
        return b"" if ticket is None else ticket.cl_ord_id
