"""Parses single fields of a request. A bad value is rejected with a reason, and never adjusted."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from bumpex.engine.order_terms import Marking
from bumpex.engine.prices import BUY, DOLLAR, SELL, Side, parse_price
from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.dictionary.tag_names import tag_name
from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.printable import printable

InboundFields = dict[int, bytes]

MAX_QUOTED_BYTES: Final = 40
_MAX_MILLIONTHS: Final = 1 << 62
"""The largest decimal accepted: far beyond any rule's limit, but within what the journal stores."""

SELL_SIDES: Final = (b"2", b"5", b"6")
SIDES: dict[bytes, tuple[Side, Marking]] = {
    b"1": (BUY, Marking.LONG),
    b"2": (SELL, Marking.LONG),
    b"5": (SELL, Marking.SHORT),
    b"6": (SELL, Marking.SHORT_EXEMPT),
    # A cross is both sides at once. Its marking is that of its sale.
    b"8": (SELL, Marking.LONG),
    b"9": (SELL, Marking.SHORT),
    b"A": (SELL, Marking.SHORT_EXEMPT),
}


class Alternatives(NamedTuple):
    """The values of `tag` that might stand in for `refused_tag`, if the venue offers them."""

    refused_tag: int
    tag: int
    values: tuple[bytes, ...]


class OrderRejectError(Exception):
    """A well-formed message asks for something that cannot be done."""

    def __init__(
        self, reason: Reason, detail: str, alternatives: Alternatives | None = None
    ) -> None:
        self.cause = Cause(reason, detail)
        self.alternatives = alternatives
        self.is_outdated = False
        """Whether the pillar dialect refuses the value here, but takes it in its latest edition."""


def not_offered_error(
    reason: Reason, tag: int, value: bytes, choices: Iterable[bytes]
) -> OrderRejectError:
    detail = f"{tag_label(tag)} {quote_value(value)} is not offered"
    return OrderRejectError(reason, detail, Alternatives(tag, tag, tuple(choices)))


def quote_value(value: bytes) -> str:
    """A client's bytes as short, printable text."""
    return f"'{printable(value)}'"


def tag_label(tag: int) -> str:
    return f"{tag_name(tag)} ({tag})"


def parse_encoded_fields(encoded: bytes) -> InboundFields:
    """Parses fields that the gateway has itself encoded, such as an order's echo."""
    pairs = (field.split(b"=", 1) for field in encoded.split(b"\x01")[:-1])
    return {int(tag): value for tag, value in pairs}


def parse_symbol(fields: InboundFields) -> str:
    symbol = fields.get(55, b"")
    if 65 in fields:
        symbol += b"." + fields[65]
    return _SYMBOL_CACHE[symbol]


# The cache also lets all the orders in one symbol share one string.
_SYMBOL_CACHE: Final = BoundedCache[bytes, str](
    lambda symbol: symbol[:MAX_QUOTED_BYTES].decode("latin-1"), 32_768
)


def parse_decimal(value: bytes, tag: int, reason: Reason) -> int:
    """Returns the value in millionths."""
    try:
        return _DECIMAL_CACHE[value]
    except ValueError:
        detail = f"{tag_label(tag)} {quote_value(value)} has too many digits"
        raise OrderRejectError(reason, detail) from None


def _to_millionths(value: bytes) -> int:
    number = parse_price(value.decode())
    if abs(number) > _MAX_MILLIONTHS:
        raise ValueError(number)
    return number


_DECIMAL_CACHE: Final = BoundedCache(_to_millionths, 32_768)


def parse_shares(value: bytes, tag: int, reason: Reason) -> int:
    millionths = parse_decimal(value, tag, reason)
    if millionths % DOLLAR:
        raise OrderRejectError(
            reason, f"{tag_label(tag)} {quote_value(value)} is not a whole number of shares"
        )
    return millionths // DOLLAR
