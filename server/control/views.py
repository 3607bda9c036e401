"""Views of the books, symbols, auctions and market clock. Prices are decimal strings."""

from itertools import chain, islice

from pydantic import BaseModel

from bumpex.engine.market_events import Indication
from bumpex.engine.order import BookEntry
from bumpex.engine.prices import BUY, SELL, Side, format_price
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import date_of, format_market_time


def price_view(price: int | None) -> str | None:
    return None if price is None else format_price(price)


class Level(BaseModel):
    price: str
    qty: int


class Book(BaseModel):
    """The displayed levels, best first."""

    bids: list[Level]
    asks: list[Level]


def book_view(market: SymbolBook) -> Book:
    def levels(side: Side) -> list[Level]:
        return [
            Level(price=format_price(p), qty=qty) for p, qty in market.books[side].displayed_depth()
        ]

    return Book(bids=levels(BUY), asks=levels(SELL))


class QueueEntry(BaseModel):
    """A simulated member's order has no session and no ClOrdID."""

    session: str | None
    cl_ord_id: str | None
    qty: int
    working: str | None
    display: str | None
    category: int


class Queue(BaseModel):
    """Every entry in priority order, displayed or not."""

    bids: list[QueueEntry]
    asks: list[QueueEntry]


def queue_view(exchange: Exchange, market: SymbolBook, depth: int | None = None) -> Queue:
    def view(entry: BookEntry) -> QueueEntry:
        order = exchange.order_entry.registry.by_ref.get(entry.order.ref)
        return QueueEntry(
            session=order.session.comp_id if order else None,
            cl_ord_id=order.cl_ord_id.decode(errors="backslashreplace") if order else None,
            qty=entry.qty,
            working=price_view(entry.order.type_rules.working_price(market, entry)),
            display=price_view(entry.display_price),
            category=int(entry.category),
        )

    books = (market.books[BUY], market.books[SELL])
    bids, asks = (islice(chain(book.ranked(), book.tracking), depth) for book in books)
    return Queue(bids=list(map(view, bids)), asks=list(map(view, asks)))


class SymbolState(BaseModel):
    symbol: str
    listing_market: str
    previous_close: str
    last_sale: str | None
    pbb: str | None
    pbo: str | None
    lower_band: str | None
    upper_band: str | None
    limit_state: bool
    halt: str | None
    short_sale_test: str
    pilot_group: int


def symbol_view(market: SymbolBook) -> SymbolState:
    security = market.security
    quoted = market.halt is None
    return SymbolState(
        symbol=market.symbol,
        listing_market=security.listing_market,
        previous_close=format_price(security.previous_close),
        last_sale=format_price(market.recent_sales[-1][1]) if market.recent_sales else None,
        pbb=price_view(market.pbbo[BUY] if quoted else None),
        pbo=price_view(market.pbbo[SELL] if quoted else None),
        lower_band=price_view(market.bands[SELL]),
        upper_band=price_view(market.bands[BUY]),
        limit_state=market.limit_state is not None,
        halt=None if market.halt is None else market.halt.value,
        short_sale_test=market.short_sale_test.value,
        pilot_group=security.pilot_group,
    )


def symbols_view(exchange: Exchange) -> list[SymbolState]:
    return [symbol_view(each) for each in exchange.engine.markets.values()]


def open_order_count(exchange: Exchange) -> int:
    """The simulated members' orders count too."""
    return exchange.engine.state.open_orders


class AuctionState(BaseModel):
    """The next auction as it stands now, with reserve interest. All is null if there is none."""

    auction: str | None = None
    reference: str | None = None
    price: str | None = None
    paired: int = 0
    imbalance: int = 0
    side: str | None = None
    market_imbalance: int = 0
    upper_collar: str | None = None
    lower_collar: str | None = None
    far_price: str | None = None
    frozen: bool = False
    extensions: int = 0


def auction_view(exchange: Exchange, market: SymbolBook) -> AuctionState:
    # Whether the auction is in its freeze depends on the engine's time, so that must be current.
    market.engine_state.now_ns = exchange.market_clock.now_ns()
    auctioneer = market.engine_state.rules.auctioneer
    auction = auctioneer.next_auction(market)
    if auction is None:
        return AuctionState()
    market.refresh_quotes()
    return indication_view(auctioneer.indicate(market, auction))


def indication_view(indication: Indication) -> AuctionState:
    prices = ("reference", "price", "upper_collar", "lower_collar", "far_price")
    labels = {
        "auction": indication.auction.value,
        "side": indication.side and indication.side.name.lower(),
    }
    return AuctionState.model_validate(
        indication._asdict()
        | labels
        | {name: price_view(getattr(indication, name)) for name in prices}
    )


class ClockState(BaseModel):
    date: str
    time: str
    speed: float
    phase: str


def clock_view(exchange: Exchange) -> ClockState:
    now_ns = exchange.market_clock.now_ns()
    return ClockState(
        date=date_of(now_ns).isoformat(),
        time=format_market_time(now_ns),
        speed=exchange.market_clock.speed,
        phase=exchange.engine.state.phase.value,
    )
