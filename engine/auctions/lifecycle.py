"""Rule 7.35E(g) and (h): an auction runs, and the symbol moves to continuous trading."""

from bumpex.engine.auction_state import Reopening
from bumpex.engine.auctions.allocation import AuctionResult, execute_auction
from bumpex.engine.audit_writer import audit_text
from bumpex.engine.commands import FinishAuction, PublishImbalance, RunAuction, ScheduleReopening
from bumpex.engine.market_events import AuctionCollarsSet, ImbalanceChanged, OfficialPrice
from bumpex.engine.order import Order
from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.arrival import match_route_and_rest
from bumpex.engine.trading.order_requests import clear_freeze_orders, release_queued_requests
from bumpex.engine.trading.removal import cancel_open_order, remove_entry
from bumpex.engine.trading.reprice_loop import (
    by_working_time,
    process_traded_orders,
    replenish,
    reprice_and_uncross,
)
from bumpex.engine.trading.resting_orders import rest_order
from bumpex.engine.trading.routing import can_route
from bumpex.engine.trading.state_transitions import (
    lift_halt,
    release_held_orders,
    slide_behind_away_quotes,
)
from bumpex.engine.trading.validation import is_live

UNFILLED = Cause(Reason.BY_EXCHANGE, "its auction is over")


def handle_schedule_reopening(market: SymbolBook, command: ScheduleReopening) -> None:
    reopening = market.auction_state.reopening
    reopening.due_ns, reopening.at_the_close = command.due_ns, command.at_the_close
    if command.reference is not None:
        reopening.reference, reopening.paused_side = command.reference, command.paused_side
    if market.halt is HaltReason.LULD_PAUSE and market.listed_here and not command.at_the_close:
        _publish_collars(market)


def _publish_collars(market: SymbolBook) -> None:
    terms = market.engine_state.rules.auctioneer.indicate(market, Auction.HALT)
    if terms.upper_collar is not None:
        reference, lower = terms.reference or 0, terms.lower_collar or 0
        market.events.append(
            AuctionCollarsSet(market.symbol, reference, lower, terms.upper_collar, terms.extensions)
        )


def handle_publish_imbalance(market: SymbolBook, command: PublishImbalance) -> None:
    auctioneer, auction_state = market.engine_state.rules.auctioneer, market.auction_state
    auction, last = auctioneer.next_auction(market), auction_state.last_indication
    if auction is None or auction_state.processing is not None:
        return
    if last is None or command.changed or last.auction is not auction:
        market.refresh_quotes()
        indication = auctioneer.indicate(market, auction, public=True)
    else:
        indication = last
    no_update = indication == last or (
        last is None and not indication.paired and not indication.imbalance
    )
    if auctioneer.repeats_imbalance or not no_update:
        auction_state.last_indication = indication
        status = auctioneer.reopening_status(market, auction)
        market.events.append(ImbalanceChanged(market.symbol, indication, status))


def handle_run_auction(market: SymbolBook, command: RunAuction) -> None:
    """Runs an auction. A symbol with no auctions here only goes through the change of session."""
    auctioneer = market.engine_state.rules.auctioneer
    auction_state, auction = market.auction_state, command.auction
    market.refresh_quotes()
    due_ns = auction_state.reopening.due_ns
    if not command.forced and auctioneer.postpones(market, auction):
        if auction_state.reopening.due_ns != due_ns:
            release_queued_requests(market)
        return
    result = auctioneer.allocate(market, auction, command.forced) if market.has_auctions else None
    auction_state.is_reopening = market.halt is not None or auction_state.awaited is Auction.HALT
    auction_state.processing = auction
    auction_state.processing_since = market.engine_state.last_working_time
    auction_state.awaited = auction_state.last_indication = None
    auction_state.reopening = Reopening()
    clear_freeze_orders(market)
    lift_halt(market)
    market.update_suspended()
    if result is None:
        return
    execute_auction(market, auction, result)
    _audit_unfilled(market, auction, result)
    if market.listed_here and auction is Auction.CLOSING:
        market.events.append(OfficialPrice(market.symbol, True, market.last_sale_or_close))
    elif market.listed_here and auction in (Auction.CORE_OPEN, Auction.IPO) and result.buys:
        market.events.append(OfficialPrice(market.symbol, False, result.price))
    _end_auction_only_orders(market, auction)


