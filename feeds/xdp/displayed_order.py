"""A displayed order, as a receiver of the feed has it."""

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
"""A deep book has many orders of one size at each price, and they need only one between them."""
