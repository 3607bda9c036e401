"""MoldUDP64's header, and the messages of ITCH. Prices have four decimals."""

from typing import Final

from bumpex.engine.prices import DOLLAR
from bumpex.engine.states import HaltReason
from bumpex.feeds.layout import WireField, WireLayout, char, u16, u32, u48, u64

MAX_PACKET_BYTES = 1400
END_OF_SESSION = 0xFFFF
"""The MessageCount that marks the end of a session."""
PRICE_UNIT: Final[int] = DOLLAR // 10_000
"""The number of engine price units in one ITCH price unit."""
MAX_PRICE: Final[int] = 200_000 * DOLLAR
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
"""A request for messages again is this header alone."""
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
PARTICIPANT_POSITION = _message(
    "L",
    "Market Participant Position",
    char("MPID", 4),
    char("Stock", 8),
    char("PrimaryMarketMaker", default="Y"),
    char("MarketMakerMode", default="N"),
    char("MarketParticipantState", default="A"),
)
BREAKER_LEVELS = _message("V", "MWCB Decline Level", u64("Level1"), u64("Level2"), u64("Level3"))
"""The levels have eight decimals."""
IPO_QUOTING_PERIOD = _message(
    "K",
    "IPO Quoting Period Update",
    char("Stock", 8),
    u32("IPOQuotationReleaseTime"),
    char("IPOQuotationReleaseQualifier"),
    u32("IPOPrice"),
)
AUCTION_COLLAR = _message(
    "J",
    "LULD Auction Collar",
    char("Stock", 8),
    u32("AuctionCollarReferencePrice"),
    u32("UpperAuctionCollarPrice"),
    u32("LowerAuctionCollarPrice"),
    u32("AuctionCollarExtension"),
)
OPERATIONAL_HALT = _message(
    "h", "Operational Halt", char("Stock", 8), char("MarketCode"), char("OperationalHaltAction")
)
RETAIL_INTEREST = _message("N", "Retail Price Improvement", char("Stock", 8), char("InterestFlag"))

_REFERENCE, _MATCH = u64("OrderReferenceNumber"), u64("MatchNumber")
_ORDER = (_REFERENCE, char("BuySellIndicator"), u32("Shares"), char("Stock", 8), u32("Price"))
_EXECUTION = (_REFERENCE, u32("ExecutedShares"), _MATCH)

ADD = _message("A", "Add Order", *_ORDER)
ADD_ATTRIBUTED = _message("F", "Add Order with MPID", *_ORDER, char("Attribution", 4))
EXECUTED = _message("E", "Order Executed", *_EXECUTION)
EXECUTED_WITH_PRICE = _message(
    "C", "Order Executed with Price", *_EXECUTION, char("Printable"), u32("ExecutionPrice")
)
CANCEL = _message("X", "Order Cancel", _REFERENCE, u32("CancelledShares"))
DELETE = _message("D", "Order Delete", _REFERENCE)
REPLACE = _message(
    "U",
    "Order Replace",
    u64("OriginalOrderReferenceNumber"),
    u64("NewOrderReferenceNumber"),
    u32("Shares"),
    u32("Price"),
)
TRADE = _message("P", "Trade", *_ORDER, _MATCH)
BROKEN_TRADE = _message("B", "Broken Trade", _MATCH)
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
    _MATCH,
    char("CrossType"),
)
