"""MoldUDP64's header, and the ITCH messages that we send. Prices have four decimals."""

from bumpex.engine.prices import DOLLAR
from bumpex.feeds.layout import WireField, WireLayout, char, u16, u32, u48, u64

MAX_PACKET_BYTES = 1400
END_OF_SESSION = 0xFFFF
"""The MessageCount that marks the end of a session."""
PRICE_UNIT = DOLLAR // 10_000
"""The number of engine price units in one ITCH price unit."""
MAX_PRICE = 200_000 * DOLLAR
MARKET_CATEGORIES = {"XNAS": "Q", "XNYS": "N", "XASE": "A", "ARCX": "P", "BATS": "Z", "IEXG": "V"}

PACKET_HEADER = WireLayout(
    "the MoldUDP64 header", ">", char("Session", 10), u64("SequenceNumber"), u16("MessageCount")
)
LENGTH = WireLayout("a message length", ">", u16("Length"))
MESSAGE_TYPE = WireLayout("a message type", ">", char("Type"))

MESSAGES: dict[str, WireLayout] = {}
"""Every layout below, by Type."""


def _message(letter: str, name: str, *body: WireField) -> WireLayout:
    header = (u16("StockLocate"), u16("TrackingNumber"), u48("Timestamp"))
    layout = MESSAGES[letter] = WireLayout(name, ">", char("Type", default=letter), *header, *body)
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
