"""The shares that take part in an auction."""

from collections.abc import Iterator
from typing import NamedTuple

from bumpex.engine.market import Market
from bumpex.engine.order import Entry, Order
from bumpex.engine.prices import FAR, SELL, tighter
from bumpex.engine.safeguards import permitted_price, restricted
from bumpex.engine.states import Auction, Phase


class Interest(NamedTuple):
    order: Order
    qty: int
    price: int | None
    """None takes any price."""
    time: int
    hidden: bool
    """Reserve or undisplayed interest, which ranks behind the rest at its price."""
    entry: Entry | None

    @property
    def signed_price(self) -> int:
        return FAR if self.price is None else self.order.side * self.price

    def accepts(self, price: int) -> bool:
        return self.signed_price >= self.order.side * price


def session_of(market: Market, auction: Auction) -> Phase:
    """The session that an order must name to take part."""
    if auction is Auction.HALT:
        return market.day.phase
    return Phase.EARLY if auction is Auction.EARLY_OPEN else Phase.CORE


def in_force(market: Market, auction: Auction) -> Iterator[Order]:
    """The orders that are here for an auction, of whatever type the venue lets in."""
    session = session_of(market, auction)
    for order in market.orders.values():
        only_in = order.kind.only_in
        if order.withdrawn or not order.here or (only_in and auction not in only_in):
            continue
        present = order.entry or order.reserve or order in market.held
        if present and session in order.instructions.sessions:
            yield order


def at_limit(market: Market, order: Order) -> Iterator[Interest]:
    """An order's shares at its limit. Rule 7.16E holds a short sale to the Permitted Price."""
    price, entry, reserve = order.limit, order.entry, order.reserve
    floor = permitted_price(market) if restricted(market, order) else None
    if floor is not None:
        price = tighter(SELL, floor, price)
    if entry is not None:
        yield Interest(order, entry.qty, price, entry.working_time, False, entry)
    if reserve is not None:
        yield Interest(order, reserve.qty, price, reserve.working_time, True, reserve)
    if entry is not None or reserve is not None:
        return
    shown, time = min(order.here, order.instructions.display_qty or order.here), market.held[order]
    yield Interest(order, shown, price, time, False, None)
    if shown < order.here:
        yield Interest(order, order.here - shown, price, time, True, None)
