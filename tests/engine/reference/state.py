"""The reference book's state. Everything else is computed afresh each time."""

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
DISPLAYED += (Type.DAY_ISO_ALO,)
DISPLAYED_ALOS = (Type.ALO, Type.DAY_ISO_ALO)
UNDISPLAYED_ALOS = (Type.NON_DISPLAYED_ALO, Type.MPL_ALO)
MPLS = (Type.MPL, Type.MPL_ALO)


class ReferenceOrder:
    """An open order. Every field of its terms and instructions is also an attribute."""

    def __init__(self, ref, terms, filled=0):
        self.ref = ref
        self.set_terms(terms)
        self.order_id = None
        self.filled = filled
        self.local_qty = terms.qty - filled  # Open shares that are not at an Away Market.
        self.time = None  # Its latest working time, which it keeps while it is idle.
        self.resting = False
        self.entry = None  # Its book entry, or None while it is idle.
        self.reserve = None
        self.cleared_price = None  # It may display this price even if an away quote locks it.
        self.stepping = False  # True while an Inside Limit order waits at the contra NBBO.
        self.slid_from_price = None  # The away price that Rule 7.31E(a)(2)(C) moved it for.
        self.moved_by_halt = False
        self.sweeping = self.order_type in (Type.ISO, Type.DAY_ISO_ALO)
        self.request = None  # A cancel or replace that waits for routed shares.
        self.cancel_reason = None  # Set if it is to be cancelled once its routes are answered.

    def set_terms(self, terms):
        vars(self).update(asdict(terms), **asdict(terms.instructions))

    @property
    def is_active(self):
        return self.local_qty > 0 and not self.request and not self.cancel_reason


@dataclass(eq=False)
class ReferenceEntry:
    """Shares with one place in the ranking."""

    order: ReferenceOrder
    qty: int
    price: int
    """The price that it ranks at. Only an odd lot has a different working price."""
    display_price: int | None
    category: int
    time: int
    working_price: int


@dataclass(eq=False)
class ReferenceAwayQuote:
    venue: str
    side: int
    price: int
    unrouted_qty: int
    returned_shares: bool = False


@dataclass(eq=False)
class ReferenceRoute:
    route_id: int
    order: ReferenceOrder
    venue: str
    qty: int
    quote: ReferenceAwayQuote | None
    """The away quote that it was routed to, or None for a directed order."""
    recalled: bool = False


@dataclass
class ReferenceBook:
    rules: object
    security: object
    phase: Phase = Phase.CLOSED
    window: DirectedWindow = DirectedWindow.BEFORE_945
    now_ns: int = 0
    halt: object = None
    primary_open: bool = False
    bands: dict = field(default_factory=lambda: {BUY: None, SELL: None})
    """The LULD band that limits each side: the upper one for a buy."""
    short_sale_test: ShortSaleTest = ShortSaleTest.OFF
    short_sale_trigger: object = None
    sales: list = field(default_factory=list)
    off_hours_sale: tuple | None = None
    last_sale: int | None = None

    orders: list = field(default_factory=list)
    held: list = field(default_factory=list)
    traded: list = field(default_factory=list)
    routes: list = field(default_factory=list)
    away: list = field(default_factory=list)
    """Each side of each away quote, oldest first."""
    away_quotes: dict = field(default_factory=dict)
    prices: object = None
    """The best prices as of the last `update_best_prices`."""
    quote_history: list = field(default_factory=list)
    instability: tuple | None = None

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

    def next_number(self, name):
        self.counters[name] += 1
        return self.counters[name]

    def emit(self, event):
        self.events.append(event)

    def entries(self, side):
        """Rule 7.36E: by price, then priority category, then working time."""
        entries = [e for o in self.orders if o.side == side for e in (o.entry, o.reserve) if e]
        return sorted(entries, key=lambda entry: (-side * entry.price, entry.category, entry.time))

    def routed_qty(self, order):
        return sum(route.qty for route in self.routes if route.order is order)

    def leaves(self, order):
        return order.local_qty + self.routed_qty(order)
