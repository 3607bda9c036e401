"""Translates XDP messages into plain form, tracking symbol mappings and time references."""

from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple

from bumpex.engine.prices import DOLLAR, format_price
from bumpex.feeds import plain
from bumpex.feeds.layout import (
    MAX_READER_SYMBOLS,
    MAX_U8,
    SECOND_NS,
    DecodedMessage,
    DecodedPacket,
    Fields,
    WireLayout,
)
from bumpex.feeds.plain import Reading
from bumpex.feeds.venues import MICS, XDP_EXCHANGES, XDP_MARKETS
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.products import XDP_FEEDS


class SymbolMapping(NamedTuple):
    """What the reader needs from a Symbol Index Mapping message."""

    symbol: str
    price_scale: int
    system_id: int


Getter = Callable[[Fields, SymbolMapping | None], plain.PlainValue]

_NO_TIME_REFERENCE = "no time reference applied, so the second was taken from the packet"
_SIDES = {"B": "buy", "S": "sell"}
_PHASES = {"P": "pre_open", "E": "early", "O": "core", "L": "late", "X": "closed"}
_STATUSES = _PHASES | {
    "P": "start_of_day",
    "B": "pre_open",
    "4": "halted",
    "5": "resumed",
    "6": "suspended",
    "A": "short_sale",
    "C": "short_sale",
    "D": "short_sale",
    "G": "indication",
    "I": "indication",
}
_CROSSES = {"E": "early_open", "O": "core_open", "5": "reopening", "6": "closing"}
_AUCTIONS = {"O": "early_open", "M": "core_open", "H": "reopening", "C": "closing"}


def _number(name: str) -> Getter:
    return lambda fields, _: fields[name]


def _flag(name: str) -> Getter:
    return lambda fields, _: bool(fields[name]) if name in fields else None


def _code_name(name: str, names: Mapping[str, str]) -> Getter:
    return lambda fields, _: plain.code_name(names, fields.get(name, " "))


def _price(name: str) -> Getter:
    def get(fields: Fields, mapping: SymbolMapping | None) -> str | None:
        if mapping is None or not fields.get(name):
            return None
        price, rest = divmod(fields[name] * DOLLAR, 10**mapping.price_scale)
        exact = Decimal(fields[name]).scaleb(-mapping.price_scale) if rest else None
        return format_price(price) if exact is None else f"{exact.normalize():f}"

    return get


def _symbol(_: Fields, mapping: SymbolMapping | None) -> str | None:
    return mapping.symbol if mapping else None


def _listing_market(fields: Fields, _: SymbolMapping | None) -> str | None:
    """The listing market's MIC. A code that two markets share means the one that is publishing."""
    code, publisher = fields["ExchangeCode"], XDP_MARKETS.get(fields["MarketID"], "")
    return publisher if XDP_EXCHANGES.get(publisher) == code else plain.code_name(MICS, code)


def _firm(fields: Fields, _: SymbolMapping | None) -> str | None:
    return fields.get("FirmID", "").rstrip(" \0") or None


def _conditions(fields: Fields, _: SymbolMapping | None) -> list[str]:
    return plain.condition_names("".join(fields.get(f"TradeCond{n}", "") for n in "1234"))


def _short_sale(fields: Fields, _: SymbolMapping | None) -> str | None:
    changed = _STATUSES.get(fields["SecurityStatus"]) == "short_sale"
    return plain.code_name(
        plain.SHORT_SALE_STATES, fields.get("SecurityStatus" if changed else "SSRState", "\0")
    )


