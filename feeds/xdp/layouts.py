"""The messages of XDP's multicast channels. Prices are `i32`, in the symbol's own scale."""

from enum import IntEnum

from bumpex.feeds.layout import WireField, WireLayout, char, filler, i32, u8, u16, u32, u64

MAX_PACKET_BYTES = 1400


class DeliveryFlag(IntEnum):
    HEARTBEAT = 1
    FAILOVER = 10
    ORIGINAL = 11
    RESET = 12
    RETRANSMISSION = 13
    RETRANSMISSION_PART = 15
    REFRESH = 17
    REFRESH_START = 18
    REFRESH_MIDDLE = 19
    REFRESH_END = 20
    UNAVAILABLE = 21


PACKET_HEADER = WireLayout(
    "the packet header",
    "<",
    u16("PktSize"),
    u8("DeliveryFlag"),
    u8("NumberMsgs"),
    u32("SeqNum"),
    u32("SendTime"),
    u32("SendTimeNS"),
)
MESSAGE_HEADER = WireLayout("a message header", "<", u16("MsgSize"), u16("MsgType"))

MESSAGES: dict[int, WireLayout] = {}
"""Every layout below, by MsgType."""


def with_header(msg_type: int, name: str, *body: WireField) -> WireLayout:
    size = WireLayout(name, "<", *MESSAGE_HEADER.fields, *body).size
    return WireLayout(name, "<", u16("MsgSize", size), u16("MsgType", msg_type), *body)


def _message(msg_type: int, name: str, *body: WireField) -> WireLayout:
    MESSAGES[msg_type] = with_header(msg_type, name, *body)
    return MESSAGES[msg_type]


_TIME = (u32("SourceTime"), u32("SourceTimeNS"))
_SYMBOL = (u32("SymbolIndex"), u32("SymbolSeqNum"))
_EVENT = (u32("SourceTimeNS"), *_SYMBOL)
_SHARES = (i32("Price"), u32("Volume"))
_CONDITIONS = (
    char("TradeCond1", default="@"),
    char("TradeCond2"),
    char("TradeCond3"),
    char("TradeCond4"),
)

RESET = _message(1, "Sequence Number Reset", *_TIME, u8("ProductID"), u8("ChannelID"))
TIME_REFERENCE = _message(
    2, "Source Time Reference", u32("ID"), u32("SymbolSeqNum"), u32("SourceTime")
)
MAPPING = _message(
    3,
    "Symbol Index Mapping",
    u32("SymbolIndex"),
    char("Symbol", 11, padding="\0"),
    filler("Reserved"),
    u16("MarketID"),
    u8("SystemID"),
    char("ExchangeCode"),
    u8("PriceScaleCode"),
    char("SecurityType", default="C"),
    u16("LotSize"),
    i32("PrevClosePrice"),
    u32("PrevCloseVolume"),
    u8("PriceResolution"),
    char("RoundLot", default="N"),
    u16("MPV"),
    u16("UnitOfTrade", 1),
    filler("Reserved2", 2),
)
UNAVAILABLE = _message(
    31,
    "Message Unavailable",
    u32("BeginSeqNum"),
    u32("EndSeqNum"),
    u8("ProductID"),
    u8("ChannelID"),
)
CLEAR = _message(32, "Symbol Clear", *_TIME, u32("SymbolIndex"), u32("NextSourceSeqNum"))
STATUS = _message(
    34,
    "Security Status",
    *_TIME,
    *_SYMBOL,
    char("SecurityStatus"),
    char("HaltCondition"),
    filler("Reserved", 4),
    i32("Price1"),
    i32("Price2"),
    char("SSRTriggeringExchangeID"),
    u32("SSRTriggeringVolume"),
    u32("Time"),
    char("SSRState"),
    char("MarketState"),
    filler("SessionState"),
)
REFRESH_HEADER = _message(
    35,
    "Refresh Header",
    u16("CurrentRefreshPkt"),
    u16("TotalRefreshPkts"),
    u32("LastSeqNum"),
    u32("LastSymbolSeqNum"),
)
SHORT_REFRESH_HEADER = WireLayout(
    "Refresh Header", "<", u16("MsgSize", 8), *REFRESH_HEADER.fields[1:-2]
)
"""The Refresh Header of every packet of a symbol's refresh except the first."""

