"""Rule 7.35E: one symbol's auction state, which lasts from one command to the next."""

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
    """An IPO's price, or the price band at which a trading pause began."""
    paused_side: Side | None = None
    widened: dict[Side, int] = field(default_factory=dict)
    """How many times each side's collar has been widened by an extension."""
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
    """Orders that arrived during a freeze, and may only offset an imbalance."""
    last_indication: Indication | None = None
    reopening: Reopening = field(default_factory=Reopening)
    first_reference: int | None = None
    """Nasdaq's First Reference Price, which caps a late LOC order."""
    first_reference_taken: bool = False
    prints: dict[int, tuple[int, int]] = field(default_factory=dict)
    """Today's auction prints by cross id: the last fill's trade id, and the unbusted shares."""
