"""Rule 7.31E: every order type, and the modifiers that each may carry."""

from functools import lru_cache

from bumpex.engine.order_terms import ALL_SESSIONS, CORE_ONLY, Directed, Instructions, OrderType
from bumpex.engine.order_types import add_liquidity, auction_only, nasdaq
from bumpex.engine.order_types.base import Modifier, OrderTypeRules
from bumpex.engine.order_types.cross import CrossOrder
from bumpex.engine.order_types.inside_limit import InsideLimit
from bumpex.engine.order_types.limit import LimitOrder
from bumpex.engine.order_types.market_order import MarketOrder
from bumpex.engine.order_types.midpoint_liquidity import MidpointLiquidity
from bumpex.engine.order_types.non_displayed import NonDisplayed
from bumpex.engine.order_types.non_routable import AddLiquidityOnly, IntermarketSweep, NonRoutable
from bumpex.engine.order_types.pegged import DiscretionaryPegged, MarketPegged, PrimaryPegged
from bumpex.engine.order_types.q_order import QOrder
from bumpex.engine.order_types.tracking import TrackingOrder
from bumpex.engine.reasons import Cause, Reason

ORDER_TYPE_RULES: dict[OrderType, OrderTypeRules] = {
    OrderType.MARKET: MarketOrder(),
    OrderType.LIMIT: LimitOrder(),
    OrderType.INSIDE_LIMIT: InsideLimit(),
    OrderType.NON_DISPLAYED: NonDisplayed(),
    OrderType.MPL: MidpointLiquidity(),
    OrderType.TRACKING: TrackingOrder(),
    OrderType.NON_ROUTABLE: NonRoutable(),
    OrderType.ALO: AddLiquidityOnly(),
    OrderType.ISO: IntermarketSweep(),
    OrderType.CROSS: CrossOrder(),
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
    OrderType.SUPPLEMENTAL: nasdaq.SupplementalOrder(),
    OrderType.MARKET_MAKER_PEG: nasdaq.MarketMakerPeg(),
    OrderType.DAY_ISO_ALO: add_liquidity.DayIsoAlo(),
    OrderType.NON_DISPLAYED_ALO: add_liquidity.NonDisplayedAlo(),
    OrderType.MPL_ALO: add_liquidity.MidpointAlo(),
}

_MODIFIER_REJECT_REASONS = {
    Modifier.IOC: Reason.INVALID_TIME_IN_FORCE,
    Modifier.ROUTABLE_IOC: Reason.INVALID_TIME_IN_FORCE,
    Modifier.RESERVE: Reason.INVALID_MAX_FLOOR,
    Modifier.MIN_QTY: Reason.INVALID_MIN_QTY,
    Modifier.OFFSET: Reason.INVALID_OFFSET,
    Modifier.PRIMARY_ONLY: Reason.INVALID_ROUTING,
    Modifier.PRIMARY_PART_DAY: Reason.INVALID_ROUTING,
    Modifier.PROACTIVE: Reason.INVALID_PROACTIVE,
    Modifier.NON_DISPLAY_REMOVE: Reason.INVALID_PROACTIVE,
    Modifier.ATS: Reason.INVALID_ROUTING,
}

_INCOMPATIBLE_MODIFIERS = (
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
    (Modifier.NON_DISPLAY_REMOVE, Modifier.IOC),
    (Modifier.RESERVE, Modifier.ATS),
    (Modifier.MIN_QTY, Modifier.ATS),
    (Modifier.PROACTIVE, Modifier.ATS),
)
_PART_DAY = (Directed.UNTIL_945, Directed.AFTER_355, Directed.UNTIL_945_AFTER_355)


def _modifiers_of(instructions: Instructions) -> list[Modifier]:
    present = {
        Modifier.IOC: instructions.ioc and not instructions.routable_ioc,
        Modifier.ROUTABLE_IOC: instructions.routable_ioc,
        Modifier.RESERVE: instructions.display_qty,
        Modifier.MIN_QTY: instructions.min_qty,
        Modifier.OFFSET: instructions.offset,
        Modifier.PRIMARY_ONLY: instructions.directed is Directed.PRIMARY_ONLY,
        Modifier.PRIMARY_PART_DAY: instructions.directed in _PART_DAY,
        Modifier.PROACTIVE: instructions.proactive,
        Modifier.NON_DISPLAY_REMOVE: instructions.non_display_remove,
        Modifier.ATS: instructions.directed is Directed.ATS,
    }
    return [modifier for modifier, value in present.items() if value]


@lru_cache(maxsize=4096)
def resolve_order_type(
    instructions: Instructions, min_qty_types: frozenset[OrderType] = frozenset()
) -> tuple[OrderTypeRules, Cause | None]:
    """Returns the type's rules, and why its modifiers or sessions are invalid, if they are."""
    type_rules = ORDER_TYPE_RULES[instructions.order_type]
    modifiers = _modifiers_of(instructions)
    if instructions.min_qty and instructions.order_type in min_qty_types:
        modifiers.remove(Modifier.MIN_QTY)
    return type_rules, _check_modifiers(type_rules, instructions, modifiers)


def _check_modifiers(
    type_rules: OrderTypeRules, instructions: Instructions, modifiers: list[Modifier]
) -> Cause | None:
    for modifier in modifiers:
        if modifier not in type_rules.modifiers:
            detail = f"{modifier.value} does not go with {type_rules.name} orders"
            return Cause(_MODIFIER_REJECT_REASONS[modifier], f"{detail} (Rule {type_rules.rule})")
    for first, second in _INCOMPATIBLE_MODIFIERS:
        if first in modifiers and second in modifiers:
            return Cause(
                _MODIFIER_REJECT_REASONS[first], f"{first.value} does not go with {second.value}"
            )
    if instructions.min_qty and isinstance(type_rules, LimitOrder) and not instructions.ioc:
        detail = "a displayed order with a minimum trade size must be IOC (Rule 7.31E(i))"
        return Cause(Reason.INVALID_MIN_QTY, detail)
    if instructions.sessions == ALL_SESSIONS - CORE_ONLY:
        return Cause(Reason.INVALID_SESSION, "its sessions must be consecutive (Rule 7.34E)")
    if Modifier.ATS in modifiers and instructions.sessions != CORE_ONLY:
        return Cause(Reason.INVALID_SESSION, "a Directed order is for the core session only")
    primary_only = Modifier.PRIMARY_ONLY in modifiers
    if not instructions.sessions <= (CORE_ONLY if primary_only else type_rules.sessions):
        name = Modifier.PRIMARY_ONLY.value if primary_only else type_rules.name
        detail = f"{name} orders are for the core session only (Rule 7.34E)"
        return Cause(Reason.INVALID_SESSION, detail)
    return None
