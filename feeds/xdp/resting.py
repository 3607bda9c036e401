"""A displayed order, as a receiver of the feed has it."""

from msgspec import Struct

from bumpex.engine.prices import Side


class Resting(Struct, frozen=True, gc=False):
    side: Side
    price: int
    qty: int
    firm: str
