"""Translates ITCH messages into plain form, and turns their times of day into epoch times."""

from collections import Counter
from collections.abc import Callable, Mapping
from datetime import date
from operator import itemgetter

from bumpex.engine.prices import format_price
from bumpex.feeds import codes, eastern, plain
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.decoder import decode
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
_SHORT_SALE_STATES = {"0": "off", "1": "activated", "2": "continued"}
_MARKETS = dict.fromkeys("GS", "XNAS") | {
    code: mic for mic, code in layouts.MARKET_CATEGORIES.items()
}


def _code_name(name: str, names: Mapping[str, str]) -> Getter:
    return lambda fields: plain.code_name(names, fields[name])


def _price(name: str) -> Getter:
    return lambda fields: format_price(fields[name] * layouts.PRICE_UNIT) if fields[name] else None


def _symbol(fields: Fields) -> str:
    return str(fields["Stock"]).rstrip(" ")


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
    None: ("unknown", {"code": itemgetter("Type")}),
}
"""Each layout's plain type, and how each of its plain values is read."""

PLAIN_KEYS = {name: tuple(getters) for name, getters in _PLAIN_FIELDS.values()} | {
    "heartbeat": (),
    "end_of_session": (),
}

_EPOCH = date(1970, 1, 1)
_NO_DATE = "nothing gave the date, so it was taken as 1970-01-01"


class ItchReader:
    """A heartbeat has no time, so it takes that of the latest message."""

    def __init__(self) -> None:
        self._timestamp = 0
        self.assumptions: Counter[str] = Counter()

    def read(self, data: bytes) -> list[Reading]:
        return self.translate(decode(data))

    def translate(self, packet: DecodedPacket, day: date = _EPOCH) -> list[Reading]:
        """Our sessions are named for their date. `day` is the date of any session that is not."""
        header = packet.header
        session_day = _date_of(header["Session"])
        if session_day is None and day == _EPOCH and packet.messages:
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
            self._timestamp = fields.get("Timestamp", self._timestamp)
            time_ns = midnight_ns + self._timestamp
            readings.append(Reading(name, seq, time_ns, fields, values, header))
        return readings


def _date_of(session: str) -> date | None:
    try:
        day = date.fromisoformat(session.rstrip(" "))
    except ValueError:
        return None
    return day if _EPOCH <= day < date.max.replace(month=1) else None
