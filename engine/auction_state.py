"""What one symbol's auctions remember from one command to the next."""

from dataclasses import dataclass, field

from bumpex.engine.commands import Cancel, Replace
from bumpex.engine.market_events import Indication
from bumpex.engine.order import Order
from bumpex.engine.prices import Side
from bumpex.engine.states import Auction


@dataclass(slots=True)
class Reopening:
    """The terms on which a halted symbol will trade again."""

    due_ns: int | None = None
    reference: int | None = None
    """An IPO's price, or the band that a pause began at."""
    paused_side: Side | None = None
    widened: dict[Side, int] = field(default_factory=dict)
    extensions: int = 0
    at_the_close: bool = False


@dataclass(slots=True)
class SymbolAuctionState:
    awaited: Auction | None = None
    """The auction that an option series needs before it can trade."""
    processing: Auction | None = None
    processing_since: int = 0
    """The last working time before the Auction Processing Period."""
    is_reopening: bool = False
    """Whether the auction that is being processed ended a halt."""
    queued_requests: dict[Order, Cancel | Replace] = field(default_factory=dict)
    """Requests that wait for the auction to end. Their orders still take part in it."""
    freeze_orders: set[Order] = field(default_factory=set)
    """Orders that came during a freeze, and may only offset an imbalance."""
    last_indication: Indication | None = None
    reopening: Reopening = field(default_factory=Reopening)
    first_reference: int | None = None
    first_reference_taken: bool = False
    prints: dict[int, tuple[int, int]] = field(default_factory=dict)
    """By the id of each print today: its last fill's trade id, and the shares that stand."""
