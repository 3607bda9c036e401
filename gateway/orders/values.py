"""Reads single values of a request, and refuses them in words. Nothing is adjusted to fit."""

from typing import Final

from bumpex.engine.prices import BUY, DOLLAR, SELL, Side, parse_price
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.terms import Marking
from bumpex.gateway.dictionary.names import tag_name
from bumpex.gateway.wire.memo import Memo
from bumpex.gateway.wire.text import printable

Fields = dict[int, bytes]

MAX_QUOTED: Final = 40
_LARGEST: Final = 1 << 62
"""Far beyond any limit of the rules, and within what the journal can store."""

SALES: Final = (b"2", b"5", b"6")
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


class Refused(Exception):
    """A well-formed message asks for something that cannot be done."""

    def __init__(self, reason: Reason, detail: str) -> None:
        self.cause = Cause(reason, detail)


def quoted(value: bytes) -> str:
    """A client's bytes as short, printable text."""
    return f"'{printable(value)}'"


def named(tag: int) -> str:
    return f"{tag_name(tag)} ({tag})"


def read_symbol(fields: Fields) -> str:
    symbol = fields.get(55, b"")
    if 65 in fields:
        symbol += b"." + fields[65]
    return _SYMBOLS[symbol]


# The tickets of one symbol also share its string this way.
_SYMBOLS: Final = Memo[bytes, str](lambda symbol: symbol[:MAX_QUOTED].decode("latin-1"), 32_768)


def read_decimal(value: bytes, tag: int, reason: Reason) -> int:
    """In millionths."""
    try:
        return _MILLIONTHS[value]
    except ValueError:
        detail = f"{named(tag)} {quoted(value)} has too many digits"
        raise Refused(reason, detail) from None


def _millionths(value: bytes) -> int:
    number = parse_price(value.decode())
    if abs(number) > _LARGEST:
        raise ValueError(number)
    return number


_MILLIONTHS: Final = Memo(_millionths, 32_768)


def read_shares(value: bytes, tag: int, reason: Reason) -> int:
    millionths = read_decimal(value, tag, reason)
    if millionths % DOLLAR:
        raise Refused(reason, f"{named(tag)} {quoted(value)} is not a whole number of shares")
    return millionths // DOLLAR
