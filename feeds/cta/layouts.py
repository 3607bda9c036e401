"""The messages of CQS and CTS, each without the header that they share.

A `u64` price has six decimals, as the engine's prices do. A `u16` price is in cents.
"""

from typing import Final

from bumpex.feeds.layout import (
    WireField,
    WireLayout,
    char,
    filler,
    i64,
    timestamp,
    u8,
    u16,
    u32,
    u64,
)

MAX_BLOCK_BYTES: Final = 1000
QUOTES, TRADES = "Q", "T"
"""The values of DataFeedIndicator for CQS and CTS."""
SIP = "S"
"""The participant code of the messages that the SIP itself originates."""
SHARE: Final = 1_000_000
"""One share, in the units of a fractional volume."""

BLOCK_HEADER = WireLayout(
    "the block header",
    ">",
    u8("Version", 2),
    u16("BlockSize"),
    char("DataFeedIndicator"),
    char("RetransmissionIndicator", default="O"),
    u32("BlockSequenceNumber"),
    u8("MessagesInBlock"),
    timestamp("SIPBlockTimestamp"),
    u16("BlockChecksum"),
)
MESSAGE_HEADER = WireLayout(
    "a message header",
    ">",
    u16("MessageLength"),
    char("Category"),
    char("Type"),
    char("ParticipantID"),
    timestamp("Timestamp1"),
    u8("MessageID"),
    u32("TransactionID"),
    i64("ParticipantReferenceNumber"),
)

MESSAGES: dict[str, WireLayout] = {}
"""Every message below by its name, which is its category and type: `Q/L`."""


def _message(name: str, *body: WireField) -> WireLayout:
    MESSAGES[name] = WireLayout(name, ">", *body)
    return MESSAGES[name]


def with_header(message: WireLayout) -> WireLayout:
    """The layout of a message with its header, whose length, category and type are preset."""
    category, message_type = message.name.split("/")
    return WireLayout(
        message.name,
        ">",
        u16("MessageLength", MESSAGE_HEADER.size + message.size),
        char("Category", default=category),
        char("Type", default=message_type),
        *MESSAGE_HEADER.fields[3:],
        *message.fields,
    )


_INSTRUMENT_TYPE = char("InstrumentType", default="0")
_FINANCIAL_STATUS = char("FinancialStatus", default="0")
_INSTRUMENT = (char("Symbol", 11), _INSTRUMENT_TYPE)
_SYMBOL_STATUS = (char("ShortSaleRestriction"), char("PrimaryListingMarket"), _FINANCIAL_STATUS)
INSTRUMENT = WireLayout("the instrument", ">", *_INSTRUMENT)
SYMBOL_STATUS = WireLayout("its standing", ">", *_SYMBOL_STATUS)
"""Groups of fields that a symbol's quotes and trades have in common."""

START_OF_DAY = _message("C/A")
FINRA_CLOSE = _message("C/C")
RESET = _message("C/L")
START_OF_TEST_CYCLE = _message("C/M")
END_OF_TEST_CYCLE = _message("C/N")
FINRA_OPEN = _message("C/O")
RECOVERY_SITE = _message("C/P")
LINE_INTEGRITY = _message("C/T")
END_OF_DAY = _message("C/Z")

SYMBOL_REFERENCE = _message(
    "A/S",
    char("Symbol", 11),
    char("PriorSymbol", 11),
    char("PrimaryListingMarket"),
    u64("PrimaryPreviousClose"),
    u64("ConsolidatedClose"),
    u16("RoundLotSize"),
    char("MinPriceIncrement"),
    char("LULDTier"),
    u32("LULDLeverageRatio", 1_000_000),
    char("Test", default="0"),
    char("IPO", default="0"),
    _FINANCIAL_STATUS,
    char("ShortSaleRestriction"),
    char("HaltReason"),
    _INSTRUMENT_TYPE,
    filler("Reserved", 2),
    char("Reserved2", 128),
)
BREAKER_LEVELS = _message("M/K", i64("Level1"), i64("Level2"), i64("Level3"), filler("Reserved"))
BREAKER_STATUS = _message("M/L", char("Level"), filler("Reserved"))

_AUCTION_STATUS = (
    *_INSTRUMENT,
    u64("CollarReferencePrice"),
    u64("CollarUpperPrice"),
    u64("CollarLowerPrice"),
    u8("NumberOfExtensions"),
    *_SYMBOL_STATUS,
    filler("Reserved", 62),
)
QUOTE_AUCTION_STATUS = _message("Q/A", *_AUCTION_STATUS)
TRADE_AUCTION_STATUS = _message("T/A", *_AUCTION_STATUS)

