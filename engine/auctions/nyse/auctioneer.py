"""Rule 7.35E: NYSE American's five auctions, with their freezes."""

from bumpex.engine.auctions.allocation import NOTHING, Outcome, allocate
from bumpex.engine.auctions.auctioneer import Auctioneer, is_within
from bumpex.engine.auctions.interest import Interest
from bumpex.engine.auctions.nyse.figures import Extensions, NyseFigures
from bumpex.engine.auctions.nyse.indication import gather, indication, raw_price
from bumpex.engine.auctions.nyse.prices import collars, inside, reference_price
from bumpex.engine.auctions.search import span_at
from bumpex.engine.market import Market
from bumpex.engine.noting import remark
from bumpex.engine.order import Order
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.publications import Indication
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import AuctionExtended
from bumpex.engine.states import EARLY, Auction, Phase
from bumpex.engine.terms import OrderType

OPENINGS = (Auction.CORE_OPEN, Auction.HALT)


class NyseAuctioneer(Auctioneer):
    rule = "7.35E"
    scheduled = (Auction.EARLY_OPEN, Auction.CORE_OPEN, Auction.CLOSING)

    def __init__(self, figures: NyseFigures) -> None:
        self._figures = figures

    def turning_points(self, auction: Auction) -> tuple[int, ...]:
        return self._figures.freeze_ns[auction], self._figures.reserve_shown_ns[auction]

    def interest(self, market: Market, auction: Auction) -> list[Interest]:
        return gather(market, auction)[0]

    def indicate(self, market: Market, auction: Auction, public: bool = False) -> Indication:
        figures, terms = self._figures, market.call.reopening
        lead_ns = figures.reserve_shown_ns.get(auction)
        reserve = not public or lead_ns is None or is_within(market, auction, lead_ns)
        return indication(market, auction, gather(market, auction)[0], figures, reserve)._replace(
            time_ns=market.day.auction_times.get(auction, terms.due_ns),
            frozen=self._is_frozen(market, auction),
            extensions=terms.extensions,
        )

    def allocate(self, market: Market, auction: Auction, forced: bool) -> Outcome:
        setting, offsetting = gather(market, auction)
        found = indication(market, auction, setting, self._figures, reserve=True)
        # Offsetting interest fills last, and only against the other side's imbalance.
        lighter = [each for each in offsetting if each.order.side.contra is found.side]
        price = found.price or found.reference
        if price is None or not (found.paired or lighter):
            return NOTHING
        # With nothing paired, the indication has one side's best price, or none, and no collar.
        bounds = {BUY: found.upper_collar, SELL: found.lower_collar}
        target = market.security.round_up(price)
        return allocate(
            [*setting, *lighter], inside(market, auction, target, bounds, self._figures)
        )

    def puts_off(self, market: Market, auction: Auction) -> bool:
        rule = self._figures.extensions
        return auction is Auction.HALT and rule is not None and self._extends(market, rule)

    def refusal(self, market: Market, order: Order) -> Cause | None:
        only_in = order.kind.only_in
        if not only_in:
            return None
        if order.instructions.order_type is OrderType.IMBALANCE_OFFSET:
            detail = "Imbalance Offset orders come with auctions.nyse.extensions"
            return None if self._figures.extensions else Cause(Reason.UNSUPPORTED, detail)
        if not self._is_frozen_for(market, order):
            return None
        if Auction.CLOSING in only_in:
            return self._closing_refusal(market, order)
        return Cause(Reason.FREEZE, f"no new {order.kind.name} order in the freeze (Rule 7.35E)")

    def receive(self, market: Market, order: Order) -> None:
        if self.holds_requests(market, order):
            market.call.late.add(order)
            text = "Came during the freeze, so in the auction it may only offset an imbalance"
            remark(market, order.ref, "waiting", text, self.rule)

    def request_refusal(self, market: Market, order: Order) -> Cause | None:
        only_in = order.kind.only_in
        if not only_in:
            return None
        opening = self.next_auction(market) is Auction.CORE_OPEN and Auction.CORE_OPEN in only_in
        cut_off = opening and is_within(
            market, Auction.CORE_OPEN, self._figures.opening_cancel_cutoff_ns
        )
        if cut_off or self._is_frozen_for(market, order):
            detail = f"{order.kind.name} orders can no longer be changed (Rule 7.35E)"
            return Cause(Reason.FREEZE, detail)
        return None

    def holds_requests(self, market: Market, order: Order) -> bool:
        """In an opening's freeze, for Market and Limit orders that are not yet trading."""
        phase = market.day.phase
        if not market.suspended and phase is not EARLY:
            return False
        if market.halt is not None and not market.listed:
            return False  # It will resume with no auction.
        sessions = order.instructions.sessions
        waiting = Phase.CORE in sessions and (market.suspended or phase not in sessions)
        return waiting and order.kind.joins_auctions and self._frozen_auction(market) in OPENINGS

    def _is_frozen_for(self, market: Market, order: Order) -> bool:
        """The closing freeze goes by the clock, even while a reopening comes first."""
        if Auction.CLOSING in order.kind.only_in:
            return market.has_auctions and self._is_frozen(market, Auction.CLOSING)
        return self._frozen_auction(market) in order.kind.only_in

    def _frozen_auction(self, market: Market) -> Auction | None:
        auction = None if market.call.processing else self.next_auction(market)
        return auction if auction is not None and self._is_frozen(market, auction) else None

    def _is_frozen(self, market: Market, auction: Auction) -> bool:
        freezes, due_ns = self._figures.freeze_ns, market.call.reopening.due_ns
        if auction is Auction.HALT and self._figures.extensions and due_ns is not None:
            return market.day.now_ns >= due_ns - freezes[Auction.CORE_OPEN]
        return auction in freezes and is_within(market, auction, freezes[auction])

    def _closing_refusal(self, market: Market, order: Order) -> Cause | None:
        """Rule 7.35E(d)(2): in the freeze an on-close order may only reduce the imbalance."""
        now, name = self.indicate(market, Auction.CLOSING), order.kind.name
        counts = now.price is None or order.signed_limit >= order.side * now.price
        if now.side is order.side or (now.side is None and counts):
            detail = f"the {name} order would {'add to' if now.side else 'create'} an imbalance"
            return Cause(Reason.INCREASES_IMBALANCE, f"{detail} (Rule 7.35E(d)(2))")
        if counts and order.leaves > now.imbalance:
            detail = f"the imbalance is only {now.imbalance} shares (Rule 7.35E(d)(2))"
            return Cause(Reason.FLIPS_IMBALANCE, detail)
        return None

    def _extends(self, market: Market, rule: Extensions) -> bool:
        """The first extension runs in full. A later one ends once the price is permissible."""
        terms, now_ns = market.call.reopening, market.day.now_ns
        pressed = self._pressed_side(market)
        if terms.extensions and terms.due_ns is not None and now_ns < terms.due_ns:
            return terms.extensions == 1 or pressed is not None
        if pressed is None:
            return False
        terms.widened[pressed] = terms.widened.get(pressed, 0) + 1
        terms.extensions += 1
        terms.due_ns = now_ns + rule.length_ns
        market.events.append(AuctionExtended(market.symbol, terms.due_ns))
        return True

    def _pressed_side(self, market: Market) -> Side | None:
        """The side whose collar the price is beyond, or whose market orders are left."""
        ranked, _ = gather(market, Auction.HALT)
        reference = reference_price(market, Auction.HALT, self._figures)
        bounds = collars(market, Auction.HALT, reference, self._figures)
        price = raw_price(market, Auction.HALT, ranked, reference)
        matched = 0 if price is None else span_at(ranked, price).matched
        for side in SIDES:
            unpriced = sum(e.qty for e in ranked if e.price is None and e.order.side is side)
            bound = bounds[side]
            if unpriced > matched or (price and bound is not None and side * price > side * bound):
                return side
        return None
