"""What recent orders were read as. One that differs only in its ids and times is not read again."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

from bumpex.engine.terms import Terms
from bumpex.gateway.orders.reading import Fields
from bumpex.gateway.orders.registry import MAX_KEPT_BYTES
from bumpex.gateway.orders.ticket import Member, Ticket
from bumpex.gateway.wire.memo import Memo
from bumpex.gateway.wire.message import MAX_CACHED_LAYOUTS, Message, is_short_layout

MAX_PRECEDENTS = 4096
MAX_MESSAGE_BYTES = MAX_KEPT_BYTES // 2
"""So short an order cannot break that limit, whatever its ClOrdID."""

# None of these bears on the terms of a standard order, or is repeated among them.
_INCIDENTAL_TAGS = frozenset({8, 9, 10, 11, 34, 49, 52, 56, 58, 60, 122, 369})


@dataclass(frozen=True, slots=True)
class Precedent:
    header: bytes
    side: bytes
    echo: bytes
    traits: int
    terms: Terms


class Precedents(dict[object, Precedent]):
    """By `substance`. All sessions share one, which starts afresh when it is full."""

    def note(self, key: object, ticket: Ticket, terms: Terms) -> None:
        if len(self) >= MAX_PRECEDENTS:
            self.clear()
        self[key] = Precedent(ticket.header, ticket.side, ticket.echo, ticket.traits, terms)


def substance(member: Member, message: Message) -> object:
    """All that the reading of a new order depends on, or None if that is too much to keep."""
    if len(message.raw) > MAX_MESSAGE_BYTES:
        return None
    tags = message.tags
    return member, member.session.day.self_trade, tags, _PICKERS[tags](message.fields)


def _picker(layout: tuple[int, ...]) -> Callable[[Fields], object]:
    return itemgetter(*(tag for tag in layout if tag not in _INCIDENTAL_TAGS))


_PICKERS = Memo(_picker, MAX_CACHED_LAYOUTS, is_short_layout)
