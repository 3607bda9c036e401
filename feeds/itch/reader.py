"""Translates ITCH messages into plain form, and turns their times of day into epoch times."""

from collections import Counter
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from operator import itemgetter

from bumpex.engine.prices import format_price
from bumpex.feeds import codes, eastern, plain
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.decoder import decode
from bumpex.feeds.itch.session_names import EPOCH, date_of
from bumpex.feeds.layout import DecodedPacket, Fields, WireLayout
from bumpex.feeds.plain import Reading

Getter = Callable[[Fields], plain.PlainValue]

_AUCTIONS = {"O": "core_open", "H": "reopening", "C": "closing", "A": "extended_close"}
_SIDES = {"B": "buy", "S": "sell"}
_EVENTS = {
    "O": "start_of_messages",
    "S": "start_of_system_hours",
    "Q": "start_of_market_hours",
    "M": "end_of_market_hours",
    "E": "end_of_system_hours",
    "C": "end_of_messages",
}
_TRADING_STATES = {"H": "halted", "P": "halted", "Q": "quotation_only", "T": "resumed"}
_HALT_REASONS = {
    code.ljust(4): plain.HALT_REASONS[codes.HALT_REASONS[reason]]
    for reason, code in layouts.HALT_REASONS.items()
}
_PARTICIPANT_STATES = {
    "A": "active",
    "E": "excused",
    "W": "withdrawn",
    "S": "suspended",
    "D": "deleted",
}
_SHORT_SALE_STATES = {"0": "off", "1": "activated", "2": "continued"}
_MARKETS = dict.fromkeys("GS", "XNAS") | {
    code: mic for mic, code in layouts.MARKET_CATEGORIES.items()
}


def _code_name(name: str, names: Mapping[str, str]) -> Getter:
    return lambda fields: plain.code_name(names, fields[name])


def _price(name: str) -> Getter:
    return lambda fields: (
        format_price(fields[name] * layouts.PRICE_UNIT) if fields.get(name) else None
    )


def _text(name: str) -> Getter:
    return lambda fields: fields.get(name, "").rstrip(" ") or None


def _level(name: str) -> Getter:
    return lambda fields: f"{Decimal(fields[name]).scaleb(-8).normalize():f}"


def _symbol(fields: Fields) -> str | None:
    stock: str | None = fields.get("Stock")
    return stock and stock.rstrip(" ")


_DIRECTORY: dict[str, Getter] = {
    "symbol": _symbol,
    "index": itemgetter("StockLocate"),
    "listing_market": _code_name("MarketCategory", _MARKETS),
    "round_lot": itemgetter("RoundLotSize"),
}
_STATUS: dict[str, Getter] = {
    "symbol": _symbol,
    "status": _code_name("TradingState", _TRADING_STATES),
    "reason": _code_name("Reason", _HALT_REASONS),
}
_SHORT_SALE: dict[str, Getter] = {
    "symbol": _symbol,
    "short_sale": _code_name("RegSHOAction", _SHORT_SALE_STATES),
}
_IMBALANCE: dict[str, Getter] = {
    "symbol": _symbol,
    "auction": _code_name("CrossType", _AUCTIONS),
    "reference": _price("CurrentReferencePrice"),
    "price": _price("NearPrice"),
    "paired": itemgetter("PairedShares"),
    "imbalance": itemgetter("ImbalanceShares"),
    "side": lambda fields: _SIDES.get(fields["ImbalanceDirection"]),
    "far_price": _price("FarPrice"),
    "variation": _code_name("PriceVariation", {}),
}
_CROSS: dict[str, Getter] = {
    "symbol": _symbol,
    "qty": itemgetter("Shares"),
    "price": _price("CrossPrice"),
    "cross_id": itemgetter("MatchNumber"),
    "auction": _code_name("CrossType", _AUCTIONS),
}
_SYMBOL: dict[str, Getter] = {"symbol": _symbol}
_SHARES: dict[str, Getter] = {"qty": itemgetter("Shares"), "price": _price("Price")}
_ORDER_ID: dict[str, Getter] = {"order_id": itemgetter("OrderReferenceNumber")}
_TRADE_ID: dict[str, Getter] = {"trade_id": itemgetter("MatchNumber")}
_ADD: dict[str, Getter] = {
    **_SYMBOL,
    "side": _code_name("BuySellIndicator", _SIDES),
    **_SHARES,
    **_ORDER_ID,
    "firm": _text("Attribution"),
}
_EXECUTION: dict[str, Getter] = {
    **_SYMBOL,
    "qty": itemgetter("ExecutedShares"),
    "price": _price("ExecutionPrice"),
    **_ORDER_ID,
    **_TRADE_ID,
    "printable": lambda fields: fields.get("Printable") != "N",
}
_CANCEL: dict[str, Getter] = {**_SYMBOL, "qty": itemgetter("CancelledShares"), **_ORDER_ID}
_REPLACE: dict[str, Getter] = {
    **_SYMBOL,
    **_SHARES,
    "order_id": itemgetter("OriginalOrderReferenceNumber"),
    "new_order_id": itemgetter("NewOrderReferenceNumber"),
}
_POSITION: dict[str, Getter] = {
    **_SYMBOL,
    "firm": _text("MPID"),
    "primary": lambda fields: fields["PrimaryMarketMaker"] == "Y",
    "state": _code_name("MarketParticipantState", _PARTICIPANT_STATES),
}
_COLLARS: dict[str, Getter] = {
    **_SYMBOL,
    "reference": _price("AuctionCollarReferencePrice"),
    "lower_collar": _price("LowerAuctionCollarPrice"),
    "upper_collar": _price("UpperAuctionCollarPrice"),
    "extensions": itemgetter("AuctionCollarExtension"),
}
_IPO: dict[str, Getter] = {
    **_SYMBOL,
    "release_s": itemgetter("IPOQuotationReleaseTime"),
    "cancelled": lambda fields: fields["IPOQuotationReleaseQualifier"] == "C",
    "price": _price("IPOPrice"),
}
_OPERATIONAL_HALT: dict[str, Getter] = {
    **_SYMBOL,
    "venue": _code_name("MarketCode", {"Q": "XNAS", "B": "XBOS", "X": "XPSX"}),
    "status": _code_name("OperationalHaltAction", _TRADING_STATES),
}
_RETAIL_SIDE = _code_name("InterestFlag", _SIDES | {"A": "both", "N": "none"})

