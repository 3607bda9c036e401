"""The further delay between the router and the book, and what is inside it at any moment."""

from collections import Counter

from bumpex.engine.commands import Command, Enter
from bumpex.engine.prices import Side
from bumpex.engine.terms import Terms
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import DelayLine, Delivery, Path
from bumpex.server.exchange.switchboard import Switchboard


class BookLink:
    """Each direction is first in, first out, and the router relies on it."""

    def __init__(self, board: Switchboard, delay: DelayLine, clock: Clock) -> None:
        self._board = board
        self._lane = delay.to_work
        self._to_book, self._from_book = delay.paths[Path.TO_BOOK], delay.paths[Path.FROM_BOOK]
        self._clock = clock
        self._spoken_for: Counter[tuple[str, Side]] = Counter()
        self.entering = 0
        """Orders that the router has accepted and the book has yet to count."""

    def spoken_for(self, terms: Terms) -> int:
        """The displayed shares that earlier orders on this side are on their way to take."""
        return self._spoken_for[terms.symbol, terms.side]

    def to_book(self, command: Command, terms: Terms, counted_on: int = 0) -> None:
        key = (terms.symbol, terms.side)
        self._spoken_for[key] += counted_on
        self.entering += isinstance(command, Enter)
        self._lane.hold(self._to_book, self._clock.now_ns(), self._arrive, command, key, counted_on)

    def to_router(self, deliver: Delivery, message: object) -> None:
        self._lane.hold(self._from_book, self._clock.now_ns(), deliver, message)

    def _arrive(self, command: Command, key: tuple[str, Side], counted_on: int) -> None:
        self._spoken_for[key] -= counted_on
        self.entering -= isinstance(command, Enter)
        self._board.apply(command)
