"""The code letters that XDP and the CTA feeds have in common."""

from bumpex.engine.publications import AwayTraded, Traded
from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason, Phase, ShortSaleTest

HALT_REASONS = {
    HaltReason.NEWS_PENDING: "P",
    HaltReason.NEWS_RELEASED: "D",
    HaltReason.REGULATORY: "C",
    HaltReason.ORDER_IMBALANCE: "I",
    HaltReason.OPERATIONAL: "X",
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


def trade_conditions(
    trade: Traded | AwayTraded, phase: Phase, security: Security
) -> tuple[str, str, str]:
    """The last three of a trade's four condition letters. The first is about settlement."""
    sweep = "F" if trade.sweep else " "
    extended_hours = " " if phase is Phase.CORE else "T"
    odd_lot = "I" if trade.qty < security.round_lot else " "
    return sweep, extended_hours, odd_lot