_PLAIN_FIELDS: dict[WireLayout | None, tuple[str, Mapping[str, Getter]]] = {
    layouts.SYSTEM_EVENT: ("system_event", {"event": _code_name("EventCode", _EVENTS)}),
    layouts.DIRECTORY: ("mapping", _DIRECTORY),
    layouts.TRADING_ACTION: ("status", _STATUS),
    layouts.REG_SHO: ("short_sale", _SHORT_SALE),
    layouts.BREAKER_STATUS: (
        "circuit_breaker",
        {"level": lambda fields: plain.digit(fields["BreachedLevel"])},
    ),
    layouts.IMBALANCE: ("imbalance", _IMBALANCE),
    layouts.CROSS: ("cross", _CROSS),
    layouts.ADD: ("add", _ADD),
    layouts.ADD_ATTRIBUTED: ("add", _ADD),
    layouts.EXECUTED: ("execution", _EXECUTION),
    layouts.EXECUTED_WITH_PRICE: ("execution", _EXECUTION),
    layouts.CANCEL: ("cancel", _CANCEL),
    layouts.DELETE: ("delete", _SYMBOL | _ORDER_ID),
    layouts.REPLACE: ("replace", _REPLACE),
    layouts.TRADE: ("non_displayed_trade", _SYMBOL | _SHARES | _TRADE_ID),
    layouts.BROKEN_TRADE: ("trade_cancel", _SYMBOL | _TRADE_ID),
    layouts.PARTICIPANT_POSITION: ("market_maker", _POSITION),
    layouts.AUCTION_COLLAR: ("auction_status", _COLLARS),
    layouts.BREAKER_LEVELS: (
        "circuit_breaker_levels",
        {f"level_{n}": _level(f"Level{n}") for n in "123"},
    ),
    layouts.IPO_QUOTING_PERIOD: ("ipo_quoting_period", _IPO),
    layouts.OPERATIONAL_HALT: ("operational_halt", _OPERATIONAL_HALT),
    layouts.RETAIL_INTEREST: ("retail_interest", _SYMBOL | {"side": _RETAIL_SIDE}),
    None: ("unknown", {"code": itemgetter("Type")}),
}
"""Each layout's plain type, and how each of its plain values is read."""

PLAIN_KEYS = {name: tuple(getters) for name, getters in _PLAIN_FIELDS.values()} | {
    "heartbeat": (),
    "end_of_session": (),
}

_NO_DATE = "nothing gave the date, so it was taken as 1970-01-01"


class ItchReader:
    """A heartbeat has no time, so it takes that of the latest message.

    Most messages about an order have only a locate code, so their symbol is None until a message
    with both has been read.
    """

    def __init__(self) -> None:
        self._symbols: dict[int, plain.PlainValue] = {}
        """By locate code."""
        self._timestamp = 0
        self.assumptions: Counter[str] = Counter()

    def read(self, data: bytes) -> list[Reading]:
        return self.translate(decode(data))

    def translate(self, packet: DecodedPacket, day: date = EPOCH) -> list[Reading]:
        """Our sessions are named for their date. `day` is the date of any session that is not."""
        header = packet.header
        session_day = date_of(header["Session"])
        if session_day is None and day == EPOCH and packet.messages:
            self.assumptions[_NO_DATE] += len(packet.messages)
        midnight_ns = eastern.midnight_ns(session_day or day)
        if not packet.messages:
            ended = header["MessageCount"] == layouts.END_OF_SESSION
            name = "end_of_session" if ended else "heartbeat"
            time_ns = midnight_ns + self._timestamp
            return [Reading(name, header["SequenceNumber"], time_ns, {}, {}, header)]
        readings = []
        for seq, layout, fields in packet.messages:
            name, getters = _PLAIN_FIELDS[layout]
            values = {key: get(fields) for key, get in getters.items()}
            if "Stock" in fields:
                self._symbols[fields["StockLocate"]] = values["symbol"]
            elif "symbol" in values:
                values["symbol"] = self._symbols.get(fields["StockLocate"])
            self._timestamp = fields.get("Timestamp", self._timestamp)
            time_ns = midnight_ns + self._timestamp
            readings.append(Reading(name, seq, time_ns, fields, values, header))
        return readings
