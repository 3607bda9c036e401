"""One symbol's ladder, with the undisplayed interest that no feed shows. Its cost is bounded."""

from collections import defaultdict
from itertools import islice

from msgspec import Struct

from bumpex.engine.market import Market
from bumpex.engine.placement import Category
from bumpex.engine.prices import BUY, SELL, Side, format_price
from bumpex.server.control.views import SymbolState, price_view, symbol_view

MOST_LEVELS = 14
MOST_ENTRIES = 200
"""Of the undisplayed ones that are added up on each side."""


class Level(Struct):
    price: str = ""
    displayed: int = 0
    hidden: int = 0
    """Shares that are displayed nowhere."""
    working: int = 0
    """Shares that work at this price, and are displayed at another."""
    more: bool = False
    """Whether it may hold undisplayed shares that were not counted."""


class Ladder(Struct):
    levels: list[Level]
    deeper: bool
    tracking: int
    """How many Tracking orders wait. They have no price of their own."""


class AwayQuote(Struct):
    venue: str
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int


class Depth(Struct):
    state: SymbolState
    bids: Ladder
    asks: Ladder
    quotes: list[AwayQuote]
    """This exchange's protected quote, then those of the Away Markets."""
    waiting: int
    """Orders that wait for their session or an auction."""
    awaits_auction: bool


def depth_view(market: Market) -> Depth:
    venues = {market.day.rules.venue: market.published} | dict(sorted(market.away_quotes.items()))
    quotes = [
        AwayQuote(venue, price_view(q.bid), q.bid_size, price_view(q.ask), q.ask_size)
        for venue, q in venues.items()
    ]
    awaits = market.suspended or market.call.published is not None
    bids, asks = _ladder(market, BUY), _ladder(market, SELL)
    return Depth(symbol_view(market), bids, asks, quotes, len(market.held), awaits)


def _ladder(market: Market, side: Side) -> Ladder:
    book, room = market.books[side], MOST_ENTRIES
    levels: defaultdict[int, Level] = defaultdict(Level)
    for price, qty in islice(book.displayed(), MOST_LEVELS + 1):
        levels[price].displayed = qty
    for price, queue in islice(book.queues(), len(Category) * MOST_LEVELS):
        if next(iter(queue)).category is Category.DISPLAY:
            continue
        level = levels[price]
        level.more |= len(queue) > room
        for entry in islice(queue, room):
            if entry.display is None:
                level.hidden += entry.qty
            elif entry.display != price:
                level.working += entry.qty
        room -= min(room, len(queue))
    best = sorted(levels, reverse=side is BUY)[:MOST_LEVELS]
    for price in best:
        levels[price].price = format_price(price)
    return Ladder([levels[each] for each in best], len(levels) > len(best), len(book.tracking))
