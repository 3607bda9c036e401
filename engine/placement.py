"""Rule 7.36E: the prices and priority at which an order rests, and what the feed shows of it."""

from enum import IntEnum
from typing import Final

from msgspec import Struct

from bumpex.engine.order_terms import Marking


class PriorityCategory(IntEnum):
    """Rule 7.36E: the priority categories at one price."""

    MARKET = 1
    DISPLAY = 2
    NON_DISPLAY = 3
    TRACKING = 4


DISPLAY: Final = PriorityCategory.DISPLAY
NON_DISPLAY: Final = PriorityCategory.NON_DISPLAY
TRACKING: Final = PriorityCategory.TRACKING


class Placement(Struct, frozen=True, gc=False):
    """The prices and the priority category that an order type gives a resting order."""

    working_price: int
    display_price: int | None
    category: PriorityCategory


class DisplayState(Struct, frozen=True, array_like=True, gc=False):
    """What the proprietary feed last said about an order."""

    order_id: int
    price: int
    qty: int
    working_time: int
    marking: Marking
