"""The plain name of each ITCH message, and how each of its plain values is read."""

from collections.abc import Callable, Mapping
from operator import itemgetter

from bumpex.engine.prices import format_price
from bumpex.feeds import plain
from bumpex.feeds.itch import layouts
from bumpex.feeds.layout import Fields, WireLayout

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

PLAIN_FIELDS: dict[WireLayout | None, tuple[str, Mapping[str, Getter]]] = {
    layouts.SYSTEM_EVENT: ("system_event", {"event": _code_name("EventCode", _EVENTS)}),
    layouts.DIRECTORY: ("mapping", _DIRECTORY),
    layouts.IMBALANCE: ("imbalance", _IMBALANCE),
    layouts.CROSS: ("cross", _CROSS),
    None: ("unknown", {"code": itemgetter("Type")}),
}
