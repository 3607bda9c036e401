"""Joins the gateway's order entry to the sessions and to the engine's events."""

from collections.abc import Callable

from bumpex.config.settings import Settings
from bumpex.engine.commands import Command
from bumpex.engine.publications import DayStarted, TradeBusted
from bumpex.gateway.orders.entry import OrderEntry
from bumpex.server.exchange.fix_gateway import FixGateway
from bumpex.server.exchange.part import Part
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.settings import option_series


class OrderDesk:
    def __init__(
        self,
        settings: Settings,
        board: Switchboard,
        fix: FixGateway,
        submit: Callable[[Command], None],
    ) -> None:
        self.entry = entry = OrderEntry(
            settings.venue,
            {session.comp_id: session.firm for session in settings.sessions},
            submit,
            lambda: board.time_ns,
            settings.fix.recent_orders,
            option_series(settings),
        )
        self.parts: dict[str, Part] = {}
        board.listen(TradeBusted, lambda event: entry.reporter.bust(event.trade_id))
        board.listen(DayStarted, lambda event: entry.registry.trades.clear())