ADD = _message(
    100,
    "Add Order",
    *_EVENT,
    u64("OrderID"),
    *_SHARES,
    char("Side"),
    char("FirmID", 5),
    filler("Reserved"),
)
MODIFY = _message(
    101,
    "Modify Order",
    *_EVENT,
    u64("OrderID"),
    *_SHARES,
    u8("PositionChange"),
    char("Side"),
    filler("Reserved"),
)
DELETE = _message(102, "Delete Order", *_EVENT, u64("OrderID"), filler("Reserved"))
EXECUTION = _message(
    103,
    "Order Execution",
    *_EVENT,
    u64("OrderID"),
    u32("TradeID"),
    *_SHARES,
    u8("PrintableFlag", 1),
    filler("Reserved"),
    *_CONDITIONS,
)
REPLACE = _message(
    104,
    "Replace Order",
    *_EVENT,
    u64("OrderID"),
    u64("NewOrderID"),
    *_SHARES,
    char("Side"),
    filler("Reserved"),
)
IMBALANCE = _message(
    105,
    "Imbalance",
    *_TIME,
    *_SYMBOL,
    i32("ReferencePrice"),
    u32("PairedQty"),
    u32("TotalImbalanceQty"),
    u32("MarketImbalanceQty"),
    u16("AuctionTime"),
    char("AuctionType"),
    char("ImbalanceSide"),
    i32("ContinuousBookClearingPrice"),
    i32("AuctionInterestClearingPrice"),
    i32("SSRFilingPrice"),
    i32("IndicativeMatchPrice"),
    i32("UpperCollar"),
    i32("LowerCollar"),
    u8("AuctionStatus"),
    u8("FreezeStatus"),
    u8("NumExtensions"),
    u32("UnpairedQty"),
    char("UnpairedSide"),
    char("Reserved"),
)
ADD_REFRESH = _message(
    106,
    "Add Order Refresh",
    *_TIME,
    *_SYMBOL,
    u64("OrderID"),
    *_SHARES,
    char("Side"),
    char("FirmID", 5),
    filler("Reserved"),
)
NON_DISPLAYED_TRADE = _message(
    110,
    "Non-Displayed Trade",
    *_EVENT,
    u32("TradeID"),
    *_SHARES,
    u8("PrintableFlag", 1),
    *_CONDITIONS,
)
CROSS = _message(111, "Cross Trade", *_EVENT, u32("CrossID"), *_SHARES, char("CrossType"))
TRADE_CANCEL = _message(112, "Trade Cancel", *_EVENT, u32("TradeID"))
CROSS_CORRECTION = _message(113, "Cross Correction", *_EVENT, u32("CrossID"), u32("Volume"))
RETAIL_INTEREST = _message(114, "Retail Price Improvement", *_EVENT, char("RPIIndicator"))
QUOTE = _message(
    140,
    "Quote",
    *_EVENT,
    i32("AskPrice"),
    u32("AskVolume"),
    i32("BidPrice"),
    u32("BidVolume"),
    char("QuoteCondition", default="R"),
    char("RPIIndicator"),
)
TRADE = _message(220, "Trade", *_TIME, *_SYMBOL, u32("TradeID"), *_SHARES, *_CONDITIONS)
TRADES_CANCEL = _message(221, "Trade Cancel", *_TIME, *_SYMBOL, u32("OriginalTradeID"))
"""The Trades feed's. The Integrated feed has TRADE_CANCEL."""
TRADE_CORRECTION = _message(
    222,
    "Trade Correction",
    *_TIME,
    *_SYMBOL,
    u32("OriginalTradeID"),
    u32("TradeID"),
    *_SHARES,
    *_CONDITIONS,
)
SUMMARY = _message(
    223,
    "Stock Summary",
    *_TIME,
    u32("SymbolIndex"),
    i32("HighPrice"),
    i32("LowPrice"),
    i32("Open"),
    i32("Close"),
    u32("TotalVolume"),
)
