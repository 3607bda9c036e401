"""Stored records of the clock and the engine. A later version may add fields, with defaults."""

from typing import Any

from msgspec import Struct

from bumpex.engine.auction_state import Reopening
from bumpex.engine.market_events import Indication, Quote
from bumpex.engine.order_terms import Instructions
from bumpex.engine.placement import PriorityCategory
from bumpex.engine.prices import Side
from bumpex.engine.quote_instability import PbboSnapshot
from bumpex.engine.states import Auction, DirectedWindow, HaltReason, Phase, ShortSaleTest

SaleRecord = tuple[int, int]
AwaySideRecord = tuple[int, list[tuple[str, int, int, int, bool]]]
"""One side's last quote number, and each quote's venue, price, unrouted size, number, staleness."""
BookEntryRecord = tuple[int, int, int | None, PriorityCategory, int, int]
"""An entry's size, working price, display price, category, working time and ranking price."""


class ClockRecord(Struct, array_like=True, gc=False):
    time_ns: int
    speed: float
    follows_wall_clock: bool
    reset_to_empty: bool | None = None
    """The `empty` that the latest reset asked for, if that changed the config's market."""


class EngineDayRecord(Struct, array_like=True, gc=False):
    phase: Phase
    directed_window: DirectedWindow
    auction_times: dict[Auction, int]


class PendingAuctionRecord(Struct, array_like=True, gc=False):
    awaited: Auction | None
    processing: Auction | None
    processing_since: int
    is_reopening: bool
    last_indication: Indication | None
    reopening: Reopening | None
    first_reference: int | None
    first_reference_taken: bool
    prints: dict[int, tuple[int, int]]
    too_late_requests: list[tuple[int, int, Any]] = []
    """Queued requests whose orders have since filled: the ref, when it queued, and the request."""


class SymbolBookRecord(Struct, array_like=True, gc=False):
    published_quote: Quote
    away_quotes: dict[str, Quote]
    away_bids: AwaySideRecord
    away_offers: AwaySideRecord
    halt: HaltReason | None
    upper_band: int | None
    lower_band: int | None
    limit_state: Side | None
    short_sale_test: ShortSaleTest
    primary_open: bool
    recent_sales: list[SaleRecord]
    off_hours_sale: SaleRecord | None
    collar_reference: int | None
    signal_history: list[tuple[int, PbboSnapshot]]
    """The last PBBO that the quote-instability signal saw."""
    unstable_quote: tuple[Side, int] | None
    unstable_until_ns: int
    auction: PendingAuctionRecord
    traded_orders: list[int]
    """This field and the next two hold the work that waits for a suspended symbol to resume."""
    to_reprice: list[int]
    reprice_all: bool
    is_ipo_day: bool = False
    quote_order: tuple[list[str], list[str]] | None = None


class PendingStateRecord(Struct, array_like=True, gc=False):
    """The extra state of an order that is held, routed, or waiting for a request or an auction."""

    held_since: int | None
    is_freeze_order: bool
    routes: list[tuple[int, str, int, int | None, bool]]
    """Each route's id, venue, size and quote number, and whether it is recalled."""
    directed_route_id: int | None
    request: Any
    queued_request: Any
    queued_at: int
    cancel_cause: Any
    converted: bool
    """Whether the order's auction is over, and its remainder trades as another order type."""


class OpenOrderRecord(Struct, array_like=True, gc=False):
    symbol: str
    first_order_id: int
    order_id: int
    side: Side
    limit: int | None
    instructions: Instructions
    leaves: int
    cum_qty: int
    entry: BookEntryRecord | None
    reserve: BookEntryRecord | None
    working_time: int
    price_cap: int
    is_sliding: bool
    slid_from_price: int | None
    is_sweeping: bool
    reprices: bool
    pending: PendingStateRecord | None