_SYMBOL: dict[str, Getter] = {"symbol": _symbol}
_SHARES = {"qty": _number("Volume"), "price": _price("Price")}
_ORDER_ID = {"order_id": _number("OrderID")}
_ORDER = _SYMBOL | {"side": _code_name("Side", _SIDES)} | _SHARES | _ORDER_ID
_TRADE_ID = {"trade_id": _number("TradeID")}
_TRADE = _TRADE_ID | {"conditions": _conditions, "printable": _flag("PrintableFlag")}
_REFRESH = {"part": _number("CurrentRefreshPkt"), "parts": _number("TotalRefreshPkts")}
_MAPPING = {
    "index": _number("SymbolIndex"),
    "listing_market": _listing_market,
    "previous_close": _price("PrevClosePrice"),
    "round_lot": _number("LotSize"),
    "price_scale": _number("PriceScaleCode"),
}
_STATUS = {
    "status": _code_name("SecurityStatus", _STATUSES),
    "reason": _code_name("HaltCondition", plain.HALT_REASONS),
    "phase": _code_name("MarketState", _PHASES),
    "short_sale": _short_sale,
}
_IMBALANCE = {
    "auction": _code_name("AuctionType", _AUCTIONS),
    "reference": _price("ReferencePrice"),
    "price": _price("IndicativeMatchPrice"),
    "paired": _number("PairedQty"),
    "imbalance": _number("TotalImbalanceQty"),
    "market_imbalance": _number("MarketImbalanceQty"),
    "side": _code_name("ImbalanceSide", _SIDES),
    "lower_collar": _price("LowerCollar"),
    "upper_collar": _price("UpperCollar"),
    "frozen": _flag("FreezeStatus"),
}
_SUMMARY = {
    "open": _price("Open"),
    "high": _price("HighPrice"),
    "low": _price("LowPrice"),
    "close": _price("Close"),
    "volume": _number("TotalVolume"),
}
_CROSS_ID = {"cross_id": _number("CrossID")}
_RETAIL_SIDE = _code_name("RPIIndicator", {"A": "buy", "B": "sell", "C": "both"})
_QUOTE = {
    "bid": _price("BidPrice"),
    "bid_size": _number("BidVolume"),
    "ask": _price("AskPrice"),
    "ask_size": _number("AskVolume"),
    "retail_interest": _RETAIL_SIDE,
}
_SALE = _SYMBOL | _SHARES | _TRADE_ID | {"conditions": _conditions}

_PLAIN_FIELDS: dict[WireLayout | None, tuple[str, Mapping[str, Getter]]] = {
    layouts.RESET: ("reset", {"product": _number("ProductID"), "channel": _number("ChannelID")}),
    layouts.TIME_REFERENCE: ("time_reference", {"second": _number("SourceTime")}),
    layouts.MAPPING: ("mapping", _SYMBOL | _MAPPING),
    layouts.CLEAR: ("clear", _SYMBOL),
    layouts.STATUS: ("status", _SYMBOL | _STATUS),
    layouts.ADD: ("add", _ORDER | {"firm": _firm}),
    layouts.MODIFY: ("modify", _ORDER | {"lost_place": _flag("PositionChange")}),
    layouts.REPLACE: ("replace", _ORDER | {"new_order_id": _number("NewOrderID")}),
    layouts.DELETE: ("delete", _SYMBOL | _ORDER_ID),
    layouts.EXECUTION: ("execution", _SYMBOL | _SHARES | _ORDER_ID | _TRADE),
    layouts.NON_DISPLAYED_TRADE: ("non_displayed_trade", _SYMBOL | _SHARES | _TRADE),
    layouts.TRADE_CANCEL: ("trade_cancel", _SYMBOL | _TRADE_ID),
    layouts.IMBALANCE: ("imbalance", _SYMBOL | _IMBALANCE),
    layouts.CROSS: (
        "cross",
        _SYMBOL | _SHARES | _CROSS_ID | {"auction": _code_name("CrossType", _CROSSES)},
    ),
    layouts.CROSS_CORRECTION: (
        "cross_correction",
        _SYMBOL | {"qty": _number("Volume")} | _CROSS_ID,
    ),
    layouts.RETAIL_INTEREST: ("retail_interest", _SYMBOL | {"side": _RETAIL_SIDE}),
    layouts.QUOTE: ("quote", _SYMBOL | _QUOTE),
    layouts.TRADE: ("trade", _SALE),
    layouts.TRADES_CANCEL: ("trade_cancel", _SYMBOL | {"trade_id": _number("OriginalTradeID")}),
    layouts.TRADE_CORRECTION: (
        "trade_correction",
        _SALE | {"original_trade_id": _number("OriginalTradeID")},
    ),
    layouts.SUMMARY: ("summary", _SYMBOL | _SUMMARY),
    layouts.REFRESH_HEADER: ("refresh_header", _REFRESH),
    layouts.SHORT_REFRESH_HEADER: ("refresh_header", _REFRESH),
    layouts.ADD_REFRESH: ("add_refresh", _ORDER | {"firm": _firm}),
    layouts.UNAVAILABLE: (
        "unavailable",
        {"first": _number("BeginSeqNum"), "last": _number("EndSeqNum")},
    ),
    None: ("unknown", {"code": _number("MsgType")}),
}
"""Each layout's plain type, and how each of its plain values is read."""


