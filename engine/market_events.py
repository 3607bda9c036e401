"""Events that the whole market may see. The feeds are built from these alone.

Nothing here names an undisplayed order, its size or its price until it trades.
"""

from typing import NamedTuple

from msgspec import Struct

from bumpex.engine.prices import Side
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction, HaltReason, Phase, ReopeningStatus, ShortSaleTest


class Quote(Struct, frozen=True, array_like=True, gc=False):
    """One venue's best bid and offer. An empty side has no price and a size of 0."""

    bid: int | None = None
    bid_size: int = 0
    ask: int | None = None
    ask_size: int = 0

    def price(self, side: Side) -> int | None:
        return self.bid if side > 0 else self.ask

    def size(self, side: Side) -> int:
        return self.bid_size if side > 0 else self.ask_size


class MarketEvent(Struct, gc=False):
    pass


class DayStarted(MarketEvent):
    """A new trading day. Every book is empty, and the phase is CLOSED until it changes."""

    securities: tuple[Security, ...]


class SecurityListed(MarketEvent):
    """A symbol has been added since the day started. Its book is empty."""

    security: Security


class DayEnded(MarketEvent):
    pass


class PhaseChanged(MarketEvent):
    phase: Phase


class OrderAdded(MarketEvent):
    symbol: str
    order_id: int
    side: Side
    price: int
    qty: int
    firm: str = ""
    """Empty unless the order is attributed."""


class OrderModified(MarketEvent):
    """A displayed order changed its price or size, and kept its id."""

    symbol: str
    order_id: int
    side: Side
    price: int
    qty: int
    lost_place: bool


class OrderReplaced(MarketEvent):
    symbol: str
    order_id: int
    new_order_id: int
    side: Side
    price: int
    qty: int


class OrderRemoved(MarketEvent):
    """A displayed order left the book other than by trading in full."""

    symbol: str
    order_id: int


class Traded(MarketEvent):
    """A trade on this exchange."""

    symbol: str
    trade_id: int
    price: int
    qty: int
    order_id: int | None
    """The resting order's id, if the shares that traded were displayed."""
    sweep: bool = False
    """The incoming order was an intermarket sweep."""
    exempt: bool = False
    """Whether Rule 611 of Regulation NMS excepts the trade: a sweep, or a crossed PBBO."""


class TradeBusted(MarketEvent):
    symbol: str
    trade_id: int


class TradeCorrected(MarketEvent):
    symbol: str
    trade_id: int
    price: int
    qty: int


class QuoteChanged(MarketEvent):
    """The protected quote of this exchange or of an Away Market, in whole round lots."""

    symbol: str
    venue: str
    quote: Quote


class AwayTraded(MarketEvent):
    symbol: str
    venue: str
    price: int
    qty: int
    sweep: bool = False


class Halted(MarketEvent):
    """A halt began. It also clears every venue's quote in the symbol, with no QuoteChanged."""

    symbol: str
    reason: HaltReason


class Resumed(MarketEvent):
    symbol: str


class BandsChanged(MarketEvent):
    """Rule 7.11E: new price bands. Both are None when the bands are withdrawn."""

    symbol: str
    lower: int | None
    upper: int | None


class LimitStateChanged(MarketEvent):
    """`side` is BUY when the NBB is on the upper band, SELL when the NBO is on the lower."""

    symbol: str
    side: Side | None


class ShortSaleTestChanged(MarketEvent):
    """The venue, price and size are those of the triggering trade, if there was one."""

    symbol: str
    state: ShortSaleTest
    venue: str = ""
    price: int = 0
    qty: int = 0


class CircuitBreakerTripped(MarketEvent):
    """Rule 7.12E: a market-wide circuit breaker tripped. A Halted follows for each symbol."""

    level: int


class Indication(NamedTuple):
    """What an auction would do if it ran now. A price that does not exist is None."""

    auction: Auction
    reference: int | None
    price: int | None
    """NYSE's Indicative Match Price, or Nasdaq's Near Clearing Price."""
    paired: int
    imbalance: int
    side: Side | None
    market_imbalance: int = 0
    lower_collar: int | None = None
    upper_collar: int | None = None
    far_price: int | None = None
    """Nasdaq's clearing price of the auction-only orders alone."""
    time_ns: int | None = None
    """When the auction is due, if that is known."""
    frozen: bool = False
    extensions: int = 0


class ImbalanceChanged(MarketEvent):
    symbol: str
    indication: Indication
    reopening: ReopeningStatus | None = None
    """None for a scheduled auction, which always runs."""


class AuctionCollarsSet(MarketEvent):
    """The collars of the auction that will end an LULD pause: at its start, and when extended."""

    symbol: str
    reference: int
    lower: int
    upper: int
    extensions: int


class AuctionPrint(MarketEvent):
    """An auction's one print. Its AuctionFills follow. With no shares, the price is 0."""

    symbol: str
    auction: Auction
    cross_id: int
    """Cross ids come from the same counter as trade ids."""
    price: int
    qty: int


class AuctionFill(MarketEvent):
    """One buy and one sell that an auction paired. It adds nothing to the printed volume."""

    symbol: str
    auction: Auction
    trade_id: int
    price: int
    qty: int
    order_ids: tuple[int, ...]
    """The ids of whichever of the two orders traded displayed shares."""


class CrossCorrected(MarketEvent):
    """The shares left in an auction's print. It follows the TradeBusted of one of its fills."""

    symbol: str
    cross_id: int
    qty: int


class OfficialPrice(MarketEvent):
    """The listing market's opening or closing price."""

    symbol: str
    closing: bool
    price: int
