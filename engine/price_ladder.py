"""A sorted map from signed price to an amount, such as the displayed shares."""

from bisect import bisect_left, insort

from bumpex.engine.prices import INFINITY


class PriceLadder:
    __slots__ = ("amounts", "changed", "cutoff_price", "prices")

    def __init__(self) -> None:
        self.amounts: dict[int, int] = {}
        self.prices: list[int] = []
        """The prices in order. The best is last, where a list is cheapest to change."""
        self.cutoff_price = -INFINITY
        """The price at which `accumulate` last stopped. Worse prices do not affect its result."""
        self.changed = False
        """Whether `accumulate` may give a different result from its last."""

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
        """Sums the amounts, best first, until they reach `minimum`. Returns 0 if they never do."""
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
