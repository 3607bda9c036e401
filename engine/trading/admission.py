"""Rules 7.6E, 7.18E, 7.31E and 7.34E: whether an order is accepted."""

from bumpex.engine.market import Market
from bumpex.engine.noting import remark
from bumpex.engine.order import Order
from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.safeguards import (
    AT_OR_BELOW_NBB,
    permitted_price,
    price_protection,
    restricted,
)
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.engine.terms import ALL_SESSIONS, CancelInstead, OrderType, Terms
from bumpex.engine.trading.directed import belongs_at_primary

SESSIONS_LEFT = {
    Phase.CLOSED: frozenset(),
    Phase.PRE_OPEN: ALL_SESSIONS,
    Phase.EARLY: ALL_SESSIONS,
    Phase.CORE: frozenset({Phase.CORE, Phase.LATE}),
    Phase.LATE: frozenset({Phase.LATE}),
}

CIRCUIT_BREAKERS = (
    HaltReason.CIRCUIT_BREAKER_1,
    HaltReason.CIRCUIT_BREAKER_2,
    HaltReason.CIRCUIT_BREAKER_3,
)


def is_live(market: Market, order: Order) -> bool:
    """Whether the order may trade here now, rather than wait."""
    return (
        not (market.suspended or order.kind.only_in)
        and market.day.phase in order.instructions.sessions
    )


def is_ordinary(market: Market, order: Order) -> bool:
    """The common case: a priced order that is live, and could belong nowhere else."""
    asked = order.instructions
    return (
        not (market.suspended or order.kind.only_in or asked.directed or order.limit is None)
        and market.day.phase in asked.sessions
    )


def note_wait(market: Market, order: Order) -> None:
    """Says why an order is not live."""
    kind, phase, rule = order.kind, market.day.phase, market.day.rules.auctioneer.rule
    if kind.only_in:
        auction = "the closing" if Auction.CLOSING in kind.only_in else "an opening or reopening"
        why, rule = f"{kind.name} orders trade only in {auction} auction", kind.rule
    elif phase not in order.instructions.sessions:
        now = (
            "no session has begun" if phase is Phase.PRE_OPEN else f"this is the {phase.value} one"
        )
        first = next(each for each in Phase if each in order.instructions.sessions)
        why, rule = f"its first session is the {first.value} one, and {now}", "7.34E"
    elif market.halt is not None:
        why, rule = f"{market.symbol} is halted: {market.halt.value.replace('_', ' ')}", "7.18E"
    else:
        why = "an auction is being processed" if market.call.processing else "an auction is awaited"
    remark(market, order.ref, "waiting", f"Waits off the book, because {why}", rule)


def refusal(market: Market, order: Order, terms: Terms) -> Cause | None:
    """Why a new order, or a replacement, is not accepted."""
    ordinary = is_ordinary(market, order)
    cause = (
        _terms(market, order, terms.qty)
        or _price(market, order)
        or (None if ordinary else _timing(market, order))
        or order.kind.check(market, order)
        or market.day.rules.auctioneer.refusal(market, order)
    )
    if cause is None and (
        ordinary or (is_live(market, order) and not belongs_at_primary(market, order))
    ):
        return refusal_by_quotes(market, order)
    return cause


def refusal_by_quotes(market: Market, order: Order) -> Cause | None:
    """The checks that wait until the order is about to trade."""
    cause = order.kind.admit(market, order) or price_protection(market, order)
    if cause is None and order.instructions.cancel_instead and restricted(market, order):
        rigid = order.instructions.cancel_instead is CancelInstead.ALWAYS
        floor = permitted_price(market) if rigid else None
        if floor is not None and order.limit is not None and order.limit < floor:
            return AT_OR_BELOW_NBB
    return cause


def _terms(market: Market, order: Order, qty: int) -> Cause | None:
    """Whether the venue offers such an order, in such a size."""
    rules, asked = market.day.rules, order.instructions
    if asked.order_type not in rules.order_types:
        return Cause(
            Reason.UNSUPPORTED, f"{order.kind.name} orders are not offered on {rules.venue}"
        )
    if asked.good_till_cancelled and not (
        rules.good_till_cancelled and asked.order_type is OrderType.LIMIT
    ):
        return Cause(
            Reason.INVALID_TIME_IN_FORCE, f"this order cannot outlive its day on {rules.venue}"
        )
    most, lot = rules.max_order_qty, market.round_lot
    if not 0 < qty <= most:
        return Cause(Reason.INVALID_QTY, f"{qty} is not between 1 and {most} shares")
    if asked.display_qty and (asked.display_qty % lot or not 0 < asked.display_qty < qty):
        detail = f"a display size is in round lots of {lot}, and less than the order's size"
        return Cause(Reason.INVALID_MAX_FLOOR, f"{detail} (Rule 7.31E(d)(1))")
    if asked.min_qty and not lot <= asked.min_qty <= qty:
        detail = f"a minimum trade size lies between {lot} and the order's size"
        return Cause(Reason.INVALID_MIN_QTY, f"{detail} (Rule 7.31E(i))")
    return None


def _price(market: Market, order: Order) -> Cause | None:
    limit, kind, security = order.limit, order.kind, market.security
    if limit is None:
        if kind.priced:
            return Cause(Reason.INVALID_PRICE, f"{kind.name} orders need a limit price")
        return None
    if not kind.priced:
        return Cause(Reason.INVALID_PRICE, f"{kind.name} orders have no price")
    if not 0 < limit <= market.max_price:
        detail = f"is not above 0 and at most {format_price(market.max_price)}"
        return Cause(Reason.INVALID_PRICE, f"{format_price(limit)} {detail}")
    tick = security.tick(limit)
    if limit % tick:
        detail = f"{format_price(limit)} is not a multiple of {format_price(tick)}"
        if security.pilot_group:
            return Cause(Reason.TICK_PILOT, f"{detail} (Rule 7.46E)")
        return Cause(Reason.INVALID_PRICE, f"{detail} (Rule 7.6E)")
    return None


def _timing(market: Market, order: Order) -> Cause | None:
    phase, asked = market.day.phase, order.instructions
    if asked.directed is not None and market.listed:
        detail = f"{market.symbol} is listed here, so it has no other primary market"
        return Cause(Reason.INVALID_ROUTING, f"{detail} (Rule 7.31E(f))")
    if phase not in asked.sessions:
        if phase is Phase.CLOSED:
            return Cause(Reason.MARKET_CLOSED, "orders are not being accepted (Rule 7.34E)")
        if asked.sessions.isdisjoint(SESSIONS_LEFT[phase]):
            return Cause(Reason.INVALID_SESSION, "its sessions are over (Rule 7.34E)")
        if asked.ioc:
            return Cause(Reason.NOT_OPEN, "an IOC cannot wait for its session (Rule 7.34E)")
    if market.halt is HaltReason.IPO or market.call.processing is Auction.IPO:
        if order.kind.accepted_before_ipo and not asked.ioc:
            return None
        return Cause(
            Reason.IPO_HALT, "it is refused until the IPO Auction has ended (Rule 7.35E(f)(2))"
        )
    if market.halt is None or belongs_at_primary(market, order):
        return None
    if market.listed and order.kind.accepted_in_halt and not asked.ioc:
        return None
    reason = Reason.CIRCUIT_BREAKER if market.halt in CIRCUIT_BREAKERS else Reason.HALTED
    return Cause(reason, f"{market.symbol} is halted: {market.halt.value} (Rule 7.18E)")
