"""What the gateway remembers of an order's type, as bits of one number. The journal stores them."""

from bumpex.engine.terms import Directed, Instructions, OrderType

# The classes that a bulk cancel names. An IOC order is in none, so it is never cancelled.
DAY, DIRECTED, OPENING, CLOSING, LASTING = 1, 2, 4, 8, 16
EVERY_CLASS = DAY | DIRECTED | OPENING | CLOSING | LASTING
IOC = 32

# What a liquidity indicator depends on.
Q, MIDPOINT, UNDISPLAYED, DISCRETIONARY, OFFSETTING, UNPRICED = 64, 128, 256, 512, 1024, 2048
SET_THE_BEST = 4096

SESSIONS_SHIFT = 13
"""Above the flags is the order's TradingSessionID (336), 1 to 6."""

_OF_TYPE = {
    OrderType.MARKET: UNPRICED,
    OrderType.MOO: OPENING | UNPRICED,
    OrderType.LOO: OPENING,
    OrderType.IMBALANCE_OFFSET: OPENING | OFFSETTING,
    OrderType.MOC: CLOSING | UNPRICED,
    OrderType.LOC: CLOSING,
    OrderType.IMBALANCE_ONLY: CLOSING,
    OrderType.Q: Q,
    OrderType.MPL: MIDPOINT,
    OrderType.MIDPOINT_POST_ONLY: MIDPOINT,
    OrderType.NON_DISPLAYED: UNDISPLAYED,
    OrderType.TRACKING: UNDISPLAYED,
    OrderType.SUPPLEMENTAL: UNDISPLAYED,
    OrderType.MARKET_PEG: UNDISPLAYED,
    OrderType.PRIMARY_PEG: UNDISPLAYED,
    OrderType.DISCRETIONARY_PEG: DISCRETIONARY,
}


def traits_of(instructions: Instructions, session_id: int) -> int:
    traits = _OF_TYPE.get(instructions.order_type, 0) | session_id << SESSIONS_SHIFT
    if instructions.ioc:
        return traits | IOC
    if instructions.directed is Directed.PRIMARY_ONLY:
        return traits | DIRECTED
    if traits & (OPENING | CLOSING):
        return traits
    return traits | (LASTING if instructions.good_till_cancelled else DAY)
