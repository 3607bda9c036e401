"""Rule 7.31E: the interface of an order type: how an order is validated, priced and matched.

`cap` is the order's limit as tightened by the price bands and the short sale price test. A type
treats it as the limit, and so needs to know about neither.
"""

from enum import Enum

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import ALL_SESSIONS
from bumpex.engine.placement import NON_DISPLAY, Placement
from bumpex.engine.prices import INFINITY
from bumpex.engine.reasons import Cause
from bumpex.engine.reprice_index import RepriceTrigger
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook


class Modifier(Enum):
    IOC = "IOC"
    ROUTABLE_IOC = "Routable IOC"
    RESERVE = "Reserve"
    MIN_QTY = "a minimum trade size"
    OFFSET = "an offset"
    PRIMARY_ONLY = "Primary Only"
    PRIMARY_PART_DAY = "Primary Until 9:45 or After 3:55"
    PROACTIVE = "Proactive if Locked/Crossed"
    NON_DISPLAY_REMOVE = "Non-Display Remove"
    ATS = "a route to an ATS"


class OrderTypeRules:
    name: str
    rule: str
    modifiers: frozenset[Modifier] = frozenset()
    sessions = ALL_SESSIONS
    has_limit_price = True
    is_routable = False
    walks_nbbo = False
    """The order takes one NBBO price at a time, and tries again whenever the NBBO changes."""
    is_iso = False
    """The sender has swept the away quotes, so they do not bind the order on arrival."""
    at_midpoint = False
    has_discretion = False
    crosses_as_odd_lot = False
    """Rule 7.38E(b)(1): as an odd lot in a crossed PBBO, it works at its own side's quote even if
    it is not in category 2. A peg, an MPL or an ALO order keeps its own rule's price."""
    aggregates_size = False
    """Orders of this type add their sizes together to match an order that is about to route."""
    accepted_in_halt = True
    accepted_before_ipo = True
    joins_auctions = False
    """Rule 7.35E: the order takes part in auctions as well as in continuous trading."""
    only_auctions: frozenset[Auction] = frozenset()
    """The auctions that an auction-only order waits for. Empty for any other order."""
    after_auction: OrderTypeRules | None = None
    """The type that the remainder takes after its auction. None cancels the remainder."""

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        """Refuses an order on entry, even one that will wait for its session."""
        return None

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        """Refuses an order that is about to trade, given the quotes."""
        return None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        """The most aggressive price that the order takes on arrival. None if it takes nothing."""
        return cap

    def can_take_at(self, market: SymbolBook, order: Order, price: int) -> bool:
        """Whether the order may remove liquidity at a price within its take limit."""
        return True

    def can_provide_to(self, market: SymbolBook, resting: BookEntry, incoming: Order) -> bool:
        """Whether the resting order may provide liquidity to this incoming order."""
        return True

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        """Where the order rests. None leaves it idle, off the book, and a Cause cancels it."""
        raise NotImplementedError

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        """Why `place` has just priced the order away from `cap`, for the audit trail."""
        return PriceBasis.CONTRA_QUOTE, market.pbbo[order.side.contra], self.rule

    def explain_idle(self, market: SymbolBook, order: Order) -> str:
        """Why `place` has just left the order idle, for the audit trail."""
        if market.locked_or_crossed:
            return "the PBBO is locked or crossed"
        if None in market.pbbo.values():
            return "the PBBO lacks a side"
        return "the price that it follows is beyond its limit"

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        """The reference prices, each with a threshold, whose changes re-price the order."""
        return ()

    def working_price(self, market: SymbolBook, entry: BookEntry) -> int | None:
        """The price at which a resting entry can trade at present, for views of the book."""
        return entry.working_price

    def can_trade(self, market: SymbolBook) -> bool:
        """Whether resting orders of this type may trade at the current quotes."""
        return True


def undisplayed_at(working_price: int) -> Placement:
    return Placement(working_price, None, NON_DISPLAY)


def threshold_inside_limit(order: Order) -> int:
    """The re-price threshold of an order that a quote exactly at its limit does not move."""
    return (INFINITY if order.limit is None else order.side * order.limit) - 1
