"""Allocates an auction's shares at its single price, and reports the fills, for any venue."""

from collections.abc import Iterable
from typing import NamedTuple

from bumpex.engine.auctions.interest import AuctionInterest
from bumpex.engine.market_events import AuctionFill, AuctionPrint
from bumpex.engine.order_events import Liquidity
from bumpex.engine.price_controls import record_core_sale, record_sale
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.execution import execute_resting, fill_order

Allocation = tuple[AuctionInterest, int]


class AuctionResult(NamedTuple):
    price: int
    buys: list[Allocation]
    sells: list[Allocation]

    @property
    def qty(self) -> int:
        return sum(qty for _, qty in self.buys)


NO_TRADE = AuctionResult(0, [], [])


def allocate_side(ranked: Iterable[AuctionInterest], side: Side, qty: int) -> list[Allocation]:
    """Gives `qty` shares to one side's interest, in the order that it comes."""
    allocations = []
    for each in ranked:
        if qty and each.order.side is side:
            allocations.append((each, min(qty, each.qty)))
            qty -= allocations[-1][1]
    return allocations


def allocate(
    ranked: Iterable[AuctionInterest], price: int, max_qty: int | None = None
) -> AuctionResult:
    """Fills the side with fewer shares completely, and the other side in priority order."""
    eligible = [each for each in ranked if each.can_trade_at(price)]
    totals = [sum(e.qty for e in eligible if e.order.side is side) for side in (BUY, SELL)]
    qty = min(totals) if max_qty is None else min(max_qty, *totals)
    return (
        AuctionResult(price, allocate_side(eligible, BUY, qty), allocate_side(eligible, SELL, qty))
        if qty
        else NO_TRADE
    )


def execute_auction(market: SymbolBook, auction: Auction, result: AuctionResult) -> None:
    """Prints and fills an auction. Away quotes, bands and self-trade prevention do not apply."""
    state, price = market.engine_state, result.price
    cross_id = state.next_trade_id()
    market.events.append(AuctionPrint(market.symbol, auction, cross_id, price, result.qty))
    sells = iter(result.sells)
    sell_qty = 0
    for buyer, buy_qty in result.buys:
        while buy_qty:
            if not sell_qty:
                seller, sell_qty = next(sells)
            qty = min(buy_qty, sell_qty)
            buy_qty, sell_qty = buy_qty - qty, sell_qty - qty
            trade_id = state.next_trade_id()
            displayed_ids = [
                _fill_interest(market, auction, each, price, qty, trade_id)
                for each in (buyer, seller)
            ]
            order_ids = tuple(order_id for order_id in displayed_ids if order_id is not None)
            market.events.append(
                AuctionFill(market.symbol, auction, trade_id, price, qty, order_ids)
            )
            market.auction_state.prints[cross_id] = trade_id, result.qty
    record = record_core_sale if auction is Auction.CORE_OPEN else record_sale
    record(market, state.rules.venue, cross_id, price, result.qty)


def _fill_interest(
    market: SymbolBook,
    auction: Auction,
    interest: AuctionInterest,
    price: int,
    qty: int,
    trade_id: int,
) -> int | None:
    """Returns the order's id if the shares were displayed."""
    order, entry, order_id = interest.order, interest.entry, None
    if entry is not None:
        order_id = execute_resting(market, entry, qty)
        market.traded_orders[order] = None
    venue, rule = market.venue, market.engine_state.rules.auctioneer.rule
    fill_order(market, order, price, qty, trade_id, Liquidity.AUCTION, venue, auction.value, rule)
    return order_id
