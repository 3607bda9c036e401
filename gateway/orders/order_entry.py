"""Builds order entry, and passes each session's requests to the handler for its dialect."""

from collections.abc import Callable, Iterable

from bumpex.engine.commands import Command
from bumpex.gateway.binary.request_handler import BinaryRequestHandler
from bumpex.gateway.binary.session import BinarySession
from bumpex.gateway.orders.canceller import OrderCanceller
from bumpex.gateway.orders.instruments import SymbolIndex
from bumpex.gateway.orders.option_series import OptionSeries, OptionSeriesIndex
from bumpex.gateway.orders.order_registry import OrderRegistry
from bumpex.gateway.orders.pillar.request_handler import PillarRequestHandler
from bumpex.gateway.orders.request_handler import OrderRequestHandler, OrderServices
from bumpex.gateway.orders.standard.parsed_order_cache import ParsedOrderCache
from bumpex.gateway.orders.standard.request_handler import StandardRequestHandler
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire.message import ParsedMessage


class OrderEntry:
    def __init__(
        self,
        registry: OrderRegistry,
        submit: Callable[[Command], None],
        schedule: Callable[[Callable[[], None], bool], None],
        series: Iterable[OptionSeries] = (),
    ) -> None:
        """`submit` runs a command at once, and passes each order event to `self.reporter`.

        `schedule(callback, is_urgent)` runs the callback soon, between other work.
        """
        self.registry = registry
        self.canceller = OrderCanceller(registry, submit, schedule)
        self.reporter = self.canceller.reporter
        symbols = SymbolIndex(registry.members.venue.engine)
        services = OrderServices(
            registry,
            self.reporter,
            self.canceller,
            symbols,
            OptionSeriesIndex(series, symbols),
            submit,
        )
        order_cache = ParsedOrderCache()
        self.handlers: dict[str, OrderRequestHandler] = {}
        for comp_id, trading_session in registry.members.trading_sessions.items():
            if isinstance(session := trading_session.session, BinarySession):
                self.handlers[comp_id] = BinaryRequestHandler(session, trading_session, services)
            elif session.is_pillar:
                self.handlers[comp_id] = PillarRequestHandler(trading_session, services)
            else:
                self.handlers[comp_id] = StandardRequestHandler(
                    trading_session, services, order_cache
                )

    def handle(self, session: FixSession, message: ParsedMessage) -> None:
        self.handlers[session.comp_id].handle(message)
