"""MoldUDP64's header, and the ITCH messages that we send. Prices have four decimals."""

from bumpex.engine.prices import DOLLAR
from bumpex.engine.states import HaltReason
from bumpex.feeds.layout import WireField, WireLayout, char, u16, u32, u48, u64

MAX_PACKET_BYTES = 1400
END_OF_SESSION = 0xFFFF
"""The MessageCount that marks the end of a session."""
PRICE_UNIT = DOLLAR // 10_000
"""The number of engine price units in one ITCH price unit."""
MAX_PRICE = 200_000 * DOLLAR
MARKET_CATEGORIES = {"XNAS": "Q", "XNYS": "N", "XASE": "A", "ARCX": "P", "BATS": "Z", "IEXG": "V"}
HALT_REASONS = {
    HaltReason.NEWS_PENDING: "T1",
    HaltReason.NEWS_RELEASED: "T2",
    HaltReason.REGULATORY: "H11",
    HaltReason.OPERATIONAL: "O1",
    HaltReason.IPO: "IPO1",
    HaltReason.LULD_PAUSE: "LUDP",
    HaltReason.CIRCUIT_BREAKER_1: "MWC1",
    HaltReason.CIRCUIT_BREAKER_2: "MWC2",
    HaltReason.CIRCUIT_BREAKER_3: "MWC3",
}
"""Appendix C, which has no code for an order imbalance."""

PACKET_HEADER = WireLayout(
    "the MoldUDP64 header", ">", char("Session", 10), u64("SequenceNumber"), u16("MessageCount")
)
LENGTH = WireLayout("a message length", ">", u16("Length"))
_HEADER = (u16("StockLocate"), u16("TrackingNumber"), u48("Timestamp"))
MESSAGE_HEADER = WireLayout("a message header", ">", char("Type"), *_HEADER)

MESSAGES: dict[str, WireLayout] = {}
"""Every layout below, by Type."""


def _message(letter: str, name: str, *body: WireField) -> WireLayout:
    layout = MESSAGES[letter] = WireLayout(name, ">", char("Type", default=letter), *_HEADER, *body)
    return layout


SYSTEM_EVENT = _message("S", "System Event", char("EventCode"))
DIRECTORY = _message(
    "R",
    "Stock Directory",
    char("Stock", 8),
    char("MarketCategory"),
    char("FinancialStatus"),
    u32("RoundLotSize"),
    char("RoundLotsOnly", default="N"),
    char("IssueClassification", default="C"),
    char("IssueSubType", 2, default="Z"),
    char("Authenticity", default="P"),
    char("ShortSaleThreshold"),
    char("IPOFlag"),
    char("LULDTier"),
    char("ETPFlag", default="N"),
    u32("ETPLeverageFactor"),
    char("Inverse", default="N"),
)
TRADING_ACTION = _message(
    "H",
    "Stock Trading Action",
    char("Stock", 8),
    char("TradingState"),
    char("Reserved"),
    char("Reason", 4),
)
REG_SHO = _message("Y", "Reg SHO Restriction", char("Stock", 8), char("RegSHOAction"))
BREAKER_STATUS = _message("W", "MWCB Status", char("BreachedLevel"))
IMBALANCE = _message(
    "I",
    "Net Order Imbalance Indicator",
    u64("PairedShares"),
    u64("ImbalanceShares"),
    char("ImbalanceDirection"),
    char("Stock", 8),
    u32("FarPrice"),
    u32("NearPrice"),
    u32("CurrentReferencePrice"),
    char("CrossType"),
    char("PriceVariation"),
)
CROSS = _message(
    "Q",
    "Cross Trade",
    u64("Shares"),
    char("Stock", 8),
    u32("CrossPrice"),
    u64("MatchNumber"),
    char("CrossType"),
)