def plain_keys(feed: str) -> dict[str, tuple[str, ...]]:
    return {
        name: tuple(getters)
        for layout, (name, getters) in _PLAIN_FIELDS.items()
        if layout is None or layout in XDP_FEEDS[feed]
    } | {"heartbeat": ()}


class XdpReader:
    """Until a symbol's mapping has been read, its plain symbol and prices are None.

    A message of another XDP feed than `feed` reads as unknown.
    """

    def __init__(self, feed: str = "xdp") -> None:
        self._layouts = XDP_FEEDS[feed]
        self._mappings: dict[int, SymbolMapping] = {}
        self._time_references: dict[int, int] = {}
        """The second in the latest Source Time Reference of each matching engine partition."""
        self.assumptions: Counter[str] = Counter()

    def read(self, data: bytes) -> list[Reading]:
        return self.translate(decode(data))

    def translate(self, packet: DecodedPacket) -> list[Reading]:
        header = packet.header
        if not packet.messages:
            return [Reading("heartbeat", header["SeqNum"], _sent_ns(header), {}, {}, header)]
        return [self._translate_message(message, header) for message in packet.messages]

    def _translate_message(self, message: DecodedMessage, header: Fields) -> Reading:
        if message.layout not in self._layouts:
            size_and_type = {name: message.fields[name] for name in ("MsgSize", "MsgType")}
            message = DecodedMessage(message.seq, None, size_and_type)
        self._update_state(message)
        fields = message.fields
        mapping = self._mappings.get(fields["SymbolIndex"]) if "SymbolIndex" in fields else None
        name, getters = _PLAIN_FIELDS[message.layout]
        values = {key: get(fields, mapping) for key, get in getters.items()}
        time_ns = self._time_ns(fields, mapping, _sent_ns(header))
        return Reading(name, message.seq, time_ns, fields, values, header)

    def _update_state(self, message: DecodedMessage) -> None:
        fields = message.fields
        if message.layout is layouts.MAPPING:
            symbol = fields["Symbol"].partition("\0")[0]
            mapping = SymbolMapping(symbol, fields["PriceScaleCode"], fields["SystemID"])
            if len(self._mappings) < MAX_READER_SYMBOLS or fields["SymbolIndex"] in self._mappings:
                self._mappings[fields["SymbolIndex"]] = mapping
        elif message.layout is layouts.TIME_REFERENCE and fields["ID"] <= MAX_U8:
            self._time_references[fields["ID"]] = fields["SourceTime"]
        elif message.layout is layouts.RESET:
            self._time_references.clear()

    def _time_ns(self, fields: Fields, mapping: SymbolMapping | None, sent_ns: int) -> int:
        nanos: int | None = fields.get("SourceTimeNS")
        if nanos is None:
            return sent_ns
        second = fields.get(
            "SourceTime", self._time_references.get(mapping.system_id) if mapping else None
        )
        if second is None:
            # With no time reference, use the last time with these nanoseconds before the send time.
            self.assumptions[_NO_TIME_REFERENCE] += 1
            return sent_ns - (sent_ns - nanos) % SECOND_NS
        return int(second) * SECOND_NS + nanos


def _sent_ns(header: Fields) -> int:
    return int(header["SendTime"] * SECOND_NS + header["SendTimeNS"])
