"""Events that are not public: reports to an order's owner, and work for the router."""

from msgspec import Struct

from bumpex.engine.choice import Choice
from bumpex.engine.prices import Side
from bumpex.engine.publications import Publication
from bumpex.engine.reasons import Cause
from bumpex.engine.states import Phase


class Liquidity(Choice):
    ADDED = "added"
    REMOVED = "removed"
    ROUTED = "routed"
    CROSSED = "crossed"
    AUCTION = "auction"


ADDED, REMOVED = Liquidity.ADDED, Liquidity.REMOVED


class Report(Struct, gc=False):
    ref: int


class Accepted(Report):
    order_id: int
    repriced: int | None = None
    """Its limit, if the venue changed that on entry."""


class Rejected(Report):
    cause: Cause


class Filled(Report):
    price: int
    qty: int
    leaves: int
    trade_id: int
    """0 for a fill at an Away Market."""
    liquidity: Liquidity
    venue: str


class Cancelled(Report):
    """The order is over. This also answers a cancel or replace that is waiting."""

    cause: Cause


class Decremented(Report):
    """Self-trade prevention took `qty` shares off the order."""

    qty: int
    leaves: int
    cause: Cause


class Replaced(Report):
    order_id: int
    leaves: int


class Replenished(Report):
    """A Reserve order shows a new slice, under a new order id."""

    order_id: int


class RequestPending(Report):
    """A cancel or replace waits for shares that are at an Away Market, or for an auction."""


class RequestRejected(Report):
    cause: Cause


class Routed(Struct, gc=False):
    route_id: int
    symbol: str
    venue: str
    side: Side
    price: int | None
    qty: int
    directed: bool = False
    """For the primary listing market under Rule 7.31E(f), rather than a sweep of a quote."""
    ioc: bool = True
    waits_for: Phase | None = None
    """An auction-only order trades once, at the start of this session or the end of a halt."""


class Recalled(Struct, gc=False):
    """Asks the primary listing market to send back what is left of a directed order."""

    route_id: int
    symbol: str


class WakeAt(Struct, gc=False):
    """The engine has no clock, so it asks for a Recheck at a market time."""

    symbol: str
    time_ns: int


class AuctionExtended(Struct, gc=False):
    symbol: str
    until_ns: int


Event = Report | Publication | Routed | Recalled | WakeAt | AuctionExtended
