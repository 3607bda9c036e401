"""Order validation. The rules give the checks no sequence, so it follows the engine's."""

from bumpex.engine.order_terms import CORE_ONLY, CancelInstead, Directed
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, CENT, SELL, SIDES
from bumpex.engine.reasons import Reason
from bumpex.engine.states import Phase

from .arrival import belongs_at_primary, is_live
from .price_limits import guideline_price, is_short_restricted, mpv, permitted_price
from .quotes import beyond, reaches, short_sale_nbb
from .state import DISPLAYED, MPLS, PEGS

PHASES = [Phase.PRE_OPEN, Phase.EARLY, Phase.CORE, Phase.LATE, Phase.CLOSED]


def is_expired(order, phase):
    return all(PHASES.index(session) < PHASES.index(phase) for session in order.sessions)


def reject_reason(book, order):
    """Returns the reason to reject the order, or None if it is valid."""
    errors = [
        *term_errors(book, order),
        *session_errors(book, order),
        *order_type_errors(book, order),
    ]
    if not errors and is_live(book, order):
        errors = list(price_errors(book, order))
    return errors[0] if errors else None


def term_errors(book, order):
    lot, security = book.security.round_lot, book.security
    core_only = order.order_type in (Type.MARKET, Type.TRACKING, *PEGS)
    if order.display_qty and (order.order_type not in DISPLAYED or order.ioc):
        yield Reason.INVALID_MAX_FLOOR
    min_qty_types = (*MPLS, Type.TRACKING, *book.rules.min_qty_types)
    if order.min_qty and not (order.ioc or order.order_type in min_qty_types):
        yield Reason.INVALID_MIN_QTY
    if (core_only or order.directed is Directed.PRIMARY_ONLY) and order.sessions != CORE_ONLY:
        yield Reason.INVALID_SESSION
    if order.sessions == {Phase.EARLY, Phase.LATE}:
        yield Reason.INVALID_SESSION
    if order.order_type not in book.rules.order_types:
        yield Reason.UNSUPPORTED
    if not 0 < order.qty <= book.rules.max_order_qty:
        yield Reason.INVALID_QTY
    is_off_lot = order.display_qty % lot and not book.rules.mixed_lot_display
    if order.display_qty and (is_off_lot or order.display_qty >= order.qty):
        yield Reason.INVALID_MAX_FLOOR
    if (
        order.min_qty
        and not (lot if book.rules.round_lot_minimums else 1) <= order.min_qty <= order.qty
    ):
        yield Reason.INVALID_MIN_QTY
    if order.limit is not None and not 0 < order.limit <= security.max_price:
        yield Reason.INVALID_PRICE
    if order.limit is not None and order.limit % mpv(book, order.limit):
        yield Reason.TICK_PILOT if security.pilot_group else Reason.INVALID_PRICE
    if order.directed is Directed.ATS and book.phase is not Phase.CORE:
        yield Reason.NOT_OPEN
    if order.directed not in (None, Directed.ATS) and book.listed:
        yield Reason.INVALID_ROUTING


def session_errors(book, order):
    if book.phase is Phase.CLOSED:
        yield Reason.MARKET_CLOSED
    if is_expired(order, book.phase):
        yield Reason.INVALID_SESSION
    if order.ioc and book.phase not in order.sessions:
        yield Reason.NOT_OPEN
    to_ats = order.directed is Directed.ATS
    may_wait = book.listed and not order.ioc and order.order_type not in (Type.TRACKING, *PEGS)
    if book.halt and (to_ats or not (may_wait or belongs_at_primary(book, order))):
        breaker = book.halt.name.startswith("CIRCUIT_BREAKER")
        yield Reason.CIRCUIT_BREAKER if breaker else Reason.HALTED


def order_type_errors(book, order):
    security, lot, kind = book.security, book.security.round_lot, order.order_type
    if book.rules.has_delay and (kind is Type.ALO or (kind is Type.ISO and not order.ioc)):
        yield Reason.UNSUPPORTED
    if kind is Type.Q and order.firm not in security.market_makers:
        yield Reason.NO_PERMISSION
    had_minimum = kind is Type.ALO or (kind is Type.MPL and order.ioc)
    if order.local_qty < lot and (
        kind is Type.Q or (had_minimum and book.rules.round_lot_minimums)
    ):
        yield Reason.INVALID_QTY
    if kind is Type.TRACKING and security.pilot_group == 3:
        yield Reason.TICK_PILOT
    if kind is Type.TRACKING and order.qty % lot:
        yield Reason.INVALID_QTY
    if order.offset % max(CENT, security.mpv):
        yield Reason.INVALID_OFFSET
    early_is_allowed = kind is Type.PRIMARY_PEG and book.rules.primary_peg_before_core
    if kind in PEGS and book.phase is not Phase.CORE and not early_is_allowed:
        yield Reason.NOT_OPEN


def price_errors(book, order):
    """Yields the errors that depend on quotes. These checks wait until the order can trade."""
    if belongs_at_primary(book, order):
        return
    prices, side, kind = book.prices, order.side, order.order_type
    contra = prices.nbbo[-side]
    if kind is Type.MARKET and contra is None:
        yield Reason.NO_MARKET
    needs = {Type.MARKET_PEG: [-side], Type.PRIMARY_PEG: [side], Type.DISCRETIONARY_PEG: SIDES}
    if any(prices.pbbo[each] is None for each in needs.get(kind, [])):
        yield Reason.NO_QUOTE_FOR_PEG
    if kind is Type.PRIMARY_PEG and prices.locked_or_crossed:
        yield Reason.NO_QUOTE_FOR_PEG
    if kind is Type.Q and reaches(side, order.limit, prices.pbbo[-side]):
        yield Reason.MARKETABLE
    if kind is Type.CROSS and any(beyond(each, order.limit, book.bands[each]) for each in SIDES):
        yield Reason.PRICE_BANDS
    if (
        kind is Type.CROSS
        and is_short_restricted(book, order)
        and reaches(BUY, short_sale_nbb(book), order.limit)
    ):
        yield Reason.SHORT_SALE_TEST
    if contra is None and book.rules.protection_without_quote:
        sales = [(0, book.security.previous_close), *book.sales, book.off_hours_sale]
        contra = [each for each in sales if each][-1][1]
    if (
        order.limit
        and contra
        and reaches(side, order.limit * 10_000, guideline_price(book, side, contra))
    ):
        yield Reason.PRICE_TOO_FAR
    refuses_repricing = order.cancel_instead is CancelInstead.ALWAYS
    if refuses_repricing and beyond(SELL, order.limit, permitted_price(book, order)):
        yield Reason.SHORT_SALE_TEST
