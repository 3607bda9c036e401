"""The interface to a venue's auction rules. A profile picks one auctioneer, at start."""

from bumpex.engine.auctions.allocation import AuctionResult
from bumpex.engine.auctions.interest import AuctionInterest
from bumpex.engine.market_events import Indication
from bumpex.engine.order import Order
from bumpex.engine.reasons import Cause
from bumpex.engine.states import Auction, HaltReason, Phase, ReopeningStatus
from bumpex.engine.symbol_book import SymbolBook

_SCHEDULED_BY_PHASE = {
    Phase.PRE_OPEN: (Auction.EARLY_OPEN, Auction.CORE_OPEN),
    Phase.EARLY: (Auction.CORE_OPEN,),
    Phase.CORE: (Auction.CLOSING,),
}


class Auctioneer:
    rule: str
    scheduled: tuple[Auction, ...]
    """The auctions that run at a fixed time of day."""
    repeats_imbalance = False
    """Whether imbalance information is sent again when it has not changed."""

    def next_auction(self, market: SymbolBook) -> Auction | None:
        phase = market.engine_state.phase
        if market.halt is HaltReason.IPO:
            return Auction.IPO
        if market.halt and market.listed_here and phase not in (Phase.CLOSED, Phase.PRE_OPEN):
            return Auction.CLOSING if market.auction_state.reopening.at_the_close else Auction.HALT
        return self.next_scheduled(phase) if market.has_auctions else None

    def next_scheduled(self, phase: Phase) -> Auction | None:
        for auction in _SCHEDULED_BY_PHASE.get(phase, ()):
            if auction in self.scheduled:
                return auction
        return None

    def imbalance_change_leads_ns(self, auction: Auction) -> tuple[int, ...]:
        """The lead times before an auction at which time alone changes its imbalance message."""
        return ()

    def collect_interest(self, market: SymbolBook, auction: Auction) -> list[AuctionInterest]:
        """The shares that would set the price."""
        raise NotImplementedError

    def indicate(self, market: SymbolBook, auction: Auction, public: bool = False) -> Indication:
        """What the auction would do if it ran now. `public` omits what the feed may not show."""
        raise NotImplementedError

    def allocate(self, market: SymbolBook, auction: Auction, forced: bool) -> AuctionResult:
        raise NotImplementedError

    def postpones(self, market: SymbolBook, auction: Auction) -> bool:
        """Whether the auction may not run yet."""
        return False

    def reopening_status(self, market: SymbolBook, auction: Auction) -> ReopeningStatus | None:
        if market.halt and market.auction_state.reopening.at_the_close:
            return ReopeningStatus.AT_THE_CLOSE
        if auction is Auction.HALT and self.would_extend(market):
            return ReopeningStatus.BEYOND_COLLARS
        return ReopeningStatus.WILL_RUN if auction in (Auction.HALT, Auction.IPO) else None

    def would_extend(self, market: SymbolBook) -> bool:
        """Whether a halt would be extended if its auction were due now."""
        return False

    def check_order(self, market: SymbolBook, order: Order) -> Cause | None:
        """Why a new order, or a replacement, is not accepted at this time."""
        return None

    def on_accept(self, market: SymbolBook, order: Order) -> None:
        """Called when an order is about to be accepted. It may re-price the order."""

    def check_request(self, market: SymbolBook, order: Order) -> Cause | None:
        """Why the order may not be cancelled or replaced at this time."""
        return None

    def queues_requests(self, market: SymbolBook, order: Order) -> bool:
        """Whether a cancel or replace waits until after the coming auction."""
        return False

    def market_maker_peg_bps(self, market: SymbolBook, reference: int) -> tuple[int, int, int]:
        """A Market Maker Peg's nearest, designated and furthest distances, in basis points."""
        raise NotImplementedError


def is_due_within(market: SymbolBook, auction: Auction, lead_ns: int) -> bool:
    """Whether a scheduled auction is at most `lead_ns` away."""
    due_ns = market.engine_state.auction_times.get(auction)
    return due_ns is not None and market.engine_state.now_ns >= due_ns - lead_ns
