"""Translates CTS messages into plain form."""

from collections import Counter

from bumpex.engine.prices import CENT, format_price
from bumpex.feeds import plain
from bumpex.feeds.cta import layouts, reader
from bumpex.feeds.cta.decoder import decode
from bumpex.feeds.cta.layouts import SHARE
from bumpex.feeds.layout import DecodedMessage, Fields, WireLayout
from bumpex.feeds.plain import PlainFields, Reading

_TRADE_KEYS = ("symbol", "venue", "qty", "price", "trade_id", "conditions", "exempt", "short_sale")
PLAIN_KEYS = reader.COMMON_KEYS | {
    "trade": _TRADE_KEYS,
    "trade_cancel": (*_TRADE_KEYS, "last", "high", "low", "volume"),
    "trade_correction": (*_TRADE_KEYS, "last", "high", "low", "volume"),
    "limit_state": ("symbol", "side"),
}

_PRICE_AND_VOLUME_UNITS: dict[WireLayout | None, tuple[int, int]] = {
    layouts.FRACTIONAL_TRADE: (1, 1),
    layouts.LONG_TRADE: (1, SHARE),
    layouts.FRACTIONAL_SHORT_TRADE: (CENT, 1),
    layouts.SHORT_TRADE: (CENT, SHARE),
}
"""The multipliers that bring each trade layout's price and volume to six decimals."""
_AMENDMENTS: dict[WireLayout | None, tuple[str, int]] = {
    layouts.TRADE_CANCEL: ("trade_cancel", 1),
    layouts.WHOLE_SHARE_CANCEL: ("trade_cancel", SHARE),
    layouts.TRADE_CORRECTION: ("trade_correction", 1),
    layouts.WHOLE_SHARE_CORRECTION: ("trade_correction", SHARE),
}

_LULD = "F"
_BAND_INDICATORS = ("A", "B")
_SIDES_IN_LIMIT_STATE = {"C": "buy", "I": "buy", "E": "sell", "J": "sell", "G": "both"}
_STATUSES = {
    "1": "opening_delay",
    "2": "halted",
    "3": "resumed",
    "4": "no_open",
    "5": "indication",
    "6": "indication",
    "7": "buy_imbalance",
    "8": "sell_imbalance",
    "9": "closing_buy_imbalance",
    "A": "closing_sell_imbalance",
    "C": "no_imbalance",
    "D": "no_closing_imbalance",
    "E": "short_sale",
}


class CtsReader:
    def __init__(self) -> None:
        self.assumptions: Counter[str] = Counter()

    def read(self, data: bytes) -> list[Reading]:
        return reader.read_block(decode(data, layouts.TRADES), _translate)


def _translate(message: DecodedMessage) -> reader.Translation:
    _, layout, fields = message
    if units := _PRICE_AND_VOLUME_UNITS.get(layout):
        return "trade", _plain_trade(fields, *units)
    if layout in _AMENDMENTS:
        kind, volume_unit = _AMENDMENTS[layout]
        return kind, _plain_trade(fields, volume_unit=volume_unit) | {
            "trade_id": fields["OriginalReferenceNumber"],
            "last": reader.price(fields["ConsLast"]),
            "high": reader.price(fields["ConsHigh"]),
            "low": reader.price(fields["ConsLow"]),
            "volume": _shares(fields["ConsVolume"] * volume_unit),
        }
    if layout is layouts.TRADING_STATUS:
        return _translate_status(fields)
    return reader.translate_common(message)


def _plain_trade(fields: Fields, price_unit: int = 1, volume_unit: int = 1) -> PlainFields:
    return {
        "symbol": reader.symbol(fields),
        "venue": reader.venue(fields["ParticipantID"]),
        "qty": _shares(fields["TradeVolume"] * volume_unit),
        "price": reader.price(fields["TradePrice"] * price_unit),
        "trade_id": fields["ParticipantReferenceNumber"],
        "conditions": plain.condition_names(fields["SaleCondition"]),
        "exempt": fields.get("TradeThroughExempt") == "1",
        "short_sale": reader.short_sale(fields),
    }


def _translate_status(fields: Fields) -> reader.Translation:
    code, luld = fields["SecurityStatus"], fields["LULDIndicator"]
    if code != _LULD:
        return reader.translate_status(
            fields, plain.code_name(_STATUSES, code), fields["HaltReason"]
        )
    if luld in _BAND_INDICATORS:
        return reader.translate_bands(fields, fields["LowPrice"], fields["HighPrice"])
    return "limit_state", {"symbol": reader.symbol(fields), "side": _SIDES_IN_LIMIT_STATE.get(luld)}


def _shares(millionths: int) -> int | str:
    """Whole shares as an int, and fractional shares as an exact decimal string."""
    whole, fraction = divmod(millionths, SHARE)
    return format_price(millionths) if fraction else whole
