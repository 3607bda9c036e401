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
    PriceBasis.AWAY_LOCKED_DISPLAY: (
        "the away {contra} came to {price}, so it stands at its display price"
    ),
    PriceBasis.LOCKED: "the PBBO is locked or crossed, so it follows no quote",
    PriceBasis.REFERENCE: "it keeps its designated distance from {price}",
    PriceBasis.HALT: "a halt returns it to its limit for the auction",
}


def describe_placement(note: PriceNote, is_buy: bool) -> str:
    """Describes where shares come to rest, as opposed to a move from an earlier price."""
    basis, working = note.price_reason[0], format_price(note.working)
    if basis is PriceBasis.TRACKING:
        own = "bid" if is_buy else "offer"
        return (
            f"{note.qty} wait undisplayed, to trade at the protected {own} with an order that is"
            f" about to route{_describe_queue_position(note)}"
        )
    if note.display is None:
        text = f"{note.qty} rest undisplayed at {working}"
    elif note.display == note.working:
        text = f"{note.qty} rest displayed at {working}"
    else:
        text = f"{note.qty} rest displayed at {format_price(note.display)} and working at {working}"
    text += (
        ", its limit"
        if basis is PriceBasis.LIMIT
        else f" because {_describe_basis(note, None, is_buy)}"
    )
    return (
        text
        + _describe_queue_position(note)
        + (f"; {note.reserve} in reserve" if note.reserve else "")
    )


def describe_reprice(note: PriceNote, before: PriceNote, is_buy: bool) -> str:
    changes = []
    if note.working != before.working:
        changes.append(f"working price moved to {format_price(note.working)}")
    if note.display != before.display:
        display_text = note.display and f"display price moved to {format_price(note.display)}"
        changes.append(display_text or "no longer displayed")
    if len(changes) == 2 and note.working == note.display:
        changes = [f"working and display prices moved to {format_price(note.working)}"]
    text = f"{' and '.join(changes)} because {_describe_basis(note, before, is_buy)}"
    same_rank = f"; rank kept at {format_price(note.rank)}"
    return (
        text[0].upper()
        + text[1:]
        + (_describe_queue_position(note, "now ") if note.queue_position else same_rank)
    )


def _describe_basis(note: PriceNote, before: PriceNote | None, is_buy: bool) -> str:
    basis, price, _ = note.price_reason
    return _BASIS_TEXT[basis].format(
        price="(none)" if price is None else format_price(price),
        moved=_describe_movement(note, before),
        own="bid" if is_buy else "offer",
        contra="offer" if is_buy else "bid",
        band="upper" if is_buy else "lower",
    )


def _describe_movement(note: PriceNote, before: PriceNote | None) -> str:
    """Says that a price rose or fell only where the two notes show that it did."""
    basis, price, _ = note.price_reason
    old_price = None
    if before is not None and before.price_reason[0] is basis:
        old_price = before.price_reason[1]
    elif before is not None and basis is not PriceBasis.BAND:
        if price == note.ask and (price != note.bid or before.bid == note.bid):
            old_price = before.ask
        elif price == note.bid:
            old_price = before.bid
    if old_price is None or price is None or old_price == price:
        return "is"
    return "rose to" if price > old_price else "fell to"


def _describe_queue_position(note: PriceNote, prefix: str = "") -> str:
    if not note.queue_position:
        return ""
    suffix = (
        "th"
        if note.queue_position % 100 in (11, 12, 13)
        else {1: "st", 2: "nd", 3: "rd"}.get(note.queue_position % 10, "th")
    )
    at = "" if note.category == PriorityCategory.TRACKING else f" at {format_price(note.rank)}"
    queue = _QUEUE_NAMES[PriorityCategory(note.category)]
    return f"; {prefix}{note.queue_position}{suffix} among {queue}{at}"
