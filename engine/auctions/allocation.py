"""Shares out an auction at its one price, and reports it."""

from collections.abc import Iterable
from typing import NamedTuple

from bumpex.engine.auctions.interest import Interest
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.publications import Auctioned, AuctionFill
from bumpex.engine.reports import Liquidity
from bumpex.engine.safeguards import record_core_sale, record_sale
from bumpex.engine.states import Auction
from bumpex.engine.trading.execution import execute_resting, fill

Share = tuple[Interest, int]


class Outcome(NamedTuple):
    price: int
    buys: list[Share]
    sells: list[Share]

    @property
    def qty(self) -> int:
        return sum(qty for _, qty in self.buys)


NOTHING = Outcome(0, [], [])


def allot(ranked: Iterable[Interest], side: Side, qty: int) -> list[Share]:
    """Gives `qty` shares to one side's interest, in the order that it comes."""
    shares = []
    for each in ranked:
        if qty and each.order.side is side:
            shares.append((each, min(qty, each.qty)))
            qty -= shares[-1][1]
    return shares


def allocate(ranked: Iterable[Interest], price: int, most: int | None = None) -> Outcome:
    """The lighter side fills completely, and the heavier in its ranking."""
    eligible = [each for each in ranked if each.accepts(price)]
    totals = [sum(e.qty for e in eligible if e.order.side is side) for side in (BUY, SELL)]
    qty = min(totals) if most is None else min(most, *totals)
    return Outcome(price, allot(eligible, BUY, qty), allot(eligible, SELL, qty)) if qty else NOTHING


def execute(market: Market, auction: Auction, outcome: Outcome) -> None:
    """Away quotes, price bands and self-trade prevention do not bind an auction."""
    day, price = market.day, outcome.price
    cross_id = day.next_trade_id()
    market.events.append(Auctioned(market.symbol, auction, cross_id, price, outcome.qty))
    sells = iter(outcome.sells)
    offered = 0
    for buyer, wanted in outcome.buys:
        while wanted:
            if not offered:
                seller, offered = next(sells)
            qty = min(wanted, offered)
            wanted, offered = wanted - qty, offered - qty
            trade_id = day.next_trade_id()
            shown = [_take(market, auction, each, price, qty, trade_id) for each in (buyer, seller)]
            order_ids = tuple(order_id for order_id in shown if order_id is not None)
            market.events.append(
                AuctionFill(market.symbol, auction, trade_id, price, qty, order_ids)
            )
            market.call.crosses[cross_id] = trade_id, outcome.qty
    record = record_core_sale if auction is Auction.CORE_OPEN else record_sale
    record(market, day.rules.venue, cross_id, price, outcome.qty)


def _take(
    market: Market, auction: Auction, interest: Interest, price: int, qty: int, trade_id: int
) -> int | None:
    """Returns the order's id if the shares were displayed."""
    order, entry, order_id = interest.order, interest.entry, None
    if entry is not None:
        order_id = execute_resting(market, entry, qty)
        market.traded[order] = None
    venue, rule = market.venue, market.day.rules.auctioneer.rule
    fill(market, order, price, qty, trade_id, Liquidity.AUCTION, venue, auction.value, rule)
    return order_id
