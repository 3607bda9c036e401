"""Nasdaq Rules 4702(b) and 4754: the closing cross, whose steps the other crosses share."""

from dataclasses import dataclass

from bumpex.engine.auctions.allocation import NOTHING, Outcome, allocate
from bumpex.engine.auctions.auctioneer import Auctioneer, is_within
from bumpex.engine.auctions.interest import Interest
from bumpex.engine.auctions.nasdaq.interest import gather, in_fill_order
from bumpex.engine.auctions.nasdaq.prices import (
    CLOCK_CROSSES,
    clearing,
    current_reference,
    inside_market,
)
from bumpex.engine.market import Market
from bumpex.engine.noting import remark
from bumpex.engine.order import Order
from bumpex.engine.prices import DOLLAR, SIDES, format_price, tighter
from bumpex.engine.publications import Indication
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import BASIS
from bumpex.engine.states import Auction, Phase
from bumpex.engine.terms import CancelInstead, OrderType

CLOSE = Auction.CLOSING
LATE_TYPES = (OrderType.LOC, OrderType.CLOSING_EXTENDED)


@dataclass(frozen=True, slots=True)
class NasdaqFigures:
    cutoff_ns: int
    """Before the close: MOC orders and all cancels end, and the First Reference Price is taken."""
    late_cutoff_ns: int
    threshold_floor: int
    threshold_bps: int
    peg_nearest_bps: int
    peg_slack_bps: int
    peg_bps: dict[str, int]
    peg_wide_ns: tuple[int, int]
    """After the open and before the close."""


class NasdaqAuctioneer(Auctioneer):
    rule = "4754"
    scheduled = CLOCK_CROSSES
    repeats = True

    def __init__(self, figures: NasdaqFigures) -> None:
        self._figures = figures

    def interest(self, market: Market, auction: Auction) -> list[Interest]:
        return gather(market, auction)

    def indicate(self, market: Market, auction: Auction, public: bool = False) -> Indication:
        if public:
            self._take_first_reference(market)
        interest = gather(market, auction)
        near = far = current = clearing(market, auction, interest)
        if auction in self.scheduled:
            interest = [each for each in interest if each.order.kind.only_in]
            far = clearing(market, auction, interest)
            current = current_reference(market, auction, interest)
        unpriced = {
            side: sum(e.qty for e in interest if e.price is None and e.order.side is side)
            for side in SIDES
        }
        market_imbalance = unpriced[current.side] - current.paired if current.side else 0
        low, high = self._thresholds(market, auction)
        return Indication(
            auction,
            current.price if current.paired else None,
            near.price if near.paired else None,
            current.paired,
            current.imbalance,
            current.side,
            market_imbalance=max(0, market_imbalance),
            lower_collar=low,
            upper_collar=high,
            far_price=far.price if far.paired >= max(1, *unpriced.values()) else None,
            time_ns=market.day.auction_times.get(auction, market.call.reopening.due_ns),
        )

    def allocate(self, market: Market, auction: Auction, forced: bool) -> Outcome:
        interest = gather(market, auction)
        cross = clearing(market, auction, interest, self._thresholds(market, auction))
        if not cross.paired:
            return NOTHING
        return allocate(in_fill_order(interest, cross.price), cross.price)

    def refusal(self, market: Market, order: Order) -> Cause | None:
        if market.call.processing in self.scheduled:
            return Cause(Reason.AUCTION_RUNNING, "no order is taken while the cross runs")
        self._take_first_reference(market)
        order_type = order.instructions.order_type
        if CLOSE not in order.kind.only_in or not self._past(market, self._figures.cutoff_ns):
            return None
        if order.ref in market.orders:
            return _cut_off("it is too late to turn an order into an on-close order")
        if order_type is OrderType.IMBALANCE_ONLY:
            return None
        if order_type not in LATE_TYPES or self._past(market, self._figures.late_cutoff_ns):
            return _cut_off(f"it is too late for {order.kind.name} orders")
        first = market.call.first_reference
        if first is None:
            return _cut_off("there is no First Reference Price")
        rigid = order.instructions.cancel_instead is CancelInstead.ALWAYS
        if rigid and order.signed_limit > order.side * first:
            detail = f"it is through the First Reference Price of {format_price(first)}"
            return _cut_off(f"{detail}, and asked not to be re-priced")
        return None

    def receive(self, market: Market, order: Order) -> None:
        """A late LOC is no more aggressive than the First Reference Price."""
        if market.day.phase is Phase.LATE:
            order.kind = order.kind.becomes or order.kind  # It replaces what the cross left.
        elif order.limit is not None and order.instructions.order_type in LATE_TYPES:
            asked = order.limit
            order.limit = limit = tighter(order.side, asked, market.call.first_reference)
            if limit != asked:
                text = f"Limit moved to {format_price(limit)}, the First Reference Price"
                remark(market, order.ref, "repriced", text, "4702(b)")

    def request_refusal(self, market: Market, order: Order) -> Cause | None:
        self._take_first_reference(market)
        if CLOSE in order.kind.only_in and self._past(market, self._figures.cutoff_ns):
            return _cut_off(f"{order.kind.name} orders can no longer be changed")
        return None

    def quoting_range(self, market: Market, reference: int) -> tuple[int, int, int]:
        figures, day = self._figures, market.day
        if market.security.luld_tier == 1:
            after_open_ns, before_close_ns = figures.peg_wide_ns
            opening = day.now_ns < day.auction_times.get(Auction.CORE_OPEN, 0) + after_open_ns
            name = (
                "tier_1_wide" if opening or is_within(market, CLOSE, before_close_ns) else "tier_1"
            )
        else:
            name = "tier_2" if reference >= DOLLAR else "below_a_dollar"
        designated = figures.peg_bps[name]
        return figures.peg_nearest_bps, designated, designated + figures.peg_slack_bps

    def _past(self, market: Market, lead_ns: int) -> bool:
        coming = market.has_auctions and market.day.phase is Phase.CORE
        return coming and is_within(market, CLOSE, lead_ns)

    def _take_first_reference(self, market: Market) -> None:
        """At the cut-off, before any order or request of that instant or later has its effect."""
        call = market.call
        if not call.first_reference_taken and self._past(market, self._figures.cutoff_ns):
            call.first_reference_taken = True
            if market.halt is None:  # A halted symbol has no closing indicator.
                call.first_reference = self.indicate(market, CLOSE).reference

    def _thresholds(self, market: Market, auction: Auction) -> tuple[int | None, int | None]:
        if auction not in self.scheduled:
            return None, None
        figures, (bid, ask) = self._figures, inside_market(market)
        width = max(figures.threshold_floor, (bid + ask) * figures.threshold_bps // (2 * BASIS))
        security = market.security
        return security.round_up(max(1, bid - width)), security.round_down(ask + width)


def _cut_off(detail: str) -> Cause:
    return Cause(Reason.CUT_OFF, f"{detail} (Rule 4702(b))")
