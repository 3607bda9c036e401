"""Prices are whole numbers of millionths of a dollar. Sides are signs.

Multiplying a price by a side turns it into a number where larger is more aggressive, so each rule
is written once for "this side" and "the contra side".
"""

import re
from enum import IntEnum
from typing import Final

DOLLAR: Final = 1_000_000
CENT: Final = 10_000
SUBPENNY: Final = 100
INFINITY: Final = 1 << 62
"""A number larger than any price."""

_DECIMAL = re.compile(r"(-?)0*([0-9]{0,18})(?:\.([0-9]*))?")


class Side(IntEnum):
    BUY = 1
    SELL = -1

    contra: Side


BUY: Final = Side.BUY
SELL: Final = Side.SELL
SIDES: Final = (BUY, SELL)
BUY.contra, SELL.contra = SELL, BUY


def parse_price(text: str) -> int:
    """Reads a plain decimal exactly. Raises ValueError rather than round."""
    match = _DECIMAL.fullmatch(text)
    if match is None or not text.strip("-."):
        raise ValueError(f"{text!r} is not a plain decimal price")
    sign, dollars, fraction = match.groups("")
    fraction = fraction.rstrip("0")
    if len(fraction) > 6:
        raise ValueError(f"{text} has more than 6 decimals")
    return int(sign + dollars + fraction.ljust(6, "0"))


def format_price(price: int) -> str:
    """Writes a price with as many decimals as it needs, and at least two."""
    dollars, fraction = divmod(abs(price), DOLLAR)
    decimals = f"{fraction:06d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{dollars}.{decimals}"


def less_aggressive(side: Side, price: int, bound: int | None) -> int:
    """The less aggressive of a price and an optional bound: the lower for a buy."""
    return price if bound is None or side * price <= side * bound else bound


def more_aggressive(side: Side, first: int | None, second: int | None) -> int | None:
    """The more aggressive of two optional prices: the higher bid, or the lower offer."""
    if first is None:
        return second
    return first if second is None or side * first >= side * second else second
