"""What every order type says about itself: how it is admitted, priced and allowed to trade.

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


class OrderTypeRules:
    name: str
    rule: str
    modifiers: frozenset[Modifier] = frozenset()
    sessions = ALL_SESSIONS
    has_limit_price = True
    is_routable = False
    walks_nbbo = False
    """It takes one NBBO price at a time, and works again whenever the NBBO changes."""
    is_iso = False
    """The sender has taken the away quotes, so they do not bind it on arrival."""
    at_midpoint = False
    has_discretion = False
    aggregates_size = False
    """Its size counts together with that of its like, for an order that is about to route."""
    accepted_in_halt = True
    accepted_before_ipo = True
    joins_auctions = False
    """Rule 7.35E: it takes part in auctions as well as in continuous trading."""
    only_auctions: frozenset[Auction] = frozenset()
    """The auctions that it waits for, if it trades in nothing else."""
    after_auction: "OrderTypeRules | None" = None
    """What is left of it after its auction, if that is not cancelled."""

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        """Refuses an order on entry, even one that will wait for its session."""
        return None

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        """Refuses an order that is about to trade, given the quotes."""
        return None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        """The most aggressive price that it takes on arrival. None if it takes nothing."""
        return cap

    def can_take_at(self, market: SymbolBook, order: Order, price: int) -> bool:
        """Whether it may be the taker at a price within its reach."""
        return True

    def can_provide_to(self, market: SymbolBook, resting: BookEntry, incoming: Order) -> bool:
        """Whether it may be the maker for this taker."""
        return True

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        """Where it rests. None leaves it idle, and a Cause cancels it."""
        raise NotImplementedError

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        """Why it has just been placed away from `cap`."""
        return PriceBasis.CONTRA_QUOTE, market.pbbo[order.side.contra], self.rule

    def explain_idle(self, market: SymbolBook, order: Order) -> str:
        """Why it has just been left with no place."""
        if market.locked_or_crossed:
            return "the PBBO is locked or crossed"
        if None in market.pbbo.values():
            return "the PBBO lacks a side"
        return "the price that it follows is beyond its limit"

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        """The gauges whose movement calls for placing it again."""
        return ()

    def working_price(self, market: SymbolBook, entry: BookEntry) -> int | None:
        """The price at which a resting entry can trade now, for those who watch the book."""
        return entry.working_price

    def can_trade(self, market: SymbolBook) -> bool:
        """Whether it may trade while it rests."""
        return True


def undisplayed_at(working_price: int) -> Placement:
    return Placement(working_price, None, NON_DISPLAY)


def threshold_inside_limit(order: Order) -> int:
    """The threshold of an order that a quote at its very limit leaves where it is."""
    return (INFINITY if order.limit is None else order.side * order.limit) - 1
