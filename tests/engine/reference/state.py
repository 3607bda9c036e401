"""What the reference book remembers. Everything else is worked out again each time."""

from collections import Counter
from dataclasses import dataclass, field

from msgspec.structs import asdict

from bumpex.engine.market_events import Quote
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.states import DirectedWindow, Phase, ShortSaleTest

PEGS = (Type.MARKET_PEG, Type.PRIMARY_PEG, Type.DISCRETIONARY_PEG)
ROUTABLE = (Type.MARKET, Type.LIMIT, Type.INSIDE_LIMIT)
DISPLAYED = (Type.LIMIT, Type.INSIDE_LIMIT, Type.NON_ROUTABLE, Type.ALO, Type.ISO, Type.Q)


class Order:
    """Every field of its terms and instructions is an attribute."""

    def __init__(self, ref, terms, filled=0):
        self.ref = ref
        self.adopt(terms)
        self.order_id = None
        self.filled = filled
        self.here = terms.qty - filled  # Open shares that are not at an Away Market.
        self.time = None  # Its latest working time, which it keeps while it is idle.
        self.resting = False
        self.front = None  # Its place on the book, unless it is idle.
        self.reserve = None
        self.stands_at = None  # The price that it may show even if an away quote locks it.
        self.stepping = False  # An Inside Limit order that waits at the NBO.
        self.adjusted_for = None  # The away price that Rule 7.31E(a)(2)(C) moved it for.
        self.moved_by_halt = False
        self.sweeping = self.order_type is Type.ISO
        self.request = None  # A cancel or replace that waits for routed shares.
        self.ending = None  # Why it will be cancelled once its routed shares are settled.

    def adopt(self, terms):
        vars(self).update(asdict(terms), **asdict(terms.instructions))

    @property
    def active(self):
        return self.here > 0 and not self.request and not self.ending


@dataclass(eq=False)
class Part:
    """Shares with one place in the ranking."""

    order: Order
    qty: int
    price: int
    """What it ranks at. Only an odd lot works at another."""
    display: int | None
    category: int
    time: int
    working: int


@dataclass(eq=False)
class AwaySide:
    venue: str
    side: int
    price: int
    untaken: int
    refused: bool = False


@dataclass(eq=False)
class Route:
    route_id: int
    order: Order
    venue: str
    qty: int
    quote: AwaySide | None
    """None for a directed order."""
    recalled: bool = False


@dataclass
class Book:
    rules: object
    security: object
    phase: Phase = Phase.CLOSED
    window: DirectedWindow = DirectedWindow.BEFORE_945
    now_ns: int = 0
    halt: object = None
    primary_open: bool = False
    bands: dict = field(default_factory=lambda: {BUY: None, SELL: None})
    """The band that holds each side back: the upper one for a buy."""
    short_sale_test: ShortSaleTest = ShortSaleTest.OFF
    trigger: object = None
    sales: list = field(default_factory=list)
    last_sale: int | None = None

    orders: list = field(default_factory=list)
    held: list = field(default_factory=list)
    traded: list = field(default_factory=list)
    routes: list = field(default_factory=list)
    away: list = field(default_factory=list)
    """Oldest first."""
    away_quotes: dict = field(default_factory=dict)
    view: object = None
    """The best prices when they were last looked at."""
    history: list = field(default_factory=list)
    unstable: tuple | None = None

    on_feed: dict = field(default_factory=dict)
    quote: Quote = field(default_factory=Quote)
    limit_state: object = None
    events: list = field(default_factory=list)
    counters: Counter = field(default_factory=Counter)

    @property
    def symbol(self):
        return self.security.symbol

    @property
    def listed(self):
        return self.security.listing_market == self.rules.venue

    def next(self, name):
        self.counters[name] += 1
        return self.counters[name]

    def emit(self, event):
        self.events.append(event)

    def parts(self, side):
        """Rule 7.36E: by price, then priority category, then working time."""
        parts = [p for o in self.orders if o.side == side for p in (o.front, o.reserve) if p]
        return sorted(parts, key=lambda part: (-side * part.price, part.category, part.time))

    def routed(self, order):
        return sum(route.qty for route in self.routes if route.order is order)

    def leaves(self, order):
        return order.here + self.routed(order)
