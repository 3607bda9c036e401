"""One symbol's depth, with the undisplayed interest that no feed shows, at a bounded cost."""

from collections import defaultdict
from itertools import islice

from msgspec import Struct

from bumpex.engine.placement import PriorityCategory
from bumpex.engine.prices import BUY, SELL, Side, format_price
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.control.views import SymbolState, price_view, symbol_view

MAX_LEVELS = 14
MAX_ENTRIES = 200
"""The most undisplayed book entries that are added up on each side."""


class DepthLevelView(Struct):
    price: str = ""
    displayed: int = 0
    hidden: int = 0
    """Shares that are displayed nowhere."""
    working: int = 0
    """Shares that work at this price, and are displayed at another."""
    more: bool = False
    """Whether the level may hold undisplayed shares that were not counted."""


class DepthSideView(Struct):
    levels: list[DepthLevelView]
    deeper: bool
    tracking: int
    """How many Tracking orders rest on this side. They have no price of their own."""


class VenueQuoteView(Struct):
    venue: str
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int


class DepthView(Struct):
    state: SymbolState
    bids: DepthSideView
    asks: DepthSideView
    quotes: list[VenueQuoteView]
    """This exchange's protected quote, then those of the Away Markets."""
    waiting: int
    """How many orders are held for their trading session or for an auction."""
    awaits_auction: bool


def depth_view(market: SymbolBook) -> DepthView:
    venues = {market.engine_state.rules.venue: market.published_quote} | dict(
        sorted(market.away_quotes.items())
    )
    quotes = [
        VenueQuoteView(venue, price_view(q.bid), q.bid_size, price_view(q.ask), q.ask_size)
        for venue, q in venues.items()
    ]
    awaits = market.suspended or market.auction_state.last_indication is not None
    bids, asks = _side_view(market, BUY), _side_view(market, SELL)
    return DepthView(symbol_view(market), bids, asks, quotes, len(market.held_orders), awaits)


def _side_view(market: SymbolBook, side: Side) -> DepthSideView:
    book, entries_left = market.books[side], MAX_ENTRIES
    levels: defaultdict[int, DepthLevelView] = defaultdict(DepthLevelView)
    for price, qty in islice(book.displayed_depth(), MAX_LEVELS + 1):
        levels[price].displayed = qty
    for price, queue in islice(book.levels(), len(PriorityCategory) * MAX_LEVELS):
        if next(iter(queue)).category is PriorityCategory.DISPLAY:
            continue
        level = levels[price]
        level.more |= len(queue) > entries_left
        for entry in islice(queue, entries_left):
            if entry.display_price is None:
                level.hidden += entry.qty
            elif entry.display_price != price:
                level.working += entry.qty
        entries_left -= min(entries_left, len(queue))
    best = sorted(levels, reverse=side is BUY)[:MAX_LEVELS]
    for price in best:
        levels[price].price = format_price(price)
    return DepthSideView(
        [levels[each] for each in best], len(levels) > len(best), len(book.tracking)
    )
