"""The further delay between the router and the book, and what is inside it at any moment."""

from typing import Any

from bumpex.engine.commands import Command, Enter
from bumpex.engine.prices import Side
from bumpex.engine.terms import Terms
from bumpex.server.core.delay import Path
from bumpex.server.core.errands import Action, Errands, errand
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.core.transit import Transit


class BookLink:
    """Each direction is first in, first out, and the router relies on it."""

    def __init__(
        self, bus: EventBus, state_store: Kept, callbacks: Errands, transit: Transit
    ) -> None:
        self._bus = bus
        self._transit = transit
        self._spoken_for = state_store.table("router_spoken_for", tuple[str, int], int)
        self.entering = state_store.cell("router_entering", 0)
        """Orders that the router has accepted and the book has yet to count."""
        callbacks.offer(self)

    def spoken_for(self, terms: Terms) -> int:
        """The displayed shares that earlier orders on this side are on their way to take."""
        return self._spoken_for.get((terms.symbol, terms.side), 0)

    def to_book(self, command: Command, terms: Terms, counted_on: int = 0) -> None:
        self._spoken_for[terms.symbol, terms.side] = self.spoken_for(terms) + counted_on
        self.entering.value += isinstance(command, Enter)
        self._transit.send(
            Path.TO_BOOK, self._arrive, command, terms.symbol, terms.side, counted_on
        )

    def to_router(self, deliver: Action, message: Any) -> None:
        self._transit.send(Path.FROM_BOOK, deliver, message)

    @errand("reaches_book")
    def _arrive(self, command: Command, symbol: str, side: Side, counted_on: int) -> None:
        self._spoken_for[symbol, side] -= counted_on
        self.entering.value -= isinstance(command, Enter)
        self._bus.apply(command)
