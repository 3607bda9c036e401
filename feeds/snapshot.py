"""A symbol's current public state, read from the engine.

A publisher that takes over in mid-day starts from this, because market events are not replayed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from bumpex.engine.market_events import ImbalanceChanged, Quote
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason, ShortSaleTest
from bumpex.engine.symbol_book import SymbolBook
from bumpex.feeds.xdp.displayed_order import DisplayedOrder, interned_order


class FeedSnapshot(NamedTuple):
    security: Security
    orders: dict[int, DisplayedOrder]
    """The displayed orders by id: bids and then offers, each by price and then working time."""
    halt: HaltReason | None
    short_sale_test: ShortSaleTest
    bands: tuple[int | None, int | None]
    """The lower and upper LULD price bands."""
    limit_state: Side | None
    quotes: dict[str, Quote]
    """Quotes by MIC, or none in a halt. Ours is included even if it is empty, in case the previous
    process stored its withdrawal but never sent it."""
    imbalance: ImbalanceChanged | None
    quote_order: tuple[Sequence[str], Sequence[str]] = ((), ())
    """The MICs of the bids, and of the offers, in time priority. One that is missing is first."""

    @property
    def short_sale_restricted(self) -> bool:
        return self.short_sale_test is not ShortSaleTest.OFF


def take_snapshot(market: SymbolBook) -> FeedSnapshot:
    quotes = {market.engine_state.rules.venue: market.published_quote} | market.away_quotes
    return FeedSnapshot(
        market.security,
        _displayed_orders(market),
        market.halt,
        market.short_sale_test,
        (market.bands[SELL], market.bands[BUY]),
        market.limit_state,
        {} if market.halt else quotes,
        _latest_imbalance(market),
        (tuple(market.quote_order[0]), tuple(market.quote_order[1])),
    )


def _latest_imbalance(market: SymbolBook) -> ImbalanceChanged | None:
    if (indication := market.auction_state.last_indication) is None:
        return None
    status = market.engine_state.rules.auctioneer.reopening_status(market, indication.auction)
    return ImbalanceChanged(market.symbol, indication, status)


def _displayed_orders(market: SymbolBook) -> dict[int, DisplayedOrder]:
    ranked = []
    for order in market.orders.values():
        if shown := order.displayed:
            side, instructions = order.side, order.instructions
            firm = instructions.firm if instructions.attributed else ""
            displayed = interned_order(side, shown.price, shown.qty, firm)
            ranked.append(
                (-side, -side * shown.price, shown.working_time, shown.order_id, displayed)
            )
    return {order_id: displayed for *_, order_id, displayed in sorted(ranked)}
