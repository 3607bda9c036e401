"""An amount at each signed price."""

from bisect import bisect_left, insort

from bumpex.engine.prices import INFINITY


class PriceLadder:
    __slots__ = ("amounts", "changed", "cutoff_price", "prices")

    def __init__(self) -> None:
        self.amounts: dict[int, int] = {}
        self.prices: list[int] = []
        """The best comes last, where a list is cheapest to change."""
        self.cutoff_price = -INFINITY
        """The price at which `add_up_to` last stopped. What lies behind it makes no difference."""
        self.changed = False
        """Whether `add_up_to` may now give another answer."""

    def adjust(self, price: int, delta: int) -> None:
        amounts = self.amounts
        if price not in amounts:
            amounts[price] = delta
            insort(self.prices, price)
        elif amount := amounts[price] + delta:
            amounts[price] = amount
        else:
            del amounts[price], self.prices[bisect_left(self.prices, price)]
        if price >= self.cutoff_price:
            self.changed = True

    def accumulate(self, minimum: int) -> int:
        """Adds the amounts, best first, until they make `least`. Returns 0 if they never do."""
        self.changed = False
        total, index = 0, len(self.prices)
        while index:
            index -= 1
            self.cutoff_price = price = self.prices[index]
            total += self.amounts[price]
            if total >= minimum:
                return total
        self.cutoff_price = -INFINITY
        return 0
