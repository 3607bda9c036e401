"""The commands that the engine accepts.

`ref` is the sender's own number for an order. It stays the same through replaces, while the
exchange's order id changes, and every event about the order carries it.
"""

from msgspec import Struct

from bumpex.engine.market_events import Quote
from bumpex.engine.order_terms import Terms
from bumpex.engine.prices import Side
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction, DirectedWindow, HaltReason, Phase, ShortSaleTest


class Command(Struct, gc=False):
    pass


class StartDay(Command):
    """Starts a trading day. It is the first command of all, or it follows EndDay."""

    securities: tuple[Security, ...]


class EndDay(Command):
    pass


class EndSession(Command):
    """Expires the orders that are not valid in `next_phase`, as SetPhase would.

    It lets the price bands change after one session's orders expire and before the next's enter.
    """

    next_phase: Phase


class SetPhase(Command):
    phase: Phase


class SetDirectedWindow(Command):
    window: DirectedWindow


class HaltMarketWide(Command):
    level: int


class SymbolCommand(Command):
    symbol: str


class ListSecurity(SymbolCommand):
    """Adds a symbol to the day that is under way."""

    security: Security


class RouterSplit(Struct, frozen=True, gc=False):
    """How a router in front of the book has split an order that it has already accepted."""

    order_id: int
    route_id: int
    away: int
    """The shares sent to Away Markets. The router reports on them by RouteReply to `route_id`."""


class Enter(SymbolCommand):
    ref: int
    terms: Terms
    split: RouterSplit | None = None


class Cancel(SymbolCommand):
    ref: int
    forced: bool = False
    """True for the exchange's own cancel, which no freeze or cut-off rejects or queues."""


class Replace(SymbolCommand):
    ref: int
    terms: Terms
    renews: bool = False
    """Gives the order a new working time and order id, even if its terms would keep priority."""


class RouteReply(SymbolCommand):
    """An Away Market's reply to a routed order: the shares filled, and the shares returned."""

    route_id: int
    filled: int
    price: int
    returned: int


class AwayQuote(SymbolCommand):
    venue: str
    quote: Quote


class AwayTrade(SymbolCommand):
    venue: str
    price: int
    qty: int
    sweep: bool = False


class Halt(SymbolCommand):
    reason: HaltReason


class Resume(SymbolCommand):
    pass


class SetBands(SymbolCommand):
    lower: int | None
    upper: int | None


class SetShortSaleTest(SymbolCommand):
    state: ShortSaleTest


class Bust(SymbolCommand):
    trade_id: int
    qty: int = 0
    """The trade's shares. If it was an auction's fill, they come off the auction's print."""


class Correct(SymbolCommand):
    """Restates a trade of continuous trading, at this price and size."""

    trade_id: int
    price: int
    qty: int


class Recheck(SymbolCommand):
    """Re-prices and uncrosses the book, after time or the router has changed what may trade."""


class ScheduleAuctions(Command):
    """Sets today's auction times, from which the freezes and cut-offs are counted."""

    times: dict[Auction, int]


class ScheduleReopening(SymbolCommand):
    """Sets the terms of a halted symbol's reopening. It follows a Halt."""

    due_ns: int | None = None
    reference: int | None = None
    paused_side: Side | None = None
    at_the_close: bool = False


class PublishImbalance(SymbolCommand):
    changed: bool = True
    """False promises that no command has changed the symbol since the last PublishImbalance."""


class RunAuction(SymbolCommand):
    """Runs an auction and begins the Auction Processing Period, unless the venue postpones it."""

    auction: Auction
    forced: bool = False


class FinishAuction(SymbolCommand):
    """Ends the Auction Processing Period."""
