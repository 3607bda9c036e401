"""Nasdaq Rules 4702(b) and 4754: the closing cross, whose steps the other crosses share."""

from dataclasses import dataclass

from bumpex.engine.auctions.allocation import NOTHING, Outcome, allocate
from bumpex.engine.auctions.auctioneer import Auctioneer, is_within
from bumpex.engine.auctions.interest import Interest
from bumpex.engine.auctions.nasdaq.interest import gather, is_imbalance_only, is_on_cross
from bumpex.engine.auctions.nasdaq.prices import clearing, inside_market, unmatched
from bumpex.engine.auctions.search import span_at
from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.prices import DOLLAR, format_price, tighter
from bumpex.engine.publications import Indication
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import BASIS
from bumpex.engine.states import Auction
from bumpex.engine.terms import OrderType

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
    scheduled = (Auction.CORE_OPEN, CLOSE)
    repeats = True

    def __init__(self, figures: NasdaqFigures) -> None:
        self._figures = figures

    def indicate(self, market: Market, auction: Auction, public: bool = False) -> Indication:
        if public:
            self._take_first_reference(market)
        interest = gather(market, auction)
        low, high = self._thresholds(market, auction)
        near = clearing(market, interest, low, high)
        if auction in self.scheduled:
            own = [each for each in interest if each.order.kind.only_in]
            far, counted = clearing(market, own), [each for each in own if is_on_cross(each)]
            reference = clearing(market, own, *inside_market(market), toward_imbalance=True)
        else:
            far, reference, counted = near, near, interest
        paired = 0 if reference is None else reference.matched
        at = sum(inside_market(market)) // 2 if reference is None else reference.low
        imbalance, side = unmatched(span_at(counted, at), paired)
        unpriced = sum(
            each.qty for each in counted if each.price is None and each.order.side is side
        )
        return Indication(
            auction,
            reference and reference.low,
            near and near.low,
            paired,
            imbalance,
            side,
            market_imbalance=max(0, unpriced - paired),
            lower_collar=low,
            upper_collar=high,
            far_price=far.low if far and far.matched >= unpriced else None,
            time_ns=market.day.auction_times.get(auction, market.call.reopening.due_ns),
        )

    def allocate(self, market: Market, auction: Auction, forced: bool) -> Outcome:
        interest = gather(market, auction)
        cross = clearing(market, interest, *self._thresholds(market, auction))
        if cross is None:
            return NOTHING
        price = cross.low

        def rank(each: Interest) -> tuple[int, ...]:
            return -each.signed_price, each.hidden and each.price == price, each.time

        return allocate(_limit_offsets(sorted(interest, key=rank), price), price)

    def refusal(self, market: Market, order: Order) -> Cause | None:
        processing = market.call.processing
        if processing is not None and processing in self.scheduled:
            return Cause(Reason.AUCTION_RUNNING, "no order is taken while the cross runs")
        self._take_first_reference(market)
        order_type = order.instructions.order_type
        if CLOSE not in order.kind.only_in or not self._past(market, self._figures.cutoff_ns):
            return None
        if order_type is OrderType.IMBALANCE_ONLY:
            return None
        if order_type not in LATE_TYPES or self._past(market, self._figures.late_cutoff_ns):
            return Cause(
                Reason.CUT_OFF, f"it is too late for {order.kind.name} orders (Rule 4702(b))"
            )
        first = market.call.first_reference
        if first is None:
            return Cause(Reason.CUT_OFF, "there is no First Reference Price (Rule 4702(b))")
        if order.instructions.cancel_instead and order.signed_limit > order.side * first:
            detail = f"it is through the First Reference Price of {format_price(first)}"
            return Cause(Reason.CUT_OFF, f"{detail}, and asked not to be re-priced")
        return None

    def receive(self, market: Market, order: Order) -> None:
        """A late LOC is no more aggressive than the First Reference Price."""
        if order.limit is not None and order.instructions.order_type in LATE_TYPES:
            order.limit = tighter(order.side, order.limit, market.call.first_reference)

    def request_refusal(self, market: Market, order: Order) -> Cause | None:
        self._take_first_reference(market)
        if CLOSE in order.kind.only_in and self._past(market, self._figures.cutoff_ns):
            detail = f"{order.kind.name} orders can no longer be changed (Rule 4702(b))"
            return Cause(Reason.CUT_OFF, detail)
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
        return market.has_auctions and is_within(market, CLOSE, lead_ns)

    def _take_first_reference(self, market: Market) -> None:
        """At the cut-off, before any order or request of that instant or later has its effect."""
        call = market.call
        if not call.first_reference_taken and self._past(market, self._figures.cutoff_ns):
            call.first_reference_taken = True
            call.first_reference = self.indicate(market, CLOSE).reference

    def _thresholds(self, market: Market, auction: Auction) -> tuple[int | None, int | None]:
        if auction not in self.scheduled:
            return None, None
        figures, (bid, ask) = self._figures, inside_market(market)
        width = max(figures.threshold_floor, (bid + ask) * figures.threshold_bps // (2 * BASIS))
        security = market.security
        return security.round_up(max(1, bid - width)), security.round_down(ask + width)


def _limit_offsets(ranked: list[Interest], price: int) -> list[Interest]:
    """IO orders get no more shares than there are on-close shares against them."""
    against = span_at(filter(is_on_cross, ranked), price)
    room = {1: against.supply, -1: against.demand}
    limited = []
    for each in ranked:
        qty = each.qty
        if is_imbalance_only(each) and each.accepts(price):
            qty = min(qty, room[each.order.side])
            room[each.order.side] -= qty
        if qty:
            limited.append(each._replace(qty=qty))
    return limited