LONG_QUOTE = _message(
    "Q/L",
    *_INSTRUMENT,
    char("QuoteCondition"),
    char("SecurityStatus"),
    u64("BidPrice"),
    u32("BidSize"),
    u64("OfferPrice"),
    u32("OfferSize"),
    char("RetailInterest"),
    char("SettlementCondition"),
    char("MarketCondition"),
    char("FINRAMarketMakerID", 4),
    char("FINRABBOIndicator"),
    timestamp("Timestamp2"),
    *_SYMBOL_STATUS,
    char("SIPGenerated"),
    char("LULDIndicator"),
    char("NBBOLULDIndicator"),
    char("NBBOIndicator"),
)
FINRA_QUOTE = _message(
    "Q/S",
    *LONG_QUOTE.sublayout("Symbol", "FINRAMarketMakerID").fields,
    char("FINRABestBidCondition"),
    u64("FINRABestBidPrice"),
    u32("FINRABestBidSize"),
    char("FINRABestBidMarketMakerID", 4),
    char("FINRABestOfferCondition"),
    u64("FINRABestOfferPrice"),
    u32("FINRABestOfferSize"),
    char("FINRABestOfferMarketMakerID", 4),
    *LONG_QUOTE.sublayout("Timestamp2", "SIPGenerated").fields,
    char("FINRABBOLULDIndicator"),
    char("NBBOLULDIndicator"),
    char("NBBOIndicator"),
)
SHORT_QUOTE = _message(
    "Q/Q",
    char("Symbol", 5),
    u16("BidPrice"),
    u16("BidSize"),
    u16("OfferPrice"),
    u16("OfferSize"),
    char("PrimaryListingMarket"),
    char("NBBOIndicator"),
)
LONG_APPENDAGE = WireLayout(
    "a long appendage",
    ">",
    char("Participant"),
    char("QuoteCondition"),
    u64("Price"),
    u32("Size"),
    char("FINRAMarketMakerID", 4),
)
SHORT_APPENDAGE = WireLayout(
    "a short appendage", ">", char("Participant"), u16("Price"), u16("Size")
)

_SALE = (*_INSTRUMENT, char("SaleCondition", 4), u64("TradePrice"))
_TERMS = (
    u8("SellersSaleDays"),
    char("StopStock", default="0"),
    char("TradeThroughExempt", default="0"),
    char("TRFID"),
)
_UPDATES = (char("ConsolidatedHighLowLast"), char("ParticipantOpenHighLowLast"))
_LONG_TAIL = (*_TERMS, timestamp("Timestamp2"), *_SYMBOL_STATUS, char("HeldTrade"), *_UPDATES)
_SHORT_HEAD = (
    char("Symbol", 5),
    char("SaleCondition"),
    char("SaleConditionCategory"),
    u16("TradePrice"),
)
_SHORT_TAIL = (char("PrimaryListingMarket"), *_UPDATES)

FRACTIONAL_TRADE = _message("T/R", *_SALE, u64("TradeVolume"), *_LONG_TAIL)
LONG_TRADE = _message("T/L", *_SALE, u32("TradeVolume"), *_LONG_TAIL)
FRACTIONAL_SHORT_TRADE = _message("T/H", *_SHORT_HEAD, u32("TradeVolume"), *_SHORT_TAIL)
SHORT_TRADE = _message("T/T", *_SHORT_HEAD, u16("TradeVolume"), *_SHORT_TAIL)
TRADING_STATUS = _message(
    "T/S",
    *_INSTRUMENT,
    u64("LastPrice"),
    u64("HighPrice"),
    u64("LowPrice"),
    u32("BuyVolume"),
    u32("SellVolume"),
    char("SecurityStatus"),
    char("HaltReason"),
    *_SYMBOL_STATUS,
    char("LULDIndicator"),
)
_DAY_STATISTICS = (
    u32("ConsPrevCloseDate"),
    char("ConsLastParticipant"),
    u64("ConsLast"),
    u64("ConsHigh"),
    u64("ConsLow"),
    u64("ConsVolume"),
    char("ConsTick"),
    u32("PartPrevCloseDate"),
    u64("PartLast"),
    u64("PartHigh"),
    u64("PartLow"),
    u64("PartOpen"),
    u64("PartVolume"),
    char("PartTick"),
)
TRADE_CANCEL = _message(
    "T/E",
    *_SALE,
    u64("TradeVolume"),
    *_TERMS,
    i64("OriginalReferenceNumber"),
    timestamp("Timestamp2"),
    char("Action", default="1"),
    *_SYMBOL_STATUS,
    *_DAY_STATISTICS,
)
TRADE_CORRECTION = _message(
    "T/O",
    *_SALE,
    u64("TradeVolume"),
    *_TERMS[:-1],
    char("ShortSaleRestriction"),
    char("TRFID"),
    timestamp("Timestamp2"),
    i64("OriginalReferenceNumber"),
    char("OriginalSaleCondition", 4),
    u64("OriginalPrice"),
    u64("OriginalVolume"),
    u8("OriginalSellersSaleDays"),
    char("OriginalStopStock", default="0"),
    char("OriginalTradeThroughExempt", default="0"),
    char("OriginalShortSaleRestriction"),
    *_SYMBOL_STATUS[1:],
    *_DAY_STATISTICS,
)


def _in_whole_shares(name: str, fractional: WireLayout) -> WireLayout:
    """The form that a message had before 2026, when its volumes took four bytes."""
    fields = (
        u32(each.name) if each.name.endswith("Volume") else each for each in fractional.fields
    )
    return _message(name, *fields)


WHOLE_SHARE_CANCEL = _in_whole_shares("T/X", TRADE_CANCEL)
WHOLE_SHARE_CORRECTION = _in_whole_shares("T/C", TRADE_CORRECTION)
