"""Finds the orders whose price a change in the quotes can move, without visiting the rest.

A gauge reads the quotes that some order type depends on. Its reading is a tuple that starts with
a signed price. An order follows a gauge with a threshold, its signed limit as a rule: while the
reading stays beyond the threshold, the order rests at its limit and nothing can move it. So a
reading of FAR moves nothing, and a reading of -FAR everything.

Visiting an order that has no need to move must change nothing, since which orders are visited
depends on what else follows the gauge.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import itemgetter
from typing import TYPE_CHECKING

from sortedcontainers import SortedList

from bumpex.engine.order import Order
from bumpex.engine.prices import FAR, Side

if TYPE_CHECKING:
    from bumpex.engine.market import Market

Reading = tuple[int, *tuple[int | None, ...]]
Gauge = Callable[["Market", Side], Reading | None]
"""Returns None to say that the last reading stands."""
Following = tuple[Gauge, int]

_OF_QUOTES: set[Gauge] = set()
_ref = itemgetter(1)


def of_quotes(gauge: Gauge) -> Gauge:
    """Marks a gauge whose reading cannot change within one `Market.edition`."""
    _OF_QUOTES.add(gauge)
    return gauge


class _Index:
    """The followers of one gauge on one side."""

    def __init__(self) -> None:
        self.by_threshold: SortedList[tuple[int, int]] = SortedList()
        self.reading: Reading | None = None
        self.moved_from: int | None = None
        """The least reading since the followers were last visited, if there was a change."""
        self.edition = -1
        """The one that `reading` is known to hold for."""

    def observe(self, reading: Reading | None) -> None:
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
        if following != order.following:
            for gauge, threshold in order.following:
                index = self.indexes[gauge, order.side]
                index.by_threshold.remove((threshold, order.ref))
                if not index.by_threshold:
                    del self.indexes[gauge, order.side]
            for gauge, threshold in following:
                if (gauge, order.side) not in self.indexes:
                    self.indexes[gauge, order.side] = _Index()
                self.indexes[gauge, order.side].by_threshold.add((threshold, order.ref))
            order.following = following
        for gauge, _ in following:
            self.indexes[gauge, order.side].observe(gauge(self._market, order.side))

    def revisit(self, everything: bool) -> None:
        """For followers whose earlier readings are lost: the next reading visits them all."""
        for index in self.indexes.values():
            if everything or index.reading is None:
                index.reading, index.edition = (-FAR, None, None, None), -1

    def moved(self) -> set[int]:
        """The refs of the orders that the quotes may have moved since the last call."""
        refs: set[int] = set()
        edition = self._market.edition
        for (gauge, side), index in self.indexes.items():
            if index.edition != edition:
                index.observe(gauge(self._market, side))
                if gauge in _OF_QUOTES:
                    index.edition = edition
            if index.moved_from is not None:
                refs.update(map(_ref, index.by_threshold.irange((index.moved_from, -FAR))))
                index.moved_from = None
        return refs
