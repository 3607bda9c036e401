"""What the gateway remembers of an order's type, as bits of one number. The journal stores them."""

from bumpex.engine.order_terms import Directed, Instructions, OrderType

# The classes that a bulk cancel names. An IOC order is in none, so it is never cancelled.
DAY, DIRECTED, OPENING, CLOSING, GTC = 1, 2, 4, 8, 16
ALL_CLASSES = DAY | DIRECTED | OPENING | CLOSING | GTC
IOC = 32

# What a liquidity indicator depends on.
Q_ORDER, MIDPOINT, UNDISPLAYED, DISCRETIONARY, IMBALANCE_OFFSET, UNPRICED = (
    64,
    128,
    256,
    512,
    1024,
    2048,
)
SET_BBO = 4096

SESSION_ID_SHIFT = 13
"""Above the flags is the order's TradingSessionID (336), 1 to 6."""

_FLAGS_BY_TYPE = {
    OrderType.MARKET: UNPRICED,
    OrderType.MOO: OPENING | UNPRICED,
    OrderType.LOO: OPENING,
    OrderType.IMBALANCE_OFFSET: OPENING | IMBALANCE_OFFSET,
    OrderType.MOC: CLOSING | UNPRICED,
    OrderType.LOC: CLOSING,
    OrderType.IMBALANCE_ONLY: CLOSING,
    OrderType.Q: Q_ORDER,
    OrderType.MPL: MIDPOINT,
    OrderType.MIDPOINT_POST_ONLY: MIDPOINT,
    OrderType.NON_DISPLAYED: UNDISPLAYED,
    OrderType.TRACKING: UNDISPLAYED,
    OrderType.SUPPLEMENTAL: UNDISPLAYED,
    OrderType.MARKET_PEG: UNDISPLAYED,
    OrderType.PRIMARY_PEG: UNDISPLAYED,
    OrderType.DISCRETIONARY_PEG: DISCRETIONARY,
}


def flags_for(instructions: Instructions, session_id: int) -> int:
    flags = _FLAGS_BY_TYPE.get(instructions.order_type, 0) | session_id << SESSION_ID_SHIFT
    if instructions.ioc:
        return flags | IOC
    if instructions.directed is Directed.PRIMARY_ONLY:
        return flags | DIRECTED
    if flags & (OPENING | CLOSING):
        return flags
    return flags | (GTC if instructions.good_till_cancelled else DAY)
