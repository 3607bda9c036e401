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
from bumpex.engine.prices import FAR, Side

if TYPE_CHECKING:
    from bumpex.engine.market import Market

Reading = tuple[int, *tuple[int | None, ...]]
Gauge = Callable[["Market", Side], Reading | None]
"""Returns None to say that the last reading stands."""
Following = tuple[Gauge, int]

_OF_QUOTES: set[Gauge] = set()


def of_quotes(gauge: Gauge) -> Gauge:
    """Marks a gauge whose reading cannot change within one `Market.edition`."""
    _OF_QUOTES.add(gauge)
    return gauge


class _Index:
    """The followers of one gauge on one side."""

    def __init__(self, gauge: Gauge, side: Side) -> None:
        self._gauge = gauge
        self._side = side
        self._of_quotes = gauge in _OF_QUOTES
        self.refs: dict[int, set[int]] = {}
        """By threshold."""
        self.thresholds: list[int] = []
        self.reading: Reading | None = None
        self.moved_from: int | None = None
        """The least reading since the followers were last visited, if there was a change."""
        self.edition = -1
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

    def observe(self, market: Market) -> None:
        reading = self._gauge(market, self._side)
        if self._of_quotes:
            self.edition = market.edition
        if reading is None or reading == self.reading:
            return
        if self.reading is not None:
            least = FAR if self.moved_from is None else self.moved_from
            self.moved_from = min(least, self.reading[0], reading[0])
        self.reading = reading


class Followers:
    def __init__(self, market: Market) -> None:
        self._market = market
        self.indexes: dict[tuple[Gauge, Side], _Index] = {}

    def follow(self, order: Order, following: tuple[Following, ...]) -> None:
        """Replaces what an order follows. Call it whenever the order has been priced."""
        indexes, side = self.indexes, order.side
        if following != order.following:
            for gauge, threshold in order.following:
                index = indexes[gauge, side]
                index.remove(threshold, order.ref)
                if not index.refs:
                    del indexes[gauge, side]
            for gauge, threshold in following:
                if (gauge, side) not in indexes:
                    indexes[gauge, side] = _Index(gauge, side)
                indexes[gauge, side].add(threshold, order.ref)
            order.following = following
        for gauge, _ in following:
            index = indexes[gauge, side]
            if index.edition != self._market.edition:
                index.observe(self._market)

    def revisit(self, everything: bool) -> None:
        """For followers whose earlier readings are lost: the next reading visits them all."""
        for index in self.indexes.values():
            if everything or index.reading is None:
                index.reading, index.edition = (-FAR, None, None, None), -1

    def moved(self) -> list[int]:
        """The refs of the orders that the quotes may have moved since the last call."""
        refs: list[int] = []
        for index in self.indexes.values():
            if index.edition != self._market.edition:
                index.observe(self._market)
            if index.moved_from is not None:
                for threshold in index.thresholds[
                    bisect_left(index.thresholds, index.moved_from) :
                ]:
                    refs += index.refs[threshold]
                index.moved_from = None
        return refs
