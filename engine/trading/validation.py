"""Rules 7.6E, 7.18E, 7.31E and 7.34E: whether an order is accepted."""

from bumpex.engine.audit_writer import audit_text
from bumpex.engine.order import Order
from bumpex.engine.order_terms import ALL_SESSIONS, CancelInstead, Directed, OrderType, Terms
from bumpex.engine.price_controls import check_price_protection
from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import VenueRules
from bumpex.engine.short_sales import AT_OR_BELOW_NBB, is_short_restricted, permitted_price
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.directed_orders import belongs_at_primary

REMAINING_SESSIONS = {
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


def is_live(market: SymbolBook, order: Order) -> bool:
    """Whether the order may trade here now, rather than wait."""
    return (
        not (market.suspended or order.type_rules.only_auctions)
        and market.engine_state.phase in order.instructions.sessions
    )


def is_fast_path(market: SymbolBook, order: Order) -> bool:
    """The common case: a live order with a limit price, which is not directed elsewhere."""
    instructions = order.instructions
    return (
        not (
            market.suspended
            or order.type_rules.only_auctions
            or instructions.directed
            or order.limit is None
        )
        and market.engine_state.phase in instructions.sessions
    )


def audit_hold(market: SymbolBook, order: Order) -> None:
    """Writes the audit note that says why an order is held off the book."""
    type_rules, phase = order.type_rules, market.engine_state.phase
    rule = market.engine_state.rules.auctioneer.rule
    if type_rules.only_auctions:
        auction = (
            "the closing"
            if Auction.CLOSING in type_rules.only_auctions
            else "an opening or reopening"
        )
        why, rule = f"{type_rules.name} orders trade only in {auction} auction", type_rules.rule
    elif phase not in order.instructions.sessions:
        now = (
            "no session has begun" if phase is Phase.PRE_OPEN else f"this is the {phase.value} one"
        )
        first = next(each for each in Phase if each in order.instructions.sessions)
        why, rule = f"its first session is the {first.value} one, and {now}", "7.34E"
    elif market.halt is not None:
        why, rule = f"{market.symbol} is halted: {market.halt.value.replace('_', ' ')}", "7.18E"
    else:
        why = (
            "an auction is being processed"
            if market.auction_state.processing
            else "an auction is awaited"
        )
    audit_text(market, order.ref, "waiting", f"Waits off the book, because {why}", rule)


def validate_order(market: SymbolBook, order: Order, terms: Terms) -> Cause | None:
    """Why a new order, or a replacement, is not accepted."""
    fast_path = is_fast_path(market, order)
    cause = (
        _check_terms(market, order, terms.qty)
        or _check_price(market, order)
        or (None if fast_path else _check_session_and_halt(market, order))
        or order.type_rules.check_entry(market, order)
        or market.engine_state.rules.auctioneer.check_order(market, order)
    )
    if cause is None and (
        fast_path or (is_live(market, order) and not belongs_at_primary(market, order))
    ):
        return validate_against_quotes(market, order)
    return cause


def validate_against_quotes(market: SymbolBook, order: Order) -> Cause | None:
    """Runs the checks that depend on the quotes, when the order is about to trade."""
    cause = order.type_rules.check_quotes(market, order) or check_price_protection(market, order)
    if cause is None and order.instructions.cancel_instead and is_short_restricted(market, order):
        never_reprice = order.instructions.cancel_instead is CancelInstead.ALWAYS
        floor = permitted_price(market) if never_reprice else None
        if floor is not None and order.limit is not None and order.limit < floor:
            return AT_OR_BELOW_NBB
    return cause


def _check_terms(market: SymbolBook, order: Order, qty: int) -> Cause | None:
    """Rejects an order type, time in force or size that the venue does not offer."""
    rules, instructions = market.engine_state.rules, order.instructions
    if instructions.order_type not in rules.order_types:
        return Cause(
            Reason.UNSUPPORTED, f"{order.type_rules.name} orders are not offered on {rules.venue}"
        )
    if instructions.good_till_cancelled and not (
        rules.good_till_cancelled and instructions.order_type is OrderType.LIMIT
    ):
        return Cause(
            Reason.INVALID_TIME_IN_FORCE, f"this order cannot outlive its day on {rules.venue}"
        )
    max_qty, lot = rules.max_order_qty, market.round_lot
    if not 0 < qty <= max_qty:
        return Cause(Reason.INVALID_QTY, f"{qty} is not between 1 and {max_qty} shares")
    if instructions.display_qty and (
        cause := _check_display_qty(rules, instructions.display_qty, qty, lot)
    ):
        return cause
    if instructions.min_qty and not lot <= instructions.min_qty <= qty:
        return _check_min_qty(rules, instructions.min_qty, qty, lot)
    return None


def _check_display_qty(rules: VenueRules, shown: int, qty: int, lot: int) -> Cause | None:
    in_range = lot <= shown < qty
    if in_range and (rules.mixed_lot_display or not shown % lot):
        return None
    lots = "at least a round lot" if rules.mixed_lot_display else "in round lots"
    detail = f"a display size is {lots} of {lot}, and less than the order's size"
    cause = Cause(Reason.INVALID_MAX_FLOOR, f"{detail} (Rule 7.31E(d)(1))")
    return rules.point_to_successor(cause) if in_range else cause


def _check_min_qty(rules: VenueRules, min_qty: int, qty: int, lot: int) -> Cause | None:
    least = lot if rules.round_lot_minimums else 1
    if least <= min_qty <= qty:
        return None
    detail = f"a minimum trade size lies between {least} and the order's size"
    cause = Cause(Reason.INVALID_MIN_QTY, f"{detail} (Rule 7.31E(i))")
    return rules.point_to_successor(cause) if 0 < min_qty <= qty else cause


def _check_price(market: SymbolBook, order: Order) -> Cause | None:
    limit, type_rules, security = order.limit, order.type_rules, market.security
    if limit is None:
        if type_rules.has_limit_price:
            return Cause(Reason.INVALID_PRICE, f"{type_rules.name} orders need a limit price")
        return None
    if not type_rules.has_limit_price:
        return Cause(Reason.INVALID_PRICE, f"{type_rules.name} orders have no price")
    if not 0 < limit <= market.max_price:
        detail = f"is not above 0 and at most {format_price(market.max_price)}"
        return Cause(Reason.INVALID_PRICE, f"{format_price(limit)} {detail}")
    tick = security.tick_size(limit)
    if limit % tick:
        detail = f"{format_price(limit)} is not a multiple of {format_price(tick)}"
        if security.pilot_group:
            return Cause(Reason.TICK_PILOT, f"{detail} (Rule 7.46E)")
        return Cause(Reason.INVALID_PRICE, f"{detail} (Rule 7.6E)")
    return None


def _check_session_and_halt(market: SymbolBook, order: Order) -> Cause | None:
    phase, instructions = market.engine_state.phase, order.instructions
    if instructions.directed is Directed.ATS:
        return _check_ats_hours(market)
    if instructions.directed is not None and market.listed_here:
        detail = f"{market.symbol} is listed here, so it has no other primary market"
        return Cause(Reason.INVALID_ROUTING, f"{detail} (Rule 7.31E(f))")
    if phase not in instructions.sessions:
        if phase is Phase.CLOSED:
            return Cause(Reason.MARKET_CLOSED, "orders are not being accepted (Rule 7.34E)")
        if instructions.sessions.isdisjoint(REMAINING_SESSIONS[phase]):
            return Cause(Reason.INVALID_SESSION, "its sessions are over (Rule 7.34E)")
        if instructions.ioc:
            return Cause(Reason.NOT_OPEN, "an IOC cannot wait for its session (Rule 7.34E)")
    if market.halt is HaltReason.IPO or market.auction_state.processing is Auction.IPO:
        if order.type_rules.accepted_before_ipo and not instructions.ioc:
            return None
        return Cause(
            Reason.IPO_HALT, "it is refused until the IPO Auction has ended (Rule 7.35E(f)(2))"
        )
    if market.halt is None or belongs_at_primary(market, order):
        return None
    if market.listed_here and order.type_rules.accepted_in_halt and not instructions.ioc:
        return None
    return _halt_cause(market, market.halt)


def _check_ats_hours(market: SymbolBook) -> Cause | None:
    if market.engine_state.phase is not Phase.CORE:
        return Cause(Reason.NOT_OPEN, "a Directed order is accepted only in the core session")
    return None if market.halt is None else _halt_cause(market, market.halt)


def _halt_cause(market: SymbolBook, halt: HaltReason) -> Cause:
    reason = Reason.CIRCUIT_BREAKER if halt in CIRCUIT_BREAKERS else Reason.HALTED
    return Cause(reason, f"{market.symbol} is halted: {halt.value} (Rule 7.18E)")
