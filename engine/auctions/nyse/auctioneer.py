"""Rule 7.35E: NYSE American's five auctions, with their freezes."""

from bumpex.engine.auctions.allocation import NO_TRADE, AuctionResult, allocate
from bumpex.engine.auctions.auctioneer import Auctioneer, is_due_within
from bumpex.engine.auctions.interest import AuctionInterest
from bumpex.engine.auctions.nyse.indication import (
    build_indication,
    collect_ranked_interest,
    price_before_collars,
)
from bumpex.engine.auctions.nyse.params import HaltExtensionParams, NyseAuctionParams
from bumpex.engine.auctions.nyse.prices import clamp_to_collars, collars, reference_price
from bumpex.engine.auctions.price_search import span_at
from bumpex.engine.audit_writer import audit_text
from bumpex.engine.market_events import Indication
from bumpex.engine.order import Order
from bumpex.engine.order_events import AuctionExtended
from bumpex.engine.order_terms import OrderType
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.states import EARLY, Auction, Phase
from bumpex.engine.symbol_book import SymbolBook

OPENINGS = (Auction.CORE_OPEN, Auction.HALT)


class NyseAuctioneer(Auctioneer):
    rule = "7.35E"
    scheduled = (Auction.EARLY_OPEN, Auction.CORE_OPEN, Auction.CLOSING)

    def __init__(self, params: NyseAuctionParams) -> None:
        self._params = params

    def imbalance_change_leads_ns(self, auction: Auction) -> tuple[int, ...]:
        return self._params.freeze_ns[auction], self._params.reserve_shown_ns[auction]

    def collect_interest(self, market: SymbolBook, auction: Auction) -> list[AuctionInterest]:
        return collect_ranked_interest(market, auction)[0]

    def indicate(self, market: SymbolBook, auction: Auction, public: bool = False) -> Indication:
        params, reopening = self._params, market.auction_state.reopening
        lead_ns = params.reserve_shown_ns.get(auction)
        reserve = not public or lead_ns is None or is_due_within(market, auction, lead_ns)
        ranked = collect_ranked_interest(market, auction)[0]
        return build_indication(
            market, auction, ranked, params, reserve, params.imbalance_at_reference
        )._replace(
            time_ns=market.engine_state.auction_times.get(auction, reopening.due_ns),
            frozen=self._is_frozen(market, auction),
            extensions=reopening.extensions,
        )

    def allocate(self, market: SymbolBook, auction: Auction, forced: bool) -> AuctionResult:
        price_setting, offsetting = collect_ranked_interest(market, auction)
        indication = build_indication(market, auction, price_setting, self._params, reserve=True)
        # Offsetting interest fills last, and only against the other side's imbalance.
        lighter = [each for each in offsetting if each.order.side.contra is indication.side]
        price = indication.price or indication.reference
        if price is None or not (indication.paired or lighter):
            return NO_TRADE
        # With nothing paired, the indication's price has not been held inside the collars.
        bounds = {BUY: indication.upper_collar, SELL: indication.lower_collar}
        target = market.security.round_up(price)
        return allocate(
            [*price_setting, *lighter],
            clamp_to_collars(market, auction, target, bounds, self._params),
        )

    def postpones(self, market: SymbolBook, auction: Auction) -> bool:
        rule = self._params.extensions
        return auction is Auction.HALT and rule is not None and self._extend_if_needed(market, rule)

    def would_extend(self, market: SymbolBook) -> bool:
        return self._params.extensions is not None and self._impermissible_side(market) is not None

    def check_order(self, market: SymbolBook, order: Order) -> Cause | None:
        only_auctions = order.type_rules.only_auctions
        if not only_auctions:
            return None
        if order.instructions.order_type is OrderType.IMBALANCE_OFFSET:
            detail = "Imbalance Offset orders come with auctions.nyse.extensions"
            return None if self._params.extensions else Cause(Reason.UNSUPPORTED, detail)
        if not self._is_frozen_for(market, order):
            return None
        if Auction.CLOSING in only_auctions:
            return self._check_closing_freeze(market, order)
        return Cause(
            Reason.FREEZE, f"no new {order.type_rules.name} order in the freeze (Rule 7.35E)"
        )

    def on_accept(self, market: SymbolBook, order: Order) -> None:
        if self.queues_requests(market, order):
            market.auction_state.freeze_orders.add(order)
            text = "Came during the freeze, so in the auction it may only offset an imbalance"
            audit_text(market, order.ref, "waiting", text, self.rule)

    def check_request(self, market: SymbolBook, order: Order) -> Cause | None:
        only_auctions = order.type_rules.only_auctions
        if not only_auctions:
            return None
        opening = (
            self.next_auction(market) is Auction.CORE_OPEN and Auction.CORE_OPEN in only_auctions
        )
        cut_off = opening and is_due_within(
            market, Auction.CORE_OPEN, self._params.opening_cancel_cutoff_ns
        )
        if cut_off or self._is_frozen_for(market, order):
            detail = f"{order.type_rules.name} orders can no longer be changed (Rule 7.35E)"
            return Cause(Reason.FREEZE, detail)
        return None

    def queues_requests(self, market: SymbolBook, order: Order) -> bool:
        """An opening's freeze queues requests for Market and Limit orders that are not yet live."""
        phase = market.engine_state.phase
        if not market.suspended and phase is not EARLY:
            return False
        if market.halt is not None and not market.listed_here:
            return False  # The symbol will resume with no auction.
        sessions = order.instructions.sessions
        waiting = Phase.CORE in sessions and (market.suspended or phase not in sessions)
        return (
            waiting and order.type_rules.joins_auctions and self._frozen_auction(market) in OPENINGS
        )

    def _is_frozen_for(self, market: SymbolBook, order: Order) -> bool:
        """Whether the order's auction is frozen. The closing freeze applies even during a halt."""
        if Auction.CLOSING in order.type_rules.only_auctions:
            return market.has_auctions and self._is_frozen(market, Auction.CLOSING)
        return self._frozen_auction(market) in order.type_rules.only_auctions

    def _frozen_auction(self, market: SymbolBook) -> Auction | None:
        auction = None if market.auction_state.processing else self.next_auction(market)
        return auction if auction is not None and self._is_frozen(market, auction) else None

    def _is_frozen(self, market: SymbolBook, auction: Auction) -> bool:
        freezes, due_ns = self._params.freeze_ns, market.auction_state.reopening.due_ns
        if auction is Auction.HALT and self._params.extensions and due_ns is not None:
            return market.engine_state.now_ns >= due_ns - freezes[Auction.CORE_OPEN]
        return auction in freezes and is_due_within(market, auction, freezes[auction])

    def _check_closing_freeze(self, market: SymbolBook, order: Order) -> Cause | None:
        """Rule 7.35E(d)(2): in the freeze an on-close order may only reduce the imbalance."""
        indication, name = self.indicate(market, Auction.CLOSING), order.type_rules.name
        price = indication.reference if self._params.imbalance_at_reference else indication.price
        marketable = price is None or order.signed_limit >= order.side * price
        if indication.side is order.side or (indication.side is None and marketable):
            detail = (
                f"the {name} order would {'add to' if indication.side else 'create'} an imbalance"
            )
            return Cause(Reason.INCREASES_IMBALANCE, f"{detail} (Rule 7.35E(d)(2))")
        if marketable and order.leaves > indication.imbalance:
            detail = f"the imbalance is only {indication.imbalance} shares (Rule 7.35E(d)(2))"
            return Cause(Reason.FLIPS_IMBALANCE, detail)
        return None

    def _extend_if_needed(self, market: SymbolBook, rule: HaltExtensionParams) -> bool:
        """Extends a halt whose price is impermissible. Returns whether the auction must wait.

        The first extension runs in full. A later one ends once the price is permissible.
        """
        reopening, now_ns = market.auction_state.reopening, market.engine_state.now_ns
        impermissible = self._impermissible_side(market)
        if reopening.extensions and reopening.due_ns is not None and now_ns < reopening.due_ns:
            return reopening.extensions == 1 or impermissible is not None
        if impermissible is None:
            return False
        reopening.widened[impermissible] = reopening.widened.get(impermissible, 0) + 1
        reopening.extensions += 1
        reopening.due_ns = now_ns + rule.length_ns
        market.events.append(AuctionExtended(market.symbol, reopening.due_ns))
        return True

    def _impermissible_side(self, market: SymbolBook) -> Side | None:
        """The side whose collar the price is beyond, or whose Market orders would not all fill."""
        ranked, _ = collect_ranked_interest(market, Auction.HALT)
        reference = reference_price(market, Auction.HALT, self._params)
        bounds = collars(market, Auction.HALT, reference, self._params)
        price = price_before_collars(market, Auction.HALT, ranked, reference)
        matched = 0 if price is None else span_at(ranked, price).matched
        for side in SIDES:
            unpriced = sum(e.qty for e in ranked if e.price is None and e.order.side is side)
            bound = bounds[side]
            if unpriced > matched or (price and bound is not None and side * price > side * bound):
                return side
        return None
