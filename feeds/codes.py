"""The code letters that the feeds have in common."""

from typing import Final

from bumpex.engine.market_events import AuctionFill, AuctionPrint, AwayTraded, Traded
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction, HaltReason, Phase, ShortSaleTest

SIDES: Final[dict[Side, str]] = {BUY: "B", SELL: "S"}

HALT_REASONS = {
    HaltReason.NEWS_PENDING: "P",
    HaltReason.NEWS_RELEASED: "D",
    HaltReason.REGULATORY: "C",
    HaltReason.ORDER_IMBALANCE: "I",
    HaltReason.OPERATIONAL: "X",
    HaltReason.IPO: "O",
    HaltReason.LULD_PAUSE: "M",
    HaltReason.CIRCUIT_BREAKER_1: "1",
    HaltReason.CIRCUIT_BREAKER_2: "2",
    HaltReason.CIRCUIT_BREAKER_3: "3",
}

SHORT_SALE_CHANGE_CODES = {
    ShortSaleTest.ACTIVATED: "A",
    ShortSaleTest.CONTINUED: "C",
    ShortSaleTest.OFF: "D",
}
SHORT_SALE_IN_EFFECT = "E"

AUCTION_CONDITIONS = {
    Auction.EARLY_OPEN: " ",
    Auction.CORE_OPEN: "O",
    Auction.IPO: "O",
    Auction.HALT: "5",
    Auction.CLOSING: "6",
}

_CORE: Final = Phase.CORE
TRADE_CONDITIONS: Final = [f" {a}{b}{c}" for a in " F" for b in " T" for c in " I"]
"""The eight combinations of sweep, extended hours and odd lot. Trades share these strings."""


def trade_conditions(trade: Traded | AwayTraded, phase: Phase, security: Security) -> str:
    """A trade's four sale condition letters. The first, for settlement, is always a space."""
    index = (4 if trade.sweep else 0) + (0 if phase is _CORE else 2)
    return TRADE_CONDITIONS[index + 1 if trade.qty < security.round_lot else index]


def with_odd_lot(conditions: str, qty: int, security: Security) -> str:
    """Sale conditions whose last letter says whether `qty` is an odd lot."""
    return conditions[:3] + ("I" if qty < security.round_lot else " ")


def auction_conditions(trade: AuctionPrint | AuctionFill, phase: Phase, security: Security) -> str:
    """An auction trade's four sale condition letters.

    An open or a close belongs to its own trading session, whatever the current phase.
    """
    auction = trade.auction
    extended = phase is not Phase.CORE if auction is Auction.HALT else auction is Auction.EARLY_OPEN
    conditions = " " + AUCTION_CONDITIONS[auction] + ("T" if extended else " ")
    return with_odd_lot(conditions, trade.qty, security)
