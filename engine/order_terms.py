"""Rule 7.31E: what a member asks for. Terms never change; a replace brings new ones."""

from msgspec import Struct

from bumpex.engine.fast_enum import FastEnum
from bumpex.engine.prices import Side
from bumpex.engine.states import Phase

ALL_SESSIONS = frozenset({Phase.EARLY, Phase.CORE, Phase.LATE})
CORE_ONLY = frozenset({Phase.CORE})


class OrderType(FastEnum):
    MARKET = "market"
    LIMIT = "limit"
    INSIDE_LIMIT = "inside_limit"
    NON_DISPLAYED = "non_displayed"
    MPL = "mpl"
    TRACKING = "tracking"
    NON_ROUTABLE = "non_routable"
    ALO = "alo"
    ISO = "iso"
    CROSS = "cross"
    MARKET_PEG = "market_peg"
    PRIMARY_PEG = "primary_peg"
    DISCRETIONARY_PEG = "discretionary_peg"
    Q = "q"
    MOO = "moo"
    LOO = "loo"
    MOC = "moc"
    LOC = "loc"
    IMBALANCE_OFFSET = "imbalance_offset"
    IMBALANCE_ONLY = "imbalance_only"
    CLOSING_EXTENDED = "closing_extended"
    POST_ONLY = "post_only"
    MIDPOINT_POST_ONLY = "midpoint_post_only"
    SUPPLEMENTAL = "supplemental"
    MARKET_MAKER_PEG = "market_maker_peg"
    DAY_ISO_ALO = "day_iso_alo"
    NON_DISPLAYED_ALO = "non_displayed_alo"
    MPL_ALO = "mpl_alo"


class Marking(FastEnum):
    """Regulation SHO's marking of a sale. A buy is LONG."""

    LONG = "long"
    SHORT = "short"
    SHORT_EXEMPT = "short_exempt"


class Directed(FastEnum):
    """Rule 7.31E(f): when the order belongs at the primary listing market, or at an ATS."""

    PRIMARY_ONLY = "primary_only"
    UNTIL_945 = "until_945"
    AFTER_355 = "after_355"
    UNTIL_945_AFTER_355 = "until_945_after_355"
    ATS = "ats"


class SelfTrade(FastEnum):
    """Rule 7.31E(i)."""

    CANCEL_NEWEST = "cancel_newest"
    CANCEL_OLDEST = "cancel_oldest"
    DECREMENT = "decrement"
    CANCEL_BOTH = "cancel_both"


class CancelInstead(FastEnum):
    """When to cancel the order instead of re-pricing it."""

    AT_BANDS = "at_bands"
    ALWAYS = "always"


class Instructions(Struct, frozen=True, array_like=True, cache_hash=True, gc=False):
    """The order type and its modifiers. Orders that are alike share one of these."""

    firm: str
    order_type: OrderType = OrderType.LIMIT
    sessions: frozenset[Phase] = ALL_SESSIONS
    marking: Marking = Marking.LONG
    ioc: bool = False
    routable_ioc: bool = False
    display_qty: int = 0
    """A Reserve order's display size."""
    min_qty: int = 0
    """The minimum trade size."""
    min_fill: bool = False
    """On arrival, each contra order must meet `min_qty` alone."""
    offset: int = 0
    trade_at_iso: bool = False
    directed: Directed | None = None
    proactive: bool = False
    self_trade: SelfTrade | None = None
    desk: str = ""
    """The desk narrows self-trade prevention to one part of the firm."""
    cancel_instead: CancelInstead | None = None
    attributed: bool = False
    good_till_cancelled: bool = False
    non_display_remove: bool = False
    """The order trades, as the taker, with an ALO order that locks its undisplayed price."""
    client_id: str = ""
    """If set, self-trade prevention compares this, and neither the firm nor the desk."""


class Terms(Struct, frozen=True, array_like=True, gc=False):
    symbol: str
    side: Side
    qty: int
    """The whole size, counting shares that have already traded."""
    limit: int | None
    instructions: Instructions
