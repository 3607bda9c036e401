"""Puts into words where an order rests, and why."""

from bumpex.engine.audit_notes import PriceBasis, PriceNote
from bumpex.engine.placement import PriorityCategory
from bumpex.engine.prices import format_price

_QUEUE_NAMES = {
    PriorityCategory.MARKET: "the Market orders",
    PriorityCategory.DISPLAY: "the displayed orders",
    PriorityCategory.NON_DISPLAY: "the non-display orders",
    PriorityCategory.TRACKING: "the orders of its kind",
}
_BASIS_TEXT = {
    PriceBasis.LIMIT: "nothing now holds it short of its limit",
    PriceBasis.BAND: "the {band} price band {moved} {price}",
    PriceBasis.PERMITTED_PRICE: "the short sale test keeps it above the NBB, which {moved} {price}",
    PriceBasis.COLLAR: "it must stay inside the trading collar around {price}",
    PriceBasis.AWAY_QUOTE: "the away {contra} {moved} {price}",
    PriceBasis.CONTRA_QUOTE: "the protected {contra} {moved} {price}",
    PriceBasis.OWN_QUOTE: "the protected {own} {moved} {price}",
    PriceBasis.MIDPOINT: "the midpoint {moved} {price}",
    PriceBasis.NATIONAL_QUOTE: "the national best {contra} {moved} {price}",
    PriceBasis.DISPLAYED_HERE: "it may not lock the {contra} displayed here at {price}",
    PriceBasis.AWAY_LOCKED_DISPLAY: "the away {contra} came to {price}, so it stands at its display price",
    PriceBasis.LOCKED: "the PBBO is locked or crossed, so it follows no quote",
    PriceBasis.REFERENCE: "it keeps its designated distance from {price}",
    PriceBasis.HALT: "a halt returns it to its limit for the auction",
}


def describe_placement(now: PriceNote, is_buy: bool) -> str:
    """For shares that had no place."""
    basis, working = now.price_reason[0], format_price(now.working)
    if basis is PriceBasis.TRACKING:
        own = "bid" if is_buy else "offer"
        return (
            f"{now.qty} wait undisplayed, to trade at the protected {own} with an order that is"
            f" about to route{_describe_queue_position(now)}"
        )
    if now.display is None:
        text = f"{now.qty} rest undisplayed at {working}"
    elif now.display == now.working:
        text = f"{now.qty} rest displayed at {working}"
    else:
        text = f"{now.qty} rest displayed at {format_price(now.display)} and working at {working}"
    text += (
        ", its limit"
        if basis is PriceBasis.LIMIT
        else f" because {_describe_basis(now, None, is_buy)}"
    )
    return (
        text
        + _describe_queue_position(now)
        + (f"; {now.reserve} in reserve" if now.reserve else "")
    )


def describe_reprice(now: PriceNote, before: PriceNote, is_buy: bool) -> str:
    changes = []
    if now.working != before.working:
        changes.append(f"working price moved to {format_price(now.working)}")
    if now.display != before.display:
        shows = now.display and f"display price moved to {format_price(now.display)}"
        changes.append(shows or "no longer displayed")
    if len(changes) == 2 and now.working == now.display:
        changes = [f"working and display prices moved to {format_price(now.working)}"]
    text = f"{' and '.join(changes)} because {_describe_basis(now, before, is_buy)}"
    kept = f"; rank kept at {format_price(now.rank)}"
    return (
        text[0].upper()
        + text[1:]
        + (_describe_queue_position(now, "now ") if now.queue_position else kept)
    )


def _describe_basis(now: PriceNote, before: PriceNote | None, is_buy: bool) -> str:
    basis, price, _ = now.price_reason
    return _BASIS_TEXT[basis].format(
        price="(none)" if price is None else format_price(price),
        moved=_describe_movement(now, before),
        own="bid" if is_buy else "offer",
        contra="offer" if is_buy else "bid",
        band="upper" if is_buy else "lower",
    )


def _describe_movement(now: PriceNote, before: PriceNote | None) -> str:
    """Says that a price rose or fell only where the two notes show that it did."""
    basis, price, _ = now.price_reason
    was = None
    if before is not None and before.price_reason[0] is basis:
        was = before.price_reason[1]
    elif before is not None and basis is not PriceBasis.BAND:
        if price == now.ask and (price != now.bid or before.bid == now.bid):
            was = before.ask
        elif price == now.bid:
            was = before.bid
    if was is None or price is None or was == price:
        return "is"
    return "rose to" if price > was else "fell to"


def _describe_queue_position(now: PriceNote, lead: str = "") -> str:
    if not now.queue_position:
        return ""
    ends = (
        "th"
        if now.queue_position % 100 in (11, 12, 13)
        else {1: "st", 2: "nd", 3: "rd"}.get(now.queue_position % 10, "th")
    )
    at = "" if now.category == PriorityCategory.TRACKING else f" at {format_price(now.rank)}"
    return f"; {lead}{now.queue_position}{ends} among {_QUEUE_NAMES[PriorityCategory(now.category)]}{at}"
