"""A day's open, high, low, last and volume, in a form that can be restated after a bust."""

from collections.abc import Iterable, Sequence
from typing import Final

from bumpex.feeds.cta.sale import OFFICIAL_CLOSE, OFFICIAL_OPEN, REGULAR, CtsSale

OPEN: Final = 1
HIGH: Final = 2
LOW: Final = 4
LAST: Final = 8
"""The prices that a sale can set, as bits."""


class TradeStats:
    """Each price is kept as the sale that set it."""

    def __init__(self) -> None:
        self.volume = 0
        self.open: CtsSale | None = None
        self.high: CtsSale | None = None
        self.low: CtsSale | None = None
        self.last: CtsSale | None = None
        self._previous: CtsSale | None = None
        self._last_at_another_price: CtsSale | None = None

    def add(self, sale: CtsSale) -> int:
        """Returns the prices that it set."""
        self.volume += sale.qty
        updated, condition, price, last = 0, sale.condition, sale.price, self.last
        if condition == REGULAR and last and last.price == price and self.open:
            self._previous, self.last = last, sale
            return LAST  # Most sales are at the price of the one before.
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
        """The prices that stand at this sale."""
        prices = {OPEN: self.open, HIGH: self.high, LOW: self.low, LAST: self.last}
        return sum(bit for bit, setter in prices.items() if setter == sale)

    @property
    def tick(self) -> str:
        """1 up, 2 down, 3 zero-up, 4 zero-down; a space until the price has moved."""
        other = self._last_at_another_price
        if self.last is None or other is None:
            return " "
        up, down = ("1", "2") if other is self._previous else ("3", "4")
        return up if self.last.price > other.price else down

    @classmethod
    def combine(cls, parts: Sequence["TradeStats"]) -> "TradeStats":
        """The figures of several interleaved runs of sales, exactly as if added one by one.

        A sale that sets no figure in its own run can set none in the whole, so the few that each
        part has kept are enough.
        """
        whole = cls.from_sales(
            sorted({sale for part in parts for sale in part.price_setting_sales()})
        )
        whole.volume = sum(part.volume for part in parts)
        return whole

    @classmethod
    def from_sales(cls, sales: Iterable[CtsSale]) -> "TradeStats":
        stats = cls()
        for sale in sales:
            stats.add(sale)
        return stats

    def price_setting_sales(self) -> list[CtsSale]:
        """The few sales that, added in this order, give the same prices as the whole run."""
        prices = (self.open, self.high, self.low, self.last)
        by_number = {}
        for sale in (*prices, self._previous, self._last_at_another_price):
            if sale is not None:
                by_number[sale.number] = sale
        return sorted(by_number.values())


def price_of(sale: CtsSale | None) -> int:
    return sale.price if sale else 0
