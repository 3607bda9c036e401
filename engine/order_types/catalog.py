"""Every order type, and the modifiers that each may carry."""

from functools import lru_cache

from bumpex.engine.order_types import auction_only, nasdaq
from bumpex.engine.order_types.cross import Cross
from bumpex.engine.order_types.inside_limit import InsideLimit
from bumpex.engine.order_types.kind import Kind, Modifier
from bumpex.engine.order_types.limit import Limit
from bumpex.engine.order_types.market_order import MarketOrder
from bumpex.engine.order_types.non_routable import (
    AddLiquidityOnly,
    IntermarketSweep,
    NonRoutable,
    QOrder,
)
from bumpex.engine.order_types.pegged import DiscretionaryPegged, MarketPegged, PrimaryPegged
from bumpex.engine.order_types.undisplayed import MidpointLiquidity, NonDisplayed, Tracking
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.terms import ALL_SESSIONS, CORE_ONLY, Directed, Instructions, OrderType

KINDS: dict[OrderType, Kind] = {
    OrderType.MARKET: MarketOrder(),
    OrderType.LIMIT: Limit(),
    OrderType.INSIDE_LIMIT: InsideLimit(),
    OrderType.NON_DISPLAYED: NonDisplayed(),
    OrderType.MPL: MidpointLiquidity(),
    OrderType.TRACKING: Tracking(),
    OrderType.NON_ROUTABLE: NonRoutable(),
    OrderType.ALO: AddLiquidityOnly(),
    OrderType.ISO: IntermarketSweep(),
    OrderType.CROSS: Cross(),
    OrderType.MARKET_PEG: MarketPegged(),
    OrderType.PRIMARY_PEG: PrimaryPegged(),
    OrderType.DISCRETIONARY_PEG: DiscretionaryPegged(),
    OrderType.Q: QOrder(),
    OrderType.MOO: auction_only.MarketOnOpen(),
    OrderType.LOO: auction_only.LimitOnOpen(),
    OrderType.MOC: auction_only.MarketOnClose(),
    OrderType.LOC: auction_only.LimitOnClose(),
    OrderType.IMBALANCE_OFFSET: auction_only.ImbalanceOffset(),
    OrderType.IMBALANCE_ONLY: nasdaq.ImbalanceOnly(),
    OrderType.CLOSING_EXTENDED: nasdaq.ClosingExtended(),
    OrderType.POST_ONLY: nasdaq.PostOnly(),
    OrderType.MIDPOINT_POST_ONLY: nasdaq.MidpointPostOnly(),
    OrderType.SUPPLEMENTAL: nasdaq.Supplemental(),
    OrderType.MARKET_MAKER_PEG: nasdaq.MarketMakerPeg(),
}

_REASONS = {
    Modifier.IOC: Reason.INVALID_TIME_IN_FORCE,
    Modifier.ROUTABLE_IOC: Reason.INVALID_TIME_IN_FORCE,
    Modifier.RESERVE: Reason.INVALID_MAX_FLOOR,
    Modifier.MIN_QTY: Reason.INVALID_MIN_QTY,
    Modifier.OFFSET: Reason.INVALID_OFFSET,
    Modifier.PRIMARY_ONLY: Reason.INVALID_ROUTING,
    Modifier.PRIMARY_PART_DAY: Reason.INVALID_ROUTING,
    Modifier.PROACTIVE: Reason.INVALID_PROACTIVE,
}

_CLASHES = (
    (Modifier.RESERVE, Modifier.IOC),
    (Modifier.RESERVE, Modifier.ROUTABLE_IOC),
    (Modifier.RESERVE, Modifier.PRIMARY_ONLY),
    (Modifier.MIN_QTY, Modifier.ROUTABLE_IOC),
    (Modifier.MIN_QTY, Modifier.PRIMARY_ONLY),
    (Modifier.PRIMARY_PART_DAY, Modifier.IOC),
    (Modifier.PRIMARY_PART_DAY, Modifier.ROUTABLE_IOC),
    (Modifier.PROACTIVE, Modifier.IOC),
    (Modifier.PROACTIVE, Modifier.ROUTABLE_IOC),
    (Modifier.PROACTIVE, Modifier.PRIMARY_ONLY),
)


def _modifiers(asked: Instructions) -> list[Modifier]:
    present = {
        Modifier.IOC: asked.ioc and not asked.routable_ioc,
        Modifier.ROUTABLE_IOC: asked.routable_ioc,
        Modifier.RESERVE: asked.display_qty,
        Modifier.MIN_QTY: asked.min_qty,
        Modifier.OFFSET: asked.offset,
        Modifier.PRIMARY_ONLY: asked.directed is Directed.PRIMARY_ONLY,
        Modifier.PRIMARY_PART_DAY: asked.directed not in (None, Directed.PRIMARY_ONLY),
        Modifier.PROACTIVE: asked.proactive,
    }
    return [modifier for modifier, value in present.items() if value]


@lru_cache(maxsize=4096)
def classify(asked: Instructions) -> tuple[Kind, Cause | None]:
    """The order type, and what is wrong with the combination whatever the market's state."""
    kind = KINDS[asked.order_type]
    return kind, _fault(kind, asked, _modifiers(asked))


def _fault(kind: Kind, asked: Instructions, modifiers: list[Modifier]) -> Cause | None:
    for modifier in modifiers:
        if modifier not in kind.modifiers:
            detail = f"{modifier.value} does not go with {kind.name} orders (Rule {kind.rule})"
            return Cause(_REASONS[modifier], detail)
    for first, second in _CLASHES:
        if first in modifiers and second in modifiers:
            return Cause(_REASONS[first], f"{first.value} does not go with {second.value}")
    if asked.min_qty and isinstance(kind, Limit) and not asked.ioc:
        detail = "a displayed order with a minimum trade size must be IOC (Rule 7.31E(i))"
        return Cause(Reason.INVALID_MIN_QTY, detail)
    if asked.sessions == ALL_SESSIONS - CORE_ONLY:
        return Cause(Reason.INVALID_SESSION, "its sessions must be consecutive (Rule 7.34E)")
    primary_only = Modifier.PRIMARY_ONLY in modifiers
    if not asked.sessions <= (CORE_ONLY if primary_only else kind.sessions):
        name = Modifier.PRIMARY_ONLY.value if primary_only else kind.name
        detail = f"{name} orders are for the core session only (Rule 7.34E)"
        return Cause(Reason.INVALID_SESSION, detail)
    return None
