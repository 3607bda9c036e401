"""A trade or an official price, as CTS reports it."""

from msgspec import Struct

REGULAR, OFFICIAL_OPEN, OFFICIAL_CLOSE = "    ", "   Q", "   M"


class CtsSale(Struct, array_like=True, frozen=True, order=True, gc=False):
    """It is stored as it is, so its fields keep their order."""

    number: int
    """Its place among all the sales reported, so that sales sort by time."""
    participant: str
    price: int
    qty: int
    condition: str
    exempt: bool
