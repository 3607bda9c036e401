"""Rule 7.36E: where an order rests, and what the market has been shown of it."""

from enum import IntEnum
from typing import Final

from msgspec import Struct

from bumpex.engine.terms import Marking


class Category(IntEnum):
    """Rule 7.36E: the priority categories at one price."""

    MARKET = 1
    DISPLAY = 2
    NON_DISPLAY = 3
    TRACKING = 4


DISPLAY: Final = Category.DISPLAY
NON_DISPLAY: Final = Category.NON_DISPLAY
TRACKING: Final = Category.TRACKING


class Placement(Struct, frozen=True, gc=False):
    """Where an order rests."""

    working: int
    display: int | None
    category: Category


class Shown(Struct, frozen=True, array_like=True, gc=False):
    """What the proprietary feed last said about an order."""

    order_id: int
    price: int
    qty: int
    working_time: int
    marking: Marking
