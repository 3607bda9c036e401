"""The control API's responses, as typed records. Unknown fields are ignored."""

import datetime as dt
from decimal import Decimal

from msgspec import Struct


class Server(Struct, frozen=True):
    profile: str
    comp_id: str
    delay_us: int
    fix_port: int
    fix_tls: bool
    feeds: dict[str, list[str]]
    processing_us: int = 0


class Level(Struct, frozen=True):
    price: Decimal
    qty: int


class Book(Struct, frozen=True):
    """The displayed levels, best first."""

    bids: list[Level]
    asks: list[Level]


class Clock(Struct, frozen=True):
    date: dt.date
    time: dt.time
    speed: float
    phase: str


class SymbolState(Struct, frozen=True):
    symbol: str
    listing_market: str
    previous_close: Decimal
    last_sale: Decimal | None
    pbb: Decimal | None
    pbo: Decimal | None
    lower_band: Decimal | None
    upper_band: Decimal | None
    limit_state: bool
    halt: str | None
    short_sale_test: str
    pilot_group: int


class AuctionState(Struct, frozen=True):
    auction: str | None
    reference: Decimal | None
    price: Decimal | None
    paired: int
    imbalance: int
    side: str | None
    market_imbalance: int
    upper_collar: Decimal | None
    lower_collar: Decimal | None
    far_price: Decimal | None
    frozen: bool
    extensions: int


class PathDelay(Struct, frozen=True):
    """The target and the measured delay of one path, in microseconds."""

    target: float
    count: int
    min: float | None
    p50: float | None
    p99: float | None
    max: float | None
    missed: int = 0
    """How many messages were over 25 µs later than their time."""
    missed_by_mean: float | None = None
    missed_by_max: float | None = None


class SessionState(Struct, frozen=True):
    comp_id: str
    dialect: str
    state: str
    next_in: int
    next_out: int
    mpids: list[str]
    faults: list[str]


class TradersState(Struct, frozen=True):
    running: bool
    symbols: list[str]
    rate: float
    volatility: float
    take_percent: int
    depth: int
    venues: list[str]
    auctions: bool
    turns: int
    open_orders: int


class LoggedMessage(Struct, frozen=True):
    session: str
    direction: str
    msg_type: str
    seq: int | None
    text: str
    """The whole message, with | for SOH."""


class QueueEntry(Struct, frozen=True):
    session: str | None
    """The owner's CompID, or None for a simulated order."""
    cl_ord_id: str | None
    qty: int
    working: Decimal | None
    display: Decimal | None
    category: int


class Queue(Struct, frozen=True):
    """Every entry in priority order, displayed or not."""

    bids: list[QueueEntry]
    asks: list[QueueEntry]


class Order(Struct, frozen=True):
    session: str
    cl_ord_id: str
    order_id: str | None
    symbol: str
    side: str
    qty: int | None
    price: str | None
    status: str
    open: bool


class Step(Struct, frozen=True):
    """One event of an order's audit trail, and the rule behind it."""

    time: str
    kind: str
    text: str
    rule: str | None


class Story(Order, frozen=True):
    """An order with its audit trail."""

    steps: list[Step]


class RefusedLogon(Struct, frozen=True):
    comp_id: str
    peer: str
    reason: str
