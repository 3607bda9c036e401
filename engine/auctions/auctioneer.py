"""What each venue says about its auctions. A profile picks one auctioneer, at start."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bumpex.engine.publications import Indication
from bumpex.engine.reasons import Cause
from bumpex.engine.states import Auction, HaltReason, Phase

if TYPE_CHECKING:
    from bumpex.engine.auctions.allocation import Outcome
    from bumpex.engine.auctions.interest import Interest
    from bumpex.engine.market import Market
    from bumpex.engine.order import Order

_NEXT_ON_THE_CLOCK = {
    Phase.PRE_OPEN: (Auction.EARLY_OPEN, Auction.CORE_OPEN),
    Phase.EARLY: (Auction.CORE_OPEN,),
    Phase.CORE: (Auction.CLOSING,),
}


class Auctioneer:
    rule: str
    scheduled: tuple[Auction, ...]
    """The auctions that the clock brings about."""
    repeats = False
    """Whether imbalance information is sent again when it has not changed."""

    def next_auction(self, market: Market) -> Auction | None:
        phase = market.day.phase
        if market.halt is HaltReason.IPO:
            return Auction.IPO
        if market.halt and market.listed and phase not in (Phase.CLOSED, Phase.PRE_OPEN):
            return Auction.CLOSING if market.call.reopening.at_the_close else Auction.HALT
        return self.next_on_the_clock(phase) if market.has_auctions else None

    def next_on_the_clock(self, phase: Phase) -> Auction | None:
        for auction in _NEXT_ON_THE_CLOCK.get(phase, ()):
            if auction in self.scheduled:
                return auction
        return None

    def turning_points(self, auction: Auction) -> tuple[int, ...]:
        """How long before a scheduled auction the clock alone changes its imbalance information."""
        return ()

    def interest(self, market: Market, auction: Auction) -> list[Interest]:
        """The shares that would set the price."""
        raise NotImplementedError

    def indicate(self, market: Market, auction: Auction, public: bool = False) -> Indication:
        """`public` leaves out what the feed may not show."""
        raise NotImplementedError

    def allocate(self, market: Market, auction: Auction, forced: bool) -> Outcome:
        raise NotImplementedError

    def puts_off(self, market: Market, auction: Auction) -> bool:
        """Whether the auction may not run yet."""
        return False

    def refusal(self, market: Market, order: Order) -> Cause | None:
        """Why a new order, or a replacement, is not accepted at this time."""
        return None

    def receive(self, market: Market, order: Order) -> None:
        """Sees an order that is about to be accepted, and may re-price it."""

    def request_refusal(self, market: Market, order: Order) -> Cause | None:
        """Why the order may not be cancelled or replaced at this time."""
        return None

    def holds_requests(self, market: Market, order: Order) -> bool:
        """Whether a cancel or replace waits until after the coming auction."""
        return False

    def quoting_range(self, market: Market, reference: int) -> tuple[int, int, int]:
        """For a Market Maker Peg, in basis points: the nearest, designated and furthest."""
        raise NotImplementedError


def is_within(market: Market, auction: Auction, lead_ns: int) -> bool:
    """Whether a scheduled auction is at most `lead_ns` away."""
    due_ns = market.day.auction_times.get(auction)
    return due_ns is not None and market.day.now_ns >= due_ns - lead_ns
