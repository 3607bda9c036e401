"""Rule 7.35E(g) and (h): an auction runs, and the symbol moves to continuous trading."""

from bumpex.engine.auctions.allocation import Outcome, execute
from bumpex.engine.call import Reopening
from bumpex.engine.commands import FinishAuction, PublishImbalance, RunAuction, ScheduleReopening
from bumpex.engine.market import Market
from bumpex.engine.noting import remark
from bumpex.engine.order import Order
from bumpex.engine.prices import format_price
from bumpex.engine.publications import ImbalanceChanged, OfficialPrice
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.engine.trading.admission import is_live
from bumpex.engine.trading.arrival import work
from bumpex.engine.trading.leaving import cancel, drop
from bumpex.engine.trading.requests import end_freeze, forget_lateness
from bumpex.engine.trading.resting import rest
from bumpex.engine.trading.routing import may_route
from bumpex.engine.trading.settling import by_working_time, finish_trades, replenish, settle
from bumpex.engine.trading.transitions import lift_halt, release, step_back_from_away_quotes

UNFILLED = Cause(Reason.BY_EXCHANGE, "its auction is over")


def schedule_reopening(market: Market, command: ScheduleReopening) -> None:
    terms = market.call.reopening
    terms.due_ns, terms.at_the_close = command.due_ns, command.at_the_close
    if command.reference is not None:
        terms.reference, terms.paused_side = command.reference, command.paused_side


def publish_imbalance(market: Market, command: PublishImbalance) -> None:
    auctioneer, call = market.day.rules.auctioneer, market.call
    auction, last = auctioneer.next_auction(market), call.published
    if auction is None or call.processing is not None:
        return
    if last is None or command.changed or last.auction is not auction:
        market.refresh()
        now = auctioneer.indicate(market, auction, public=True)
    else:
        now = last
    silent = now == last or (last is None and not now.paired and not now.imbalance)
    if auctioneer.repeats or not silent:
        call.published = now
        market.events.append(ImbalanceChanged(market.symbol, now))


def run_auction(market: Market, command: RunAuction) -> None:
    """A symbol with no auctions here only goes through the change of session."""
    auctioneer, call, auction = market.day.rules.auctioneer, market.call, command.auction
    market.refresh()
    due_ns = call.reopening.due_ns
    if not command.forced and auctioneer.puts_off(market, auction):
        if call.reopening.due_ns != due_ns:
            end_freeze(market)
        return
    outcome = auctioneer.allocate(market, auction, command.forced) if market.has_auctions else None
    call.reopens = market.halt is not None or call.awaited is Auction.HALT
    call.processing, call.processing_since = auction, market.day.last_working_time
    call.awaited, call.published, call.reopening = None, None, Reopening()
    forget_lateness(market)
    lift_halt(market)
    market.update_suspended()
    if outcome is None:
        return
    execute(market, auction, outcome)
    _note_unfilled(market, auction, outcome)
    if market.listed and auction is Auction.CLOSING:
        market.events.append(OfficialPrice(market.symbol, True, market.last_sale_or_close))
    elif market.listed and auction in (Auction.CORE_OPEN, Auction.IPO) and outcome.buys:
        market.events.append(OfficialPrice(market.symbol, False, outcome.price))
    _end_auction_only_orders(market, auction)


def _note_unfilled(market: Market, auction: Auction, outcome: Outcome) -> None:
    """Tells the orders that waited for this auction, and have shares left, why they have."""
    name = f"The {auction.value.replace('_', ' ')} auction"
    traded = f"{name} traded {outcome.qty} at {format_price(outcome.price)}"
    for order in market.held:
        if auction not in order.kind.only_in:
            continue
        if not outcome.buys:
            text = f"{name} traded nothing"
        elif order.signed_limit < order.side * outcome.price:
            text = f"{traded}, which is beyond its limit"
        else:
            text = f"{traded}, and at its rank nothing was left for its other {order.leaves}"
        remark(market, order.ref, "passed", text, market.day.rules.auctioneer.rule)


def miss_the_close(market: Market) -> None:
    """Rule 1.1E(gg): a symbol that is halted at the close has an Official Closing Price too."""
    halted = market.halt not in (None, HaltReason.IPO)
    if halted and market.listed and Auction.CLOSING in market.day.auction_times:
        market.events.append(OfficialPrice(market.symbol, True, market.last_sale_or_close))


def _end_auction_only_orders(market: Market, auction: Auction) -> None:
    """A reopening before the core session leaves the orders that can still join the Core Open."""
    opening_to_come = auction is Auction.HALT and market.day.phase is Phase.EARLY
    for order in [order for order in market.held if auction in order.kind.only_in]:
        if opening_to_come and Auction.CORE_OPEN in order.kind.only_in:
            continue
        if order.kind.becomes is None:
            cancel(market, order, UNFILLED)
        else:
            order.kind = order.kind.becomes
            market.touched[order.ref] = market


def finish_auction(market: Market, command: FinishAuction) -> None:
    call, auction = market.call, market.call.processing
    call.processing = None  # The symbol stays suspended while the queued requests are applied.
    end_freeze(market)
    market.update_suspended()
    if market.suspended:
        return
    market.refresh()
    if auction is Auction.IPO:
        _seat_previously_live(market)
    if call.reopens:
        _top_up_reserve_orders(market)
        finish_trades(market)
        step_back_from_away_quotes(market)
        market.reprice_all = True
    else:
        _work_previously_live(market)
    settle(market)
    release(market)


def _work_previously_live(market: Market) -> None:
    """(h)(3)(A)(i): those that are marketable trade or route, in time sequence."""
    finish_trades(market)
    for order in sorted(_locking_an_away_quote(market), key=by_working_time):
        if not order.withdrawn and order.here and may_route(market, order):
            work(market, order)


def _locking_an_away_quote(market: Market) -> set[Order]:
    return {
        entry.order
        for side, book in market.books.items()
        if (away := market.away[side.contra].best) is not None
        for entry in book.ranked(away)
    }


def _seat_previously_live(market: Market) -> None:
    """(h)(3)(A)(ii) and (B): they make the first quote, in their order of entry, unrouted."""
    since = market.call.processing_since
    for order, time in list(market.held.items()):
        if time <= since and is_live(market, order) and order.kind.joins_auctions and order.limit:
            del market.held[order]
            order.yield_to(market.away[order.side.contra].best)
            rest(market, order)
            if 0 < order.instructions.display_qty <= order.executed:
                drop(market, order.entry)  # The auction took all that it would have shown.
                market.traded[order] = None


def _top_up_reserve_orders(market: Market) -> None:
    """(h)(3)(A)(ii): a refill routes only if the displayed shares were all executed."""
    for order in list(market.traded):
        entry = order.entry
        if entry and order.reserve and entry.qty < order.instructions.display_qty:
            replenish(market, order)
            order.yield_to(market.away[order.side.contra].best)
            rest(market, order)
