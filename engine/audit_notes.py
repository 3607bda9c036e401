"""Audit notes: why the engine did what it did to an order. They have no effect on trading.

Notes are stored by tag and field position, so a tag keeps its meaning, and a new field goes last,
with a default.
"""

from enum import IntEnum

from msgspec import Struct

from bumpex.engine.market_events import Quote


class PriceBasis(IntEnum):
    """What sets a resting order's working price."""

    LIMIT = 0
    BAND = 1
    PERMITTED_PRICE = 2
    COLLAR = 3
    AWAY_QUOTE = 4
    CONTRA_QUOTE = 5
    """The contra side of the PBBO."""
    OWN_QUOTE = 6
    """The order's own side of the PBBO."""
    MIDPOINT = 7
    NATIONAL_QUOTE = 8
    """The contra side of the NBBO."""
    DISPLAYED_HERE = 9
    """A displayed contra order on this book, which the order would lock."""
    AWAY_LOCKED_DISPLAY = 10
    """An Away Market locked or crossed the order's display price."""
    LOCKED = 11
    """The order keeps its price while the PBBO is locked or crossed."""
    REFERENCE = 12
    TRACKING = 13
    HALT = 14


PriceReason = tuple[PriceBasis, int | None, str]
"""The basis of a working price, the price of that basis, and the rule number."""


class AuditNote(Struct, array_like=True, gc=False):
    ref: int
    bid: int | None
    ask: int | None
    """The PBBO as the engine saw it when it decided."""


class AcceptNote(AuditNote, tag=1):
    """A new order, or a replacement that loses its time priority, was accepted."""

    order_id: int
    kind: str
    rule: str
    limit: int | None
    qty: int
    ioc: bool
    replacement: bool


class PriceNote(AuditNote, tag=2):
    qty: int
    reserve: int
    working: int
    display: int | None
    rank: int
    category: int
    queue_position: int
    """The position within its price and category, from 1, or 0 if the order kept its place."""
    price_reason: PriceReason


class FillNote(AuditNote, tag=3):
    price: int
    qty: int
    leaves: int
    trade_id: int
    role: str
    venue: str
    against: str
    """The type of the contra order, or the auction."""
    rule: str


class CancelNote(AuditNote, tag=4):
    code: int
    detail: str
    qty: int


class DisplayNote(AuditNote, tag=5):
    """A change on the proprietary feed. With no price, the order was removed from the feed."""

    order_id: int
    price: int | None
    qty: int
    old_price: int | None
    old_quote: Quote | None
    """Our quote on the SIP before the change. None while we publish no quote."""
    best: int | None
    best_size: int
    """The price and size of our protected quote on the order's side, after the change."""


class ReplenishNote(AuditNote, tag=6):
    order_id: int


class TextNote(AuditNote, tag=7):
    """A note for a rare event, whose text is formatted at once."""

    topic: str
    text: str
    rule: str
