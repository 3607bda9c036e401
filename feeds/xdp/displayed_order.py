"""A displayed order, as a receiver of the feed sees it."""

from functools import lru_cache
from typing import Final

from msgspec import Struct

from bumpex.engine.prices import Side


class DisplayedOrder(Struct, frozen=True, gc=False):
    side: Side
    price: int
    qty: int
    firm: str


interned_order: Final = lru_cache(maxsize=4096)(DisplayedOrder)
"""Makes a DisplayedOrder, sharing equal ones: a deep book has many of one size at each price."""
