"""A trade or an official price, as CTS reports it."""

from msgspec import Struct

REGULAR, OFFICIAL_OPEN, OFFICIAL_CLOSE = "    ", "   Q", "   M"


class CtsSale(Struct, array_like=True, frozen=True, order=True, gc=False):
    """Sales are stored by field position, so the order of the fields must not change."""

    number: int
    """The sale's position among all reported sales, so that sales sort by time."""
    participant: str
    price: int
    qty: int
    condition: str
    exempt: bool
