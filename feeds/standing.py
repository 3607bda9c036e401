"""All that the market has been told of a symbol and that still holds, read from the engine.

A publisher that takes over in mid-day starts from this, since no publication is replayed.
"""

from collections import defaultdict
from typing import NamedTuple

from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.publications import ImbalanceChanged, Quote
from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason, ShortSaleTest
from bumpex.feeds.xdp.symbol import Resting


class Standing(NamedTuple):
    security: Security
    orders: list[Resting]
    """Bids and then offers, each by price and then working time."""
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


def _displayed(market: Market) -> list[Resting]:
    levels: defaultdict[tuple[Side, int], list[tuple[int, Resting]]] = defaultdict(list)
    for order in market.orders.values():
        if shown := order.shown:
            side, price, terms = order.side, shown.price, order.instructions
            firm = terms.firm if terms.attributed else ""
            resting = shown.order_id, side, price, shown.qty, firm
            levels[side, price].append((shown.working_time, resting))
    best_first = sorted(levels, key=lambda level: (-level[0], -level[0] * level[1]))
    return [resting for level in best_first for _, resting in sorted(levels[level])]
