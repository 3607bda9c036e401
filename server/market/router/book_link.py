"""The delay between the router and the book, and a count of what is in flight to the book."""

from typing import Any

from bumpex.engine.commands import Command, Enter
from bumpex.engine.order_terms import Terms
from bumpex.engine.prices import Side
from bumpex.server.core.delay_line import DelayPath
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.in_flight import InFlightMessages
from bumpex.server.core.persistent_callbacks import Callback, CallbackRegistry, persistent_callback
from bumpex.server.core.state_store import StateStore


class BookLink:
    """Carries messages between the router and the book. The router needs each way to be FIFO."""

    def __init__(
        self,
        bus: EventBus,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        in_flight: InFlightMessages,
    ) -> None:
        self._bus = bus
        self._in_flight = in_flight
        self._in_flight_qty = state_store.table("router_spoken_for", tuple[str, int], int)
        self.orders_in_flight = state_store.single_value("router_entering", 0)
        """Orders that the router has accepted and the book has yet to count."""
        callbacks.register(self)

    def in_flight_qty(self, terms: Terms) -> int:
        """The displayed shares that earlier orders on this side are on their way to take."""
        return self._in_flight_qty.get((terms.symbol, terms.side), 0)

    def send_to_book(self, command: Command, terms: Terms, claimed_qty: int = 0) -> None:
        self._in_flight_qty[terms.symbol, terms.side] = self.in_flight_qty(terms) + claimed_qty
        self.orders_in_flight.value += isinstance(command, Enter)
        self._in_flight.send(
            DelayPath.TO_BOOK, self._deliver_to_book, command, terms.symbol, terms.side, claimed_qty
        )

    def send_to_router(self, deliver: Callback, message: Any) -> None:
        self._in_flight.send(DelayPath.FROM_BOOK, deliver, message)

    @persistent_callback("reaches_book")
    def _deliver_to_book(self, command: Command, symbol: str, side: Side, claimed_qty: int) -> None:
        self._in_flight_qty[symbol, side] -= claimed_qty
        self.orders_in_flight.value -= isinstance(command, Enter)
        self._bus.apply(command)
