"""Which orders are refused. The sheet gives the checks no order, so that follows the engine."""

from bumpex.engine.order_terms import CORE_ONLY, CancelInstead, Directed
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, CENT, SELL, SIDES
from bumpex.engine.reasons import Reason
from bumpex.engine.states import Phase

from .arrival import for_primary, live
from .bounds import guideline, mpv, permitted, restricted
from .quotes import beyond, published_bid, reaches
from .state import DISPLAYED, PEGS

DAY = [Phase.PRE_OPEN, Phase.EARLY, Phase.CORE, Phase.LATE, Phase.CLOSED]


def expired(order, phase):
    return all(DAY.index(session) < DAY.index(phase) for session in order.sessions)


def refusal(book, order):
    """The first fault, if it has one."""
    faults = [*in_form(book, order), *in_timing(book, order), *in_type(book, order)]
    if not faults and live(book, order):
        faults = list(in_prices(book, order))
    return faults[0] if faults else None


def in_form(book, o):
    lot, security = book.security.round_lot, book.security
    core_only = o.order_type in (Type.MARKET, Type.TRACKING, *PEGS)
    if o.display_qty and (o.order_type not in DISPLAYED or o.ioc):
        yield Reason.INVALID_MAX_FLOOR
    if o.min_qty and not (o.ioc or o.order_type in (Type.MPL, Type.TRACKING)):
        yield Reason.INVALID_MIN_QTY
    if (core_only or o.directed is Directed.PRIMARY_ONLY) and o.sessions != CORE_ONLY:
        yield Reason.INVALID_SESSION
    if o.sessions == {Phase.EARLY, Phase.LATE}:
        yield Reason.INVALID_SESSION
    if not 0 < o.qty <= book.rules.max_order_qty:
        yield Reason.INVALID_QTY
    if o.display_qty and (o.display_qty % lot or o.display_qty >= o.qty):
        yield Reason.INVALID_MAX_FLOOR
    if o.min_qty and not lot <= o.min_qty <= o.qty:
        yield Reason.INVALID_MIN_QTY
    if o.limit is not None and not 0 < o.limit <= security.max_price:
        yield Reason.INVALID_PRICE
    if o.limit is not None and o.limit % mpv(book, o.limit):
        yield Reason.TICK_PILOT if security.pilot_group else Reason.INVALID_PRICE
    if o.directed and book.listed:
        yield Reason.INVALID_ROUTING


def in_timing(book, o):
    if book.phase is Phase.CLOSED:
        yield Reason.MARKET_CLOSED
    if expired(o, book.phase):
        yield Reason.INVALID_SESSION
    if o.ioc and book.phase not in o.sessions:
        yield Reason.NOT_OPEN
    may_wait = book.listed and not o.ioc and o.order_type not in (Type.TRACKING, *PEGS)
    if book.halt and not may_wait and not for_primary(book, o):
        breaker = book.halt.name.startswith("CIRCUIT_BREAKER")
        yield Reason.CIRCUIT_BREAKER if breaker else Reason.HALTED


def in_type(book, o):
    security, lot, kind = book.security, book.security.round_lot, o.order_type
    if book.rules.has_delay and (kind is Type.ALO or (kind is Type.ISO and not o.ioc)):
        yield Reason.UNSUPPORTED
    if kind is Type.Q and o.firm not in security.market_makers:
        yield Reason.NO_PERMISSION
    if o.here < lot and (kind in (Type.ALO, Type.Q) or (kind is Type.MPL and o.ioc)):
        yield Reason.INVALID_QTY
    if kind is Type.TRACKING and security.pilot_group == 3:
        yield Reason.TICK_PILOT
    if kind is Type.TRACKING and o.qty % lot:
        yield Reason.INVALID_QTY
    if o.offset % max(CENT, security.mpv):
        yield Reason.INVALID_OFFSET
    early_is_allowed = kind is Type.PRIMARY_PEG and book.rules.primary_peg_before_core
    if kind in PEGS and book.phase is not Phase.CORE and not early_is_allowed:
        yield Reason.NOT_OPEN


def in_prices(book, o):
    """These wait until the order is about to trade here."""
    if for_primary(book, o):
        return
    view, side, kind = book.view, o.side, o.order_type
    contra = view.nbbo[-side]
    if kind is Type.MARKET and contra is None:
        yield Reason.NO_MARKET
    needs = {Type.MARKET_PEG: [-side], Type.PRIMARY_PEG: [side], Type.DISCRETIONARY_PEG: SIDES}
    if any(view.pbbo[each] is None for each in needs.get(kind, [])):
        yield Reason.NO_QUOTE_FOR_PEG
    if kind is Type.PRIMARY_PEG and view.locked_or_crossed:
        yield Reason.NO_QUOTE_FOR_PEG
    if kind is Type.Q and reaches(side, o.limit, view.pbbo[-side]):
        yield Reason.MARKETABLE
    if kind is Type.CROSS and any(beyond(each, o.limit, book.bands[each]) for each in SIDES):
        yield Reason.PRICE_BANDS
    if kind is Type.CROSS and restricted(book, o) and reaches(BUY, published_bid(book), o.limit):
        yield Reason.SHORT_SALE_TEST
    if o.limit and contra and reaches(side, o.limit * 10_000, guideline(book, side, contra)):
        yield Reason.PRICE_TOO_FAR
    if o.cancel_instead is CancelInstead.ALWAYS and beyond(SELL, o.limit, permitted(book, o)):
        yield Reason.SHORT_SALE_TEST