def _audit_unfilled(market: SymbolBook, auction: Auction, result: AuctionResult) -> None:
    """Writes a note for each auction-only order that has shares left, to say why."""
    name = f"The {auction.value.replace('_', ' ')} auction"
    traded = f"{name} traded {result.qty} at {format_price(result.price)}"
    for order in market.held_orders:
        if auction not in order.type_rules.only_auctions:
            continue
        if not result.buys:
            text = f"{name} traded nothing"
        elif order.signed_limit < order.side * result.price:
            text = f"{traded}, which is beyond its limit"
        else:
            text = f"{traded}, and at its rank nothing was left for its other {order.leaves}"
        audit_text(market, order.ref, "passed", text, market.engine_state.rules.auctioneer.rule)


def publish_close_if_halted(market: SymbolBook) -> None:
    """Rule 1.1E(gg): a symbol that is halted at the close has an Official Closing Price too."""
    halted = market.halt not in (None, HaltReason.IPO)
    if halted and market.listed_here and Auction.CLOSING in market.engine_state.auction_times:
        market.events.append(OfficialPrice(market.symbol, True, market.last_sale_or_close))


def _end_auction_only_orders(market: SymbolBook, auction: Auction) -> None:
    """Cancels or converts what is left of the auction-only orders.

    A reopening before the core session keeps the orders that can still join the Core Open.
    """
    opening_to_come = auction is Auction.HALT and market.engine_state.phase is Phase.EARLY
    for order in [
        order for order in market.held_orders if auction in order.type_rules.only_auctions
    ]:
        if opening_to_come and Auction.CORE_OPEN in order.type_rules.only_auctions:
            continue
        if order.type_rules.after_auction is None:
            cancel_open_order(market, order, UNFILLED)
        else:
            order.type_rules = order.type_rules.after_auction
            market.dirty_orders[order.ref] = market


def handle_finish_auction(market: SymbolBook, command: FinishAuction) -> None:
    auction_state, auction = market.auction_state, market.auction_state.processing
    # The symbol stays suspended while the queued requests are applied.
    auction_state.processing = None
    release_queued_requests(market)
    market.update_suspended()
    if market.suspended:
        return
    market.refresh_quotes()
    if auction is Auction.IPO:
        _rest_previously_live(market)
    if auction_state.is_reopening:
        _replenish_reserve_orders(market)
        process_traded_orders(market)
        slide_behind_away_quotes(market)
        market.reprice_all = True
    else:
        _process_previously_live(market)
    reprice_and_uncross(market)
    release_held_orders(market)


def _process_previously_live(market: SymbolBook) -> None:
    """Rule 7.35E(h)(3)(A)(i): previously live orders trade or route if marketable, by time."""
    process_traded_orders(market)
    for order in sorted(_orders_locking_away_quotes(market), key=by_working_time):
        if not order.is_withdrawn and order.local_qty and can_route(market, order):
            match_route_and_rest(market, order)


def _orders_locking_away_quotes(market: SymbolBook) -> set[Order]:
    return {
        entry.order
        for side, book in market.books.items()
        if (away := market.away[side.contra].best) is not None
        for entry in book.ranked(away)
    }


def _rest_previously_live(market: SymbolBook) -> None:
    """Rule 7.35E(h)(3)(A)(ii) and (B): earlier orders make the first quote, without routing.

    They rest in their order of entry.
    """
    since = market.auction_state.processing_since
    for order, time in list(market.held_orders.items()):
        if (
            time <= since
            and is_live(market, order)
            and order.type_rules.joins_auctions
            and order.limit
        ):
            del market.held_orders[order]
            order.slide_behind(market.away[order.side.contra].best)
            rest_order(market, order)
            if 0 < order.instructions.display_qty <= order.cum_qty:
                remove_entry(market, order.entry)  # The auction filled its whole display size.
                market.traded_orders[order] = None


def _replenish_reserve_orders(market: SymbolBook) -> None:
    """Rule 7.35E(h)(3)(A)(ii): a refill routes only if the displayed shares were all executed."""
    for order in list(market.traded_orders):
        entry = order.entry
        if entry and order.reserve and entry.qty < order.instructions.display_qty:
            replenish(market, order)
            order.slide_behind(market.away[order.side.contra].best)
            rest_order(market, order)
