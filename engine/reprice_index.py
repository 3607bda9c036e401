"""Finds the orders whose price a change in the quotes can move, without visiting the rest.

A gauge reads the quotes that some order type depends on. Its reading is a tuple that starts with
a signed price. An order follows a gauge with a threshold, its signed limit as a rule: while the
reading stays beyond the threshold, the order rests at its limit and nothing can move it. So a
reading of FAR moves nothing, and a reading of -FAR everything.

Visiting an order that has no need to move must change nothing, since which orders are visited
depends on what else follows the gauge.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable
from typing import TYPE_CHECKING

from bumpex.engine.order import Order
from bumpex.engine.prices import INFINITY, Side

if TYPE_CHECKING:
    from bumpex.engine.symbol_book import SymbolBook

ReferenceValue = tuple[int, *tuple[int | None, ...]]
ReferencePrice = Callable[["SymbolBook", Side], ReferenceValue | None]
"""Returns None to say that the last reading stands."""
RepriceTrigger = tuple[ReferencePrice, int]

_QUOTE_DRIVEN: set[ReferencePrice] = set()


def quote_driven(reference: ReferencePrice) -> ReferencePrice:
    """Marks a gauge whose reading cannot change within one `Market.edition`."""
    _QUOTE_DRIVEN.add(reference)
    return reference


class _ThresholdIndex:
    """The followers of one gauge on one side."""

    def __init__(self, reference: ReferencePrice, side: Side) -> None:
        self._reference = reference
        self._side = side
        self._is_quote_driven = reference in _QUOTE_DRIVEN
        self.refs: dict[int, set[int]] = {}
        """By threshold."""
        self.thresholds: list[int] = []
        self.value: ReferenceValue | None = None
        self.min_changed_value: int | None = None
        """The least reading since the followers were last visited, if there was a change."""
        self.quote_version = -1
        """The one that `reading` is known to hold for."""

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
        """Replaces what an order follows. Call it whenever the order has been priced."""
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
        """For followers whose earlier readings are lost: the next reading visits them all."""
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
