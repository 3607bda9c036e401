"""Rule 7.31E(c): orders that trade only in their auction. None is displayed."""

from bumpex.engine.order import Order
from bumpex.engine.order_terms import CORE_ONLY
from bumpex.engine.order_types.base import Modifier, OrderTypeRules
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.engine.symbol_book import SymbolBook


class AuctionOnlyOrder(OrderTypeRules):
    rule = "7.31E(c)"
    modifiers = frozenset({Modifier.PRIMARY_ONLY})
    sessions = CORE_ONLY


class LimitOnOpen(AuctionOnlyOrder):
    name = "LOO"
    only_auctions = frozenset({Auction.CORE_OPEN, Auction.HALT, Auction.IPO})

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if (
            market.engine_state.phase is not Phase.CORE
            or market.halt
            or market.auction_state.awaited
        ):
            return None
        return Cause(Reason.ALREADY_OPEN, f"{self.name} orders come before the open, or in a halt")


class MarketOnOpen(LimitOnOpen):
    name = "MOO"
    has_limit_price = False


class LimitOnClose(AuctionOnlyOrder):
    name = "LOC"
    only_auctions = frozenset({Auction.CLOSING})


class MarketOnClose(LimitOnClose):
    name = "MOC"
    has_limit_price = False


class ImbalanceOffset(AuctionOnlyOrder):
    name = "Imbalance Offset"
    modifiers = frozenset()
    only_auctions = frozenset({Auction.HALT})

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if market.listed_here and market.halt not in (None, HaltReason.IPO):
            return None
        return Cause(
            Reason.ALREADY_OPEN, f"{self.name} orders come only while a listed symbol is halted"
        )
