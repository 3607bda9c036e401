"""Puts fills, requests, reports and publications into words."""

from bumpex.engine.notes import Admitted, Basis, Displayed, Met, Priced
from bumpex.engine.prices import BUY, SELL, Side, format_price
from bumpex.engine.reasons import REASONS
from bumpex.engine.reports import Liquidity
from bumpex.engine.trading.execution import MATCHING
from bumpex.gateway.orders.ticket import UNREAD
from bumpex.server.audit.facts import Told
from bumpex.server.audit.summaries import price_in, shown, side_name

_FATES = {
    "stored": ", but not sent: the session was not logged on, so it is kept for a resend",
    "held": ", but held back behind a resend or by a fault on cue",
    "withheld": ", but withheld by a fault on cue",
    "garbled": ", and garbled by a fault on cue",
}
_REPORTS = {
    "accepted": "acknowledgement",
    "rejected": "rejection",
    "busted": "report of the bust",
    "replenished": "report of the refill",
    "decremented": "report of the reduction",
    "replaced": "report of the replace",
    "cancelled": "report of the cancel",
    "request_rejected": "OrderCancelReject",
}


def request(told: Told) -> str:
    price = price_in(told.echo)
    if told.request_id:
        if told.new_qty is None:
            return f"Cancel request {shown(told.request_id)}"
        terms = f": {told.new_qty} in all" + (f" at {price}" if price else "")
        return f"Replace request {shown(told.request_id)}{terms if told.new_qty else ''}"
    qty = "" if told.qty == UNREAD else f" {told.qty}"
    terms = side_name(told.side).replace("_", " ") + qty + (f" at {price}" if price else "")
    return f"New order {shown(told.cl_ord_id)} from {told.session}: {terms}"


def report(told: Told) -> str:
    if told.what == "filled" and told.trade is not None:
        return f"fill of {told.trade.qty}"
    if told.what == "pending":
        return f"Pending {'Cancel' if told.new_qty is None else 'Replace'}"
    return _REPORTS[told.what]


def ready(told: Told) -> str:
    return f"The {report(told)} is ready, as MsgSeqNum {told.seq}{_FATES.get(told.fate, '')}"


def cause(code: int, detail: str) -> str:
    label = f" {REASONS[code].label}" if code in REASONS else ""
    return f"R{code:03d}{label}: {detail}"


def admitted(note: Admitted, from_router: bool) -> str:
    limit = "" if note.limit is None else f" at {format_price(note.limit)}"
    terms = f"{note.kind}{' IOC' if note.ioc else ''} order for {note.qty}{limit}"
    if note.replacement:
        return f"Replaced by OrderID {note.order_id}, which gives up its place: {terms}"
    if from_router:
        return f"Reached the book from the router: {terms}"
    return f"Accepted as OrderID {note.order_id}: {terms}"


def traded(buying: bool, qty: int, price: int) -> str:
    return f"{'Bought' if buying else 'Sold'} {qty} at {format_price(price)}"


def met(note: Met, buying: bool, resting: Priced | None) -> str:
    role, deal = Liquidity(note.role), traded(buying, note.qty, note.price)
    if role is Liquidity.ROUTED and not note.venue:
        return f"The book learned of the router's fill of {note.qty}"
    if role is Liquidity.ROUTED:
        text = f"{deal} on {note.venue}"
    elif role is Liquidity.AUCTION:
        text = f"{deal} in the {note.against.replace('_', ' ')} auction"
    elif role is Liquidity.CROSSED:
        text = f"Crossed {note.qty} at {format_price(note.price)}"
    elif role is Liquidity.REMOVED:
        text = f"{deal}, taking a resting {note.against} order at that order's price"
    else:
        how = "its working price"
        if resting is not None and resting.why[0] is Basis.TRACKING:
            how = "the away price that was about to be routed to"
        elif note.rule != MATCHING:
            how = "using the least discretion needed"
        text = f"{deal}, {how}, with an incoming {note.against} order"
    return f"{text}; {note.leaves or 'none'} left"


def on_the_sip(note: Displayed | Met, buying: bool) -> str | None:
    if isinstance(note, Met):
        if note.role == Liquidity.AUCTION.value:
            return f"The SIP has the auction's print at {format_price(note.price)}"
        return f"The SIP has the trade of {note.qty} at {format_price(note.price)}"
    if not _changed_our_quote(note, BUY if buying else SELL):
        return None
    price, size, own = note.best, note.best_size, "bid" if buying else "offer"
    if price is None:
        return f"The SIP shows no {own} from this exchange"
    return f"The SIP shows this exchange's {own}: {size} at {format_price(price)}"


def _changed_our_quote(note: Displayed, side: Side) -> bool:
    """Whether the quote is new, and the order is in it or was in the old one."""
    old = note.old_quote
    if old is None or (old.price(side), old.size(side)) == (note.best, note.best_size):
        return False
    pairs = (note.price, note.best), (note.old_price, old.price(side))
    return any(own and best and side * own >= side * best for own, best in pairs)


def on_the_feed(note: Displayed | Met) -> str:
    if isinstance(note, Met):
        return f"The proprietary feed has the trade of {note.qty} at {format_price(note.price)}"
    if note.price is None:
        return f"The proprietary feed deletes order {note.order_id}"
    verb, price = "now shows" if note.old_price else "adds", format_price(note.price)
    return f"The proprietary feed {verb} order {note.order_id}: {note.qty} at {price}"
