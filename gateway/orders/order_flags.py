"""Bit flags for what the gateway needs to know of an order's type. The journal stores them."""

from bumpex.engine.order_terms import Directed, Instructions, OrderType

# The classes that a bulk cancel selects. An IOC order is in none, so a bulk cancel skips it.
DAY, DIRECTED, OPENING, CLOSING, GTC = 1, 2, 4, 8, 16
ALL_CLASSES = DAY | DIRECTED | OPENING | CLOSING | GTC
IOC = 32

# The flags that decide a fill's LiquidityIndicator (9730) and ParticipantType (20008).
Q_ORDER = 64
MIDPOINT = 128
UNDISPLAYED = 256
DISCRETIONARY = 512
IMBALANCE_OFFSET = 1024
UNPRICED = 2048
SET_BBO = 4096

SESSION_ID_SHIFT = 13
"""The bits above the flags hold the order's TradingSessionID (336), 1 to 6."""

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
    OrderType.MPL_ALO: MIDPOINT,
    OrderType.NON_DISPLAYED_ALO: UNDISPLAYED,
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
    if instructions.directed in (Directed.PRIMARY_ONLY, Directed.ATS):
        return flags | DIRECTED
    if flags & (OPENING | CLOSING):
        return flags
    return flags | (GTC if instructions.good_till_cancelled else DAY)
