"""Rule 7.31E(c): orders that trade only in their auction. None is displayed."""

from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.order_types.kind import Kind, Modifier
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.engine.terms import CORE_ONLY


class AuctionOnly(Kind):
    rule = "7.31E(c)"
    modifiers = frozenset({Modifier.PRIMARY_ONLY})
    sessions = CORE_ONLY


class LimitOnOpen(AuctionOnly):
    name = "LOO"
    only_in = frozenset({Auction.CORE_OPEN, Auction.HALT, Auction.IPO})

    def check(self, market: Market, order: Order) -> Cause | None:
        if market.day.phase is not Phase.CORE or market.halt or market.call.awaited:
            return None
        return Cause(Reason.ALREADY_OPEN, f"{self.name} orders come before the open, or in a halt")


class MarketOnOpen(LimitOnOpen):
    name = "MOO"
    priced = False


class LimitOnClose(AuctionOnly):
    name = "LOC"
    only_in = frozenset({Auction.CLOSING})


class MarketOnClose(LimitOnClose):
    name = "MOC"
    priced = False


class ImbalanceOffset(AuctionOnly):
    name = "Imbalance Offset"
    modifiers = frozenset()
    only_in = frozenset({Auction.HALT})

    def check(self, market: Market, order: Order) -> Cause | None:
        if market.listed and market.halt not in (None, HaltReason.IPO):
            return None
        return Cause(
            Reason.ALREADY_OPEN, f"{self.name} orders come only while a listed symbol is halted"
        )
