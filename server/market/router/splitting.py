"""Which orders meet the router, and how it divides their shares among the displayed quotes."""

from collections.abc import Iterator
from typing import NamedTuple

from bumpex.engine.away import Standing
from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.order_types.catalog import classify
from bumpex.engine.prices import tighter
from bumpex.engine.safeguards import cap_of
from bumpex.engine.terms import Directed, Instructions
from bumpex.engine.trading.admission import is_live
from bumpex.engine.trading.directed import belongs_at_primary
from bumpex.engine.trading.routing import may_route


class Division(NamedTuple):
    sweeps: list[tuple[Standing, int]]
    """Each away quote, with the shares to send to it. All other shares are for the book."""
    counted_on: int
    """The shares displayed on the book that those others are expected to take."""

    @property
    def away(self) -> int:
        return sum(qty for _, qty in self.sweeps)


def is_routable(asked: Instructions) -> bool:
    """A Primary Only order never trades here, so it has no second delay to cross."""
    kind, _ = classify(asked)
    return (
        kind.routes
        and asked.ioc == asked.routable_ioc
        and asked.directed is not Directed.PRIMARY_ONLY
    )


def divide(market: Market, order: Order, qty: int, spoken_for: int) -> Division:
    """Goes from the best price to the worst, this book first at each, and takes the away quotes.

    Shares already on their way to the book count on the first `spoken_for` that it displays.
    """
    sweeps: list[tuple[Standing, int]] = []
    counted_on, side, away = 0, order.side, market.away[order.side.contra]
    reach = _reach(market, order)
    while reach is not None and qty:
        price = tighter(side, reach, away.best)
        shown = sum(_displayed(market, order, price, spoken_for + counted_on + qty))
        here = min(qty, max(0, shown - spoken_for - counted_on))
        counted_on += here
        qty -= here
        if price != away.best:
            break
        for quote in away.at(price):
            if size := min(qty, quote.untaken):
                away.take(quote, size)
                sweeps.append((quote, size))
                qty -= size
    return Division(sweeps, counted_on)


def _reach(market: Market, order: Order) -> int | None:
    """The furthest price that it may route to, inside the bands and its collar."""
    if (
        is_live(market, order)
        and may_route(market, order)
        and not belongs_at_primary(market, order)
    ):
        return order.kind.reach(market, order, cap_of(market, order))
    return None


def _displayed(market: Market, order: Order, worst: int, enough: int) -> Iterator[int]:
    for price, qty in market.books[order.side.contra].displayed():
        if enough <= 0 or order.side * price > order.side * worst:
            return
        enough -= qty
        yield qty
