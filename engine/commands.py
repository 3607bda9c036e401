"""What the engine can be told.

`ref` is the sender's own number for an order. It stays the same through replaces, while the
exchange's order id changes, and every report about the order carries it.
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
    """Follows EndDay, or comes first of all."""

    securities: tuple[Security, ...]


class EndDay(Command):
    pass


class EndSession(Command):
    """Expires the orders that cannot live in `next_phase`, as SetPhase would.

    It lets the price bands change after one session's orders have gone and before the next's enter.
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


class RouterSplit(Struct, frozen=True, gc=False):
    """What a router before the book has done with an order that it has already accepted."""

    order_id: int
    route_id: int
    away: int
    """Shares that it has sent to Away Markets. It settles them by RouteReply, under `route_id`."""


class Enter(SymbolCommand):
    ref: int
    terms: Terms
    split: RouterSplit | None = None


class Cancel(SymbolCommand):
    ref: int
    forced: bool = False
    """The exchange's own cancel, which no freeze or cut-off refuses or holds."""


class Replace(SymbolCommand):
    ref: int
    terms: Terms
    renews: bool = False
    """It gets a new time and order id even if its terms would let it keep them."""


class RouteReply(SymbolCommand):
    """An Away Market's answer about a routed order: shares it filled, and shares it sends back."""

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
    """Its shares, which come off the print if it was part of an auction."""


class Recheck(SymbolCommand):
    """The answer to a WakeAt."""


class ScheduleAuctions(Command):
    """Today's times, from which the freezes and cut-offs are counted."""

    times: dict[Auction, int]


class ScheduleReopening(SymbolCommand):
    """Follows a Halt."""

    due_ns: int | None = None
    reference: int | None = None
    paused_side: Side | None = None
    at_the_close: bool = False


class PublishImbalance(SymbolCommand):
    changed: bool = True
    """False vouches that no command has touched the symbol since the last one."""


class RunAuction(SymbolCommand):
    """Unless the venue's rules put it off, this begins the Auction Processing Period."""

    auction: Auction
    forced: bool = False


class FinishAuction(SymbolCommand):
    """Ends the Auction Processing Period."""
