"""The code letters that the feeds have in common."""

from bumpex.engine.prices import BUY, SELL
from bumpex.engine.publications import Auctioned, AuctionFill, AwayTraded, Traded
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction, HaltReason, Phase, ShortSaleTest

SIDES = {BUY: "B", SELL: "S"}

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

SHORT_SALE_CHANGES = {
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


def trade_conditions(
    trade: Traded | AwayTraded, phase: Phase, security: Security
) -> tuple[str, str, str]:
    """The last three of a trade's four condition letters. The first is about settlement."""
    sweep = "F" if trade.sweep else " "
    extended_hours = " " if phase is Phase.CORE else "T"
    odd_lot = "I" if trade.qty < security.round_lot else " "
    return sweep, extended_hours, odd_lot


def auction_conditions(
    trade: Auctioned | AuctionFill, phase: Phase, security: Security
) -> tuple[str, str, str]:
    """The same three. An open or a close belongs to its own session, whatever the phase."""
    auction = trade.auction
    extended = phase is not Phase.CORE if auction is Auction.HALT else auction is Auction.EARLY_OPEN
    odd_lot = "I" if trade.qty < security.round_lot else " "
    return AUCTION_CONDITIONS[auction], "T" if extended else " ", odd_lot
