"""Nasdaq Rules 4702(b) and 4754: the closing cross, whose steps the other crosses share."""

from dataclasses import dataclass

from bumpex.engine.auctions.allocation import NO_TRADE, AuctionResult, allocate
from bumpex.engine.auctions.auctioneer import Auctioneer, is_due_within
from bumpex.engine.auctions.interest import AuctionInterest
from bumpex.engine.auctions.nasdaq.interest import collect_cross_interest, in_execution_priority
from bumpex.engine.auctions.nasdaq.prices import (
    SCHEDULED_CROSSES,
    current_reference_price,
    find_clearing_price,
    inside_market,
)
from bumpex.engine.audit_writer import audit_text
from bumpex.engine.market_events import Indication
from bumpex.engine.order import Order
from bumpex.engine.order_terms import CancelInstead, OrderType
from bumpex.engine.prices import DOLLAR, SIDES, format_price, less_aggressive
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import BPS_SCALE
from bumpex.engine.states import Auction, Phase
from bumpex.engine.symbol_book import SymbolBook

CLOSE = Auction.CLOSING
LATE_LOC_TYPES = (OrderType.LOC, OrderType.CLOSING_EXTENDED)


@dataclass(frozen=True, slots=True)
class NasdaqAuctionParams:
    cutoff_ns: int
    """The lead time at which MOC orders and cancels end, and the First Reference Price is set."""
    late_cutoff_ns: int
    threshold_floor: int
    threshold_bps: int
    peg_nearest_bps: int
    peg_slack_bps: int
    peg_bps: dict[str, int]
    peg_wide_ns: tuple[int, int]
    """How long after the open, and before the close, Tier 1 pegs use the wide percentage."""


class NasdaqAuctioneer(Auctioneer):
    rule = "4754"
    scheduled = SCHEDULED_CROSSES
    repeats_imbalance = True

    def __init__(self, params: NasdaqAuctionParams) -> None:
        self._params = params

    def collect_interest(self, market: SymbolBook, auction: Auction) -> list[AuctionInterest]:
        return collect_cross_interest(market, auction)

    def indicate(self, market: SymbolBook, auction: Auction, public: bool = False) -> Indication:
        if public:
            self._capture_first_reference(market)
        interest = collect_cross_interest(market, auction)
        near = far = current = find_clearing_price(market, auction, interest)
        if auction in self.scheduled:
            interest = [each for each in interest if each.order.type_rules.only_auctions]
            far = find_clearing_price(market, auction, interest)
            current = current_reference_price(market, auction, interest)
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
            time_ns=market.engine_state.auction_times.get(
                auction, market.auction_state.reopening.due_ns
            ),
        )

    def allocate(self, market: SymbolBook, auction: Auction, forced: bool) -> AuctionResult:
        interest = collect_cross_interest(market, auction)
        cross = find_clearing_price(market, auction, interest, self._thresholds(market, auction))
        if not cross.paired:
            return NO_TRADE
        return allocate(in_execution_priority(interest, cross.price), cross.price)

    def check_order(self, market: SymbolBook, order: Order) -> Cause | None:
        if market.auction_state.processing in self.scheduled:
            return Cause(Reason.AUCTION_RUNNING, "no order is taken while the cross runs")
        self._capture_first_reference(market)
        order_type = order.instructions.order_type
        if CLOSE not in order.type_rules.only_auctions or not self._is_past_cutoff(
            market, self._params.cutoff_ns
        ):
            return None
        if order.ref in market.orders:
            return _cutoff_cause("it is too late to turn an order into an on-close order")
        if order_type is OrderType.IMBALANCE_ONLY:
            return None
        if order_type not in LATE_LOC_TYPES or self._is_past_cutoff(
            market, self._params.late_cutoff_ns
        ):
            return _cutoff_cause(f"it is too late for {order.type_rules.name} orders")
        first = market.auction_state.first_reference
        if first is None:
            return _cutoff_cause("there is no First Reference Price")
        never_reprice = order.instructions.cancel_instead is CancelInstead.ALWAYS
        if never_reprice and order.signed_limit > order.side * first:
            detail = f"it is through the First Reference Price of {format_price(first)}"
            return _cutoff_cause(f"{detail}, and asked not to be re-priced")
        return None

    def on_accept(self, market: SymbolBook, order: Order) -> None:
        """A late LOC is no more aggressive than the First Reference Price."""
        if market.engine_state.phase is Phase.LATE:
            # After the cross, such an order can only be the replacement of a remainder.
            order.type_rules = order.type_rules.after_auction or order.type_rules
        elif order.limit is not None and order.instructions.order_type in LATE_LOC_TYPES:
            entered_limit = order.limit
            order.limit = limit = less_aggressive(
                order.side, entered_limit, market.auction_state.first_reference
            )
            if limit != entered_limit:
                text = f"Limit moved to {format_price(limit)}, the First Reference Price"
                audit_text(market, order.ref, "repriced", text, "4702(b)")

    def check_request(self, market: SymbolBook, order: Order) -> Cause | None:
        self._capture_first_reference(market)
        if CLOSE in order.type_rules.only_auctions and self._is_past_cutoff(
            market, self._params.cutoff_ns
        ):
            return _cutoff_cause(f"{order.type_rules.name} orders can no longer be changed")
        return None

    def market_maker_peg_bps(self, market: SymbolBook, reference: int) -> tuple[int, int, int]:
        params, state = self._params, market.engine_state
        if market.security.luld_tier == 1:
            after_open_ns, before_close_ns = params.peg_wide_ns
            opening = state.now_ns < state.auction_times.get(Auction.CORE_OPEN, 0) + after_open_ns
            name = (
                "tier_1_wide"
                if opening or is_due_within(market, CLOSE, before_close_ns)
                else "tier_1"
            )
        else:
            name = "tier_2" if reference >= DOLLAR else "below_a_dollar"
        designated = params.peg_bps[name]
        return params.peg_nearest_bps, designated, designated + params.peg_slack_bps

    def _is_past_cutoff(self, market: SymbolBook, lead_ns: int) -> bool:
        coming = market.has_auctions and market.engine_state.phase is Phase.CORE
        return coming and is_due_within(market, CLOSE, lead_ns)

    def _capture_first_reference(self, market: SymbolBook) -> None:
        """Takes the First Reference Price at the cut-off, before any later request has effect."""
        auction_state = market.auction_state
        if not auction_state.first_reference_taken and self._is_past_cutoff(
            market, self._params.cutoff_ns
        ):
            auction_state.first_reference_taken = True
            if market.halt is None:  # A halted symbol has no closing indicator.
                auction_state.first_reference = self.indicate(market, CLOSE).reference

    def _thresholds(self, market: SymbolBook, auction: Auction) -> tuple[int | None, int | None]:
        if auction not in self.scheduled:
            return None, None
        params, (bid, ask) = self._params, inside_market(market)
        width = max(params.threshold_floor, (bid + ask) * params.threshold_bps // (2 * BPS_SCALE))
        security = market.security
        return security.round_up(max(1, bid - width)), security.round_down(ask + width)


def _cutoff_cause(detail: str) -> Cause:
    return Cause(Reason.CUT_OFF, f"{detail} (Rule 4702(b))")
