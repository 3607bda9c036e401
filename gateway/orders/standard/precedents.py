"""What recent orders were read as. One that differs only in its ids and times is not read again."""

from typing import Final

from bumpex.engine.terms import Terms
from bumpex.gateway.orders.registry import MAX_KEPT_BYTES
from bumpex.gateway.orders.ticket import Ticket
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.message import Message

MAX_PRECEDENTS: Final = 4096
MAX_MESSAGE_BYTES: Final = MAX_KEPT_BYTES // 2
"""So short an order cannot break that limit, whatever its ClOrdID."""


class Precedent:
    __slots__ = ("echo", "header", "side", "symbol", "terms", "traits")

    def __init__(self, ticket: Ticket, terms: Terms) -> None:
        self.header = ticket.header
        self.symbol = ticket.symbol
        self.side = ticket.side
        self.echo = ticket.echo
        self.traits = ticket.traits
        self.terms = terms


class Precedents:
    """All sessions share one, which starts afresh when it is full."""

    def __init__(self) -> None:
        self.by_substance: dict[object, Precedent] = {}

    def note(self, key: object, ticket: Ticket, terms: Terms) -> None:
        """`key` is the order's `substance`."""
        if key is None:
            return
        if len(self.by_substance) >= MAX_PRECEDENTS:
            self.by_substance.clear()
        self.by_substance[key] = Precedent(ticket, terms)


def substance(session: Session, message: Message) -> object:
    """All that the reading of a standard order depends on, or None if that is too much to keep."""
    if message.pattern is None or len(message.raw) > MAX_MESSAGE_BYTES:
        return None
    # A pattern is one session's, and its other blanks have no bearing on an order's terms.
    fields, mode = message.fields, session.day.self_trade
    return message.pattern, mode, fields.get(55), fields.get(38), fields.get(44), fields.get(1)
