"""Converts the engine's prices to ITCH's."""

from bumpex.feeds.itch.layouts import MAX_PRICE, PRICE_UNIT


def wire_price(price: int | None) -> int:
    """Cuts a price to four decimals, and caps it at the highest that ITCH allows. None is 0."""
    return min(price or 0, MAX_PRICE) // PRICE_UNIT
