"""Which orders go through the router, and how it splits them among the displayed quotes."""

from collections.abc import Iterator
from typing import NamedTuple

from bumpex.engine.away_quotes import ProtectedQuote
from bumpex.engine.order import Order
from bumpex.engine.order_terms import Directed, Instructions
from bumpex.engine.order_types.catalog import resolve_order_type
from bumpex.engine.price_controls import price_cap_of
from bumpex.engine.prices import less_aggressive
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.directed_orders import belongs_at_primary
from bumpex.engine.trading.routing import can_route
from bumpex.engine.trading.validation import is_live


class SplitPlan(NamedTuple):
    sweeps: list[tuple[ProtectedQuote, int]]
    """Each away quote, with the shares to send to it. All other shares are for the book."""
    claimed_qty: int
    """How many of the book's displayed shares the order is expected to take."""

    @property
    def away_qty(self) -> int:
        return sum(qty for _, qty in self.sweeps)


def is_routable(instructions: Instructions) -> bool:
    """Whether an order goes through the router. Primary Only does not, as it never trades here."""
    type_rules, _ = resolve_order_type(instructions)
    return (
        type_rules.is_routable
        and instructions.ioc == instructions.routable_ioc
        and instructions.directed is not Directed.PRIMARY_ONLY
    )


def split_order(market: SymbolBook, order: Order, qty: int, in_flight_qty: int) -> SplitPlan:
    """Splits `qty` from the best price to the worst, with this book first at each price.

    The first `in_flight_qty` displayed shares are left for orders already on their way to the book.
    The away quotes that the plan uses are marked as routed to.
    """
    sweeps: list[tuple[ProtectedQuote, int]] = []
    claimed_qty, side, away = 0, order.side, market.away[order.side.contra]
    route_limit = _route_limit(market, order)
    while route_limit is not None and qty:
        price = less_aggressive(side, route_limit, away.best)
        displayed_qty = sum(
            _displayed_sizes(market, order, price, in_flight_qty + claimed_qty + qty)
        )
        local_qty = min(qty, max(0, displayed_qty - in_flight_qty - claimed_qty))
        claimed_qty += local_qty
        qty -= local_qty
        if price != away.best:
            break
        for quote in away.routable_at(price):
            if size := min(qty, quote.unrouted_qty):
                away.mark_routed(quote, size)
                sweeps.append((quote, size))
                qty -= size
    return SplitPlan(sweeps, claimed_qty)


def _route_limit(market: SymbolBook, order: Order) -> int | None:
    """Returns the furthest price that the order may route to, inside the bands and its collar."""
    if (
        is_live(market, order)
        and can_route(market, order)
        and not belongs_at_primary(market, order)
    ):
        return order.type_rules.take_limit(market, order, price_cap_of(market, order))
    return None


def _displayed_sizes(market: SymbolBook, order: Order, worst: int, enough: int) -> Iterator[int]:
    for price, qty in market.books[order.side.contra].displayed_depth():
        if enough <= 0 or order.side * price > order.side * worst:
            return
        enough -= qty
        yield qty
