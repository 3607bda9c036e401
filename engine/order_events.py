"""Events that are not public: reports to an order's owner, and work for the router."""

from msgspec import Struct

from bumpex.engine.fast_enum import FastEnum
from bumpex.engine.market_events import MarketEvent
from bumpex.engine.prices import Side
from bumpex.engine.reasons import Cause
from bumpex.engine.states import Phase


class Liquidity(FastEnum):
    ADDED = "added"
    REMOVED = "removed"
    ROUTED = "routed"
    CROSSED = "crossed"
    AUCTION = "auction"


ADDED, REMOVED = Liquidity.ADDED, Liquidity.REMOVED


class OrderEvent(Struct, gc=False):
    ref: int


class Accepted(OrderEvent):
    order_id: int
    repriced: int | None = None
    """The order's new limit, if the venue changed it on entry."""


class Rejected(OrderEvent):
    cause: Cause


class Filled(OrderEvent):
    price: int
    qty: int
    leaves: int
    trade_id: int
    """The trade id is 0 for a fill at an Away Market."""
    liquidity: Liquidity
    venue: str


class Cancelled(OrderEvent):
    """The order is cancelled. This also answers a pending cancel or replace."""

    cause: Cause


class Decremented(OrderEvent):
    """Self-trade prevention took `qty` shares off the order."""

    qty: int
    leaves: int
    cause: Cause


class Replaced(OrderEvent):
    order_id: int
    leaves: int


class Replenished(OrderEvent):
    """A Reserve order's displayed part was refilled, under a new order id."""

    order_id: int


class RequestPending(OrderEvent):
    """A cancel or replace waits for shares that are at an Away Market, or for an auction."""


class RequestRejected(OrderEvent):
    cause: Cause


class Routed(Struct, gc=False):
    route_id: int
    symbol: str
    venue: str
    side: Side
    price: int | None
    qty: int
    directed: bool = False
    """True for an order sent to the primary market (Rule 7.31E(f)), False for a sweep."""
    ioc: bool = True
    waits_for: Phase | None = None
    """An auction-only order trades once, at the start of this session or the end of a halt."""


class Recalled(Struct, gc=False):
    """Asks the primary listing market to return what is left of a directed order."""

    route_id: int
    symbol: str


class RecheckRequested(Struct, gc=False):
    """The engine has no clock, so it asks for a Recheck at a market time."""

    symbol: str
    time_ns: int


class AuctionExtended(Struct, gc=False):
    symbol: str
    until_ns: int


EngineEvent = OrderEvent | MarketEvent | Routed | Recalled | RecheckRequested | AuctionExtended
