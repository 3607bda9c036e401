"""The client's orders, as its requests and the exchange's reports show them."""

from dataclasses import dataclass, field

from bumpex.engine.prices import parse_price
from bumpex.server.testing.certify.observe.reaction_checks import WatchedMessage
from bumpex.server.testing.certify.observe.wire_line import SavedLine, WireLine

MAX_REMEMBERED_LEAVES = 16


@dataclass(slots=True, eq=False)
class ClientOrder:
    entry: SavedLine
    cl_ord_id: str
    """The ClOrdID that stands: that of the order, or of its latest accepted replace."""
    symbol: str
    sign: int
    qty: int
    price: int | None
    is_immediate: bool
    active_ns: int
    """When the client last sent a request for it."""
    order_id: str | None = None
    acknowledged_at: int = 0
    """The `delivery` of the report that first gave `order_id`."""
    fill: SavedLine | None = None
    """Its first fill."""
    leaves_values: tuple[int, ...] = ()
    """The LeavesQty after each of its latest fills."""
    replaces_pending: int = 0
    closed_by: WatchedMessage | None = None
    filled_by: WatchedMessage | None = None
    """The last fill. It differs from `closed_by` once a cancel has been rejected as too late."""
    closing_case: str = ""
    """The case that a request for the closed order counts against."""
    replace_reject: SavedLine | None = None
    """Set from a replace's rejection until the client's next request."""


@dataclass(slots=True, eq=False)
class ClientRequest:
    """An order, a cancel or a replace."""

    order: ClientOrder
    line: SavedLine
    msg_type: str
    qty: int
    price: int | None
    cases: list[str] = field(default_factory=list)
    """The cases that pass if the exchange accepts it."""
    superseded_by: SavedLine | None = None
    """The report after which its ClOrdID no longer names the order."""
    is_rejected: bool = False
    is_late: bool = False
    """True if it was sent after the client's engine had read that the order was closed."""


def price_value(line: WireLine, tag: int) -> int | None:
    try:
        return parse_price(line.message[tag]) if tag in line.message else None
    except ValueError:
        return None


def shares_value(line: WireLine, tag: int) -> int:
    """FIX lets a quantity have decimals, as in 100.0."""
    whole = line.message.get(tag, "").partition(".")[0]
    return int(whole) if whole.isascii() and whole.isdigit() and len(whole) < 19 else 0


def is_irregular(qty: int) -> bool:
    """Whether a size is unlikely to be chosen, so that it must have been worked out from fills."""
    return bool(qty % 10 and qty % 25)
