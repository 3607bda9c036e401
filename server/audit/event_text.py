"""Puts fills, requests, reports and publications into words."""

from bumpex.engine.audit_notes import AcceptNote, DisplayNote, FillNote, PriceBasis, PriceNote
from bumpex.engine.order_events import Liquidity
from bumpex.engine.prices import BUY, SELL, Side, format_price
from bumpex.engine.reasons import REASONS_BY_CODE
from bumpex.engine.trading.execution import MATCHING_RULE, NON_DISPLAY_REMOVE_RULE
from bumpex.gateway.orders.order_state import UNPARSED_QTY
from bumpex.server.audit.events import OutboundReport
from bumpex.server.audit.order_summary import echoed_price, printable_id, side_name

_DELIVERY_STATUS_TEXT = {
    "stored": ", but not sent: the session was not logged on, so it is kept for a resend",
    "held": ", but held back behind a resend or by a fault on cue",
    "withheld": ", but withheld by a fault on cue",
    "garbled": ", and garbled by a fault on cue",
}
_REPORT_NAMES = {
    "accepted": "acknowledgement",
    "rejected": "rejection",
    "busted": "report of the bust",
    "corrected": "report of the correction",
    "replenished": "report of the refill",
    "decremented": "report of the reduction",
    "replaced": "report of the replace",
    "cancelled": "report of the cancel",
    "request_rejected": "OrderCancelReject",
}


def describe_request(report: OutboundReport) -> str:
    price = echoed_price(report.echo)
    if report.request_id:
        if report.new_qty is None:
            return f"Cancel request {printable_id(report.request_id)}"
        terms = f": {report.new_qty} in all" + (f" at {price}" if price else "")
        return f"Replace request {printable_id(report.request_id)}{terms if report.new_qty else ''}"
    qty = "" if report.qty == UNPARSED_QTY else f" {report.qty}"
    terms = side_name(report.side).replace("_", " ") + qty + (f" at {price}" if price else "")
    return f"New order {printable_id(report.cl_ord_id)} from {report.session}: {terms}"


def describe_report(report: OutboundReport) -> str:
    if report.report_type == "filled" and report.trade is not None:
        return f"fill of {report.trade.qty}"
    if report.report_type == "pending":
        return f"Pending {'Cancel' if report.new_qty is None else 'Replace'}"
    return _REPORT_NAMES[report.report_type]


def describe_report_ready(report: OutboundReport) -> str:
    delivery = _DELIVERY_STATUS_TEXT.get(report.delivery_status, "")
    return f"The {describe_report(report)} is ready, as MsgSeqNum {report.seq}{delivery}"


def describe_cause(code: int, detail: str) -> str:
    label = f" {REASONS_BY_CODE[code].label}" if code in REASONS_BY_CODE else ""
    return f"R{code:03d}{label}: {detail}"


def describe_acceptance(note: AcceptNote, from_router: bool) -> str:
    limit = "" if note.limit is None else f" at {format_price(note.limit)}"
    terms = f"{note.kind}{' IOC' if note.ioc else ''} order for {note.qty}{limit}"
    if note.replacement:
        return f"Replaced by OrderID {note.order_id}, which gives up its place: {terms}"
    if from_router:
        return f"Reached the book from the router: {terms}"
    return f"Accepted as OrderID {note.order_id}: {terms}"


def describe_trade(is_buy: bool, qty: int, price: int) -> str:
    return f"{'Bought' if is_buy else 'Sold'} {qty} at {format_price(price)}"


def describe_execution(note: FillNote, is_buy: bool, resting: PriceNote | None) -> str:
    role, trade_text = Liquidity(note.role), describe_trade(is_buy, note.qty, note.price)
    if role is Liquidity.ROUTED and not note.venue:
        return f"The book learned of the router's fill of {note.qty}"
    if role is Liquidity.ROUTED:
        text = f"{trade_text} on {note.venue}"
    elif role is Liquidity.AUCTION:
        text = f"{trade_text} in the {note.against.replace('_', ' ')} auction"
    elif role is Liquidity.CROSSED:
        text = f"Crossed {note.qty} at {format_price(note.price)}"
    elif note.rule == NON_DISPLAY_REMOVE_RULE and role is Liquidity.REMOVED:
        text = f"{trade_text}, taking the {note.against} order that locked it (Non-Display Remove)"
    elif note.rule == NON_DISPLAY_REMOVE_RULE:
        text = f"{trade_text}, taken by a resting {note.against} order with Non-Display Remove"
    elif role is Liquidity.REMOVED:
        text = f"{trade_text}, taking a resting {note.against} order at that order's price"
    else:
        how = "its working price"
        if resting is not None and resting.price_reason[0] is PriceBasis.TRACKING:
            how = "the away price that was about to be routed to"
        elif note.rule != MATCHING_RULE:
            how = "using the least discretion needed"
        text = f"{trade_text}, {how}, with an incoming {note.against} order"
    return f"{text}; {note.leaves or 'none'} left"


def describe_sip_update(note: DisplayNote | FillNote, is_buy: bool) -> str | None:
    if isinstance(note, FillNote):
        if note.role == Liquidity.AUCTION.value:
            return f"The SIP has the auction's print at {format_price(note.price)}"
        return f"The SIP has the trade of {note.qty} at {format_price(note.price)}"
    if not _has_changed_our_quote(note, BUY if is_buy else SELL):
        return None
    price, size, own = note.best, note.best_size, "bid" if is_buy else "offer"
    if price is None:
        return f"The SIP shows no {own} from this exchange"
    return f"The SIP shows this exchange's {own}: {size} at {format_price(price)}"


def _has_changed_our_quote(note: DisplayNote, side: Side) -> bool:
    """Whether our quote changed on this side, and the order is in the new quote or the old one."""
    old = note.old_quote
    if old is None or (old.price(side), old.size(side)) == (note.best, note.best_size):
        return False
    pairs = (note.price, note.best), (note.old_price, old.price(side))
    return any(own and best and side * own >= side * best for own, best in pairs)


def describe_feed_update(note: DisplayNote | FillNote) -> str:
    if isinstance(note, FillNote):
        return f"The proprietary feed has the trade of {note.qty} at {format_price(note.price)}"
    if note.price is None:
        return f"The proprietary feed deletes order {note.order_id}"
    verb, price = "now shows" if note.old_price else "adds", format_price(note.price)
    return f"The proprietary feed {verb} order {note.order_id}: {note.qty} at {price}"
