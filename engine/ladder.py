"""An amount at each signed price."""

from bisect import bisect_left, insort

from bumpex.engine.prices import FAR


class Ladder:
    __slots__ = ("amounts", "changed", "prices", "reached")

    def __init__(self) -> None:
        self.amounts: dict[int, int] = {}
        self.prices: list[int] = []
        """The best comes last, where a list is cheapest to change."""
        self.reached = -FAR
        """The price at which `add_up_to` last stopped. What lies behind it makes no difference."""
        self.changed = False
        """Whether `add_up_to` may now give another answer."""

    def change(self, price: int, change: int) -> None:
        amounts = self.amounts
        if price not in amounts:
            amounts[price] = change
            insort(self.prices, price)
        elif amount := amounts[price] + change:
            amounts[price] = amount
        else:
            del amounts[price], self.prices[bisect_left(self.prices, price)]
        if price >= self.reached:
            self.changed = True

    def add_up_to(self, least: int) -> int:
        """Adds the amounts, best first, until they make `least`. Returns 0 if they never do."""
        self.changed = False
        total, at = 0, len(self.prices)
        while at:
            at -= 1
            self.reached = price = self.prices[at]
            total += self.amounts[price]
            if total >= least:
                return total
        self.reached = -FAR
        return 0
