"""Finds the orders that a change in the quotes can re-price, without visiting the rest.

A reference price is a function of the quotes that some order type depends on. Its value is a tuple
that starts with a signed price; any further items only make other changes count too. An order's
trigger pairs a reference price with a threshold, usually the order's signed limit. While the signed
price stays above the threshold, the order rests at its limit and nothing can move it. So a value
that starts with INFINITY triggers no limit order, and one that starts with -INFINITY triggers all.

Re-pricing an order that has no need to move must change nothing, because which orders are visited
depends on which other orders use the same reference price.
"""

from bisect import bisect_left, insort
from collections.abc import Callable
from typing import TYPE_CHECKING

from bumpex.engine.order import Order
from bumpex.engine.prices import INFINITY, Side

if TYPE_CHECKING:
    from bumpex.engine.symbol_book import SymbolBook

ReferenceValue = tuple[int, *tuple[int | None, ...]]
ReferencePrice = Callable[["SymbolBook", Side], ReferenceValue | None]
"""A reference price returns None to say that its last value still holds."""
RepriceTrigger = tuple[ReferencePrice, int]

_QUOTE_DRIVEN: set[ReferencePrice] = set()


def quote_driven(reference: ReferencePrice) -> ReferencePrice:
    """Marks a reference price that can change only when `SymbolBook.quote_version` does."""
    _QUOTE_DRIVEN.add(reference)
    return reference


class _ThresholdIndex:
    """The orders on one side that use one reference price, by threshold."""

    def __init__(self, reference: ReferencePrice, side: Side) -> None:
        self._reference = reference
        self._side = side
        self._is_quote_driven = reference in _QUOTE_DRIVEN
        self.refs: dict[int, set[int]] = {}
        """The refs of the orders at each threshold."""
        self.thresholds: list[int] = []
        self.value: ReferenceValue | None = None
        self.min_changed_value: int | None = None
        """The lowest signed price since the last `pop_triggered`. None if nothing has changed."""
        self.quote_version = -1
        """The quote version for which `value` is known to be current."""

    def add(self, threshold: int, ref: int) -> None:
        if threshold in self.refs:
            self.refs[threshold].add(ref)
        else:
            self.refs[threshold] = {ref}
            insort(self.thresholds, threshold)

    def remove(self, threshold: int, ref: int) -> None:
        refs = self.refs[threshold]
        refs.remove(ref)
        if not refs:
            del self.refs[threshold], self.thresholds[bisect_left(self.thresholds, threshold)]

    def refresh(self, market: SymbolBook) -> None:
        value = self._reference(market, self._side)
        if self._is_quote_driven:
            self.quote_version = market.quote_version
        if value is None or value == self.value:
            return
        if self.value is not None:
            lowest = INFINITY if self.min_changed_value is None else self.min_changed_value
            self.min_changed_value = min(lowest, self.value[0], value[0])
        self.value = value


class RepriceIndex:
    def __init__(self, market: SymbolBook) -> None:
        self._market = market
        self.indexes: dict[tuple[ReferencePrice, Side], _ThresholdIndex] = {}

    def set_triggers(self, order: Order, triggers: tuple[RepriceTrigger, ...]) -> None:
        """Replaces an order's triggers. Call it whenever the order has been priced."""
        indexes, side = self.indexes, order.side
        if triggers != order.reprice_triggers:
            for reference, threshold in order.reprice_triggers:
                index = indexes[reference, side]
                index.remove(threshold, order.ref)
                if not index.refs:
                    del indexes[reference, side]
            for reference, threshold in triggers:
                if (reference, side) not in indexes:
                    indexes[reference, side] = _ThresholdIndex(reference, side)
                indexes[reference, side].add(threshold, order.ref)
            order.reprice_triggers = triggers
        for reference, _ in triggers:
            index = indexes[reference, side]
            if index.quote_version != self._market.quote_version:
                index.refresh(self._market)

    def invalidate(self, everything: bool) -> None:
        """Makes the next refresh trigger every order whose reference value is unknown.

        With `everything`, all values count as unknown. A restore needs this, as none is stored.
        """
        for index in self.indexes.values():
            if everything or index.value is None:
                index.value, index.quote_version = (-INFINITY, None, None, None), -1

    def pop_triggered(self) -> list[int]:
        """The refs of the orders that the quotes may have moved since the last call."""
        refs: list[int] = []
        for index in self.indexes.values():
            if index.quote_version != self._market.quote_version:
                index.refresh(self._market)
            if index.min_changed_value is not None:
                for threshold in index.thresholds[
                    bisect_left(index.thresholds, index.min_changed_value) :
                ]:
                    refs += index.refs[threshold]
                index.min_changed_value = None
        return refs
