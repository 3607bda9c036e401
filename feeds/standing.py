"""All that the market has been told of a symbol and that still holds, read from the engine.

A publisher that takes over in mid-day starts from this, since no publication is replayed.
"""

from typing import NamedTuple

from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.publications import ImbalanceChanged, Quote
from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason, ShortSaleTest
from bumpex.feeds.xdp.resting import Resting, shared_resting


class Standing(NamedTuple):
    security: Security
    orders: dict[int, Resting]
    """By id. Bids and then offers, each by price and then working time."""
    halt: HaltReason | None
    restricted: bool
    """The short sale price test is in force."""
    bands: tuple[int | None, int | None]
    """The lower and the upper."""
    limit_state: Side | None
    quotes: dict[str, Quote]
    """By MIC. Ours is there even if empty, in case its withdrawal was stored but never sent."""
    imbalance: ImbalanceChanged | None


def standing_of(market: Market) -> Standing:
    quotes = {market.day.rules.venue: market.published} | market.away_quotes
    indication = market.call.published
    return Standing(
        market.security,
        _displayed(market),
        market.halt,
        market.short_sale_test is not ShortSaleTest.OFF,
        (market.bands[SELL], market.bands[BUY]),
        market.limit_state,
        {} if market.halt else quotes,
        None if indication is None else ImbalanceChanged(market.symbol, indication),
    )


def _displayed(market: Market) -> dict[int, Resting]:
    ranked = []
    for order in market.orders.values():
        if shown := order.shown:
            side, asked = order.side, order.instructions
            firm = asked.firm if asked.attributed else ""
            resting = shared_resting(side, shown.price, shown.qty, firm)
            ranked.append((-side, -side * shown.price, shown.working_time, shown.order_id, resting))
    return {order_id: resting for *_, order_id, resting in sorted(ranked)}
