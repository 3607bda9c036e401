"""Auction interest: the shares that take part in an auction, for any venue."""

from collections.abc import Iterator
from typing import NamedTuple

from bumpex.engine.order import BookEntry, Order
from bumpex.engine.prices import INFINITY, SELL, less_aggressive
from bumpex.engine.short_sales import is_short_restricted, permitted_price
from bumpex.engine.states import Auction, Phase
from bumpex.engine.symbol_book import SymbolBook


class AuctionInterest(NamedTuple):
    order: Order
    qty: int
    price: int | None
    """The price is None for market interest, which takes any price."""
    time: int
    hidden: bool
    """Reserve or undisplayed interest, which ranks behind the rest at its price."""
    entry: BookEntry | None

    @property
    def signed_price(self) -> int:
        return INFINITY if self.price is None else self.order.side * self.price

    def can_trade_at(self, price: int) -> bool:
        return self.signed_price >= self.order.side * price


def session_of(market: SymbolBook, auction: Auction) -> Phase:
    """The session that an order must name to take part."""
    if auction is Auction.HALT:
        return market.engine_state.phase
    return Phase.EARLY if auction is Auction.EARLY_OPEN else Phase.CORE


def eligible_orders(market: SymbolBook, auction: Auction) -> Iterator[Order]:
    """The orders on this book that are in force for an auction. The venue filters them by type."""
    session = session_of(market, auction)
    for order in market.orders.values():
        only_auctions = order.type_rules.only_auctions
        if (
            order.is_withdrawn
            or not order.local_qty
            or (only_auctions and auction not in only_auctions)
        ):
            continue
        present = order.entry or order.reserve or order in market.held_orders
        if present and session in order.instructions.sessions:
            yield order


def interest_at_limit(market: SymbolBook, order: Order) -> Iterator[AuctionInterest]:
    """An order's shares at its limit. Rule 7.16E holds a short sale to the Permitted Price."""
    price, entry, reserve = order.limit, order.entry, order.reserve
    floor = permitted_price(market) if is_short_restricted(market, order) else None
    if floor is not None:
        price = less_aggressive(SELL, floor, price)
    if entry is not None:
        yield AuctionInterest(order, entry.qty, price, entry.working_time, False, entry)
    if reserve is not None:
        yield AuctionInterest(order, reserve.qty, price, reserve.working_time, True, reserve)
    if entry is not None or reserve is not None:
        return
    shown = min(order.local_qty, order.instructions.display_qty or order.local_qty)
    time = market.held_orders[order]
    yield AuctionInterest(order, shown, price, time, False, None)
    if shown < order.local_qty:
        yield AuctionInterest(order, order.local_qty - shown, price, time, True, None)
