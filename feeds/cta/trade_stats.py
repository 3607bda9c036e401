"""A day's open, high, low, last and volume, in a form that can be rebuilt after a bust."""

from collections.abc import Iterable, Sequence
from typing import Final

from bumpex.feeds.cta.sale import OFFICIAL_CLOSE, OFFICIAL_OPEN, REGULAR, CtsSale

OPEN: Final = 1
HIGH: Final = 2
LOW: Final = 4
LAST: Final = 8
"""Bit flags for the prices that a sale can set."""


class TradeStats:
    """Holds each price as the sale that set it, so that a bust can tell which prices it affects."""

    def __init__(self) -> None:
        self.volume = 0
        self.open: CtsSale | None = None
        self.high: CtsSale | None = None
        self.low: CtsSale | None = None
        self.last: CtsSale | None = None
        self._previous: CtsSale | None = None
        self._last_at_another_price: CtsSale | None = None

    def add(self, sale: CtsSale) -> int:
        """Adds a sale, and returns the bit flags of the prices that it set."""
        self.volume += sale.qty
        updated, condition, price, last = 0, sale.condition, sale.price, self.last
        if condition == REGULAR and last and last.price == price and self.open:
            self._previous, self.last = last, sale
            return LAST  # Fast path: most sales are at the previous sale's price.
        if "I" in condition or "T" in condition:
            return 0  # An odd lot or an extended-hours trade adds only to the volume.
        opens = "O" in condition or condition == OFFICIAL_OPEN
        if opens or (self.open is None and condition != OFFICIAL_CLOSE):
            self.open = sale
            updated |= OPEN
        if self.high is None or price > self.high.price:
            self.high = sale
            updated |= HIGH
        if self.low is None or price < self.low.price:
            self.low = sale
            updated |= LOW
        if condition != OFFICIAL_OPEN:
            if last is not None and last.price != price:
                self._last_at_another_price = last
            self._previous, self.last = last, sale
            updated |= LAST
        return updated

    def prices_set_by(self, sale: CtsSale) -> int:
        """The bit flags of the current prices that come from this sale."""
        prices = {OPEN: self.open, HIGH: self.high, LOW: self.low, LAST: self.last}
        return sum(bit for bit, setter in prices.items() if setter == sale)

    def tick(self, previous_close: int) -> str:
        """The tick code: 1 up, 2 down, 3 zero-up, 4 zero-down, or a space until the price moves."""
        other = self._last_at_another_price
        before = previous_close if other is None else other.price
        if self.last is None:
            return " " if previous_close else "1"
        if self.last.price == before:
            return " "
        up, down = ("1", "2") if other is self._previous else ("3", "4")
        return up if self.last.price > before else down

    @classmethod
    def combine(cls, parts: Sequence[TradeStats]) -> TradeStats:
        """Merges the statistics of interleaved sets of sales, exactly as if added one by one.

        A sale that sets no price in its own set cannot set one in the whole, so each set's
        price-setting sales are enough.
        """
        combined = cls.from_sales(
            sorted({sale for part in parts for sale in part.price_setting_sales()})
        )
        combined.volume = sum(part.volume for part in parts)
        return combined

    @classmethod
    def from_sales(cls, sales: Iterable[CtsSale]) -> TradeStats:
        stats = cls()
        for sale in sales:
            stats.add(sale)
        return stats

    def price_setting_sales(self) -> list[CtsSale]:
        """The few sales that, added in this order, give the same prices as all of the sales."""
        prices = (self.open, self.high, self.low, self.last)
        by_number = {}
        for sale in (*prices, self._previous, self._last_at_another_price):
            if sale is not None:
                by_number[sale.number] = sale
        return sorted(by_number.values())


def price_of(sale: CtsSale | None) -> int:
    return sale.price if sale else 0
