"""Puts into words where an order rests, and why."""

from bumpex.engine.notes import Basis, Priced
from bumpex.engine.placement import Category
from bumpex.engine.prices import format_price

_QUEUES = {
    Category.MARKET: "the Market orders",
    Category.DISPLAY: "the displayed orders",
    Category.NON_DISPLAY: "the non-display orders",
    Category.TRACKING: "the orders of its kind",
}
_BECAUSE = {
    Basis.LIMIT: "nothing now holds it short of its limit",
    Basis.BAND: "the {band} price band {moved} {price}",
    Basis.PERMITTED_PRICE: "the short sale test keeps it above the NBB, which {moved} {price}",
    Basis.COLLAR: "it must stay inside the trading collar around {price}",
    Basis.AWAY_QUOTE: "the away {contra} {moved} {price}",
    Basis.CONTRA_QUOTE: "the protected {contra} {moved} {price}",
    Basis.OWN_QUOTE: "the protected {own} {moved} {price}",
    Basis.MIDPOINT: "the midpoint {moved} {price}",
    Basis.NATIONAL_QUOTE: "the national best {contra} {moved} {price}",
    Basis.DISPLAYED_HERE: "it may not lock the {contra} displayed here at {price}",
    Basis.STANDS: "the away {contra} came to {price}, so it stands at its display price",
    Basis.LOCKED: "the PBBO is locked or crossed, so it follows no quote",
    Basis.REFERENCE: "it keeps its designated distance from {price}",
    Basis.HALT: "a halt returns it to its limit for the auction",
}


def placed(now: Priced, buying: bool) -> str:
    """For shares that had no place."""
    basis, working = now.why[0], format_price(now.working)
    if basis is Basis.TRACKING:
        own = "bid" if buying else "offer"
        return (
            f"{now.qty} wait undisplayed, to trade at the protected {own} with an order that is"
            f" about to route{_place(now)}"
        )
    if now.display is None:
        text = f"{now.qty} rest undisplayed at {working}"
    elif now.display == now.working:
        text = f"{now.qty} rest displayed at {working}"
    else:
        text = f"{now.qty} rest displayed at {format_price(now.display)} and working at {working}"
    text += ", its limit" if basis is Basis.LIMIT else f" because {_because(now, None, buying)}"
    return text + _place(now) + (f"; {now.reserve} in reserve" if now.reserve else "")


def moved(now: Priced, before: Priced, buying: bool) -> str:
    changes = []
    if now.working != before.working:
        changes.append(f"working price moved to {format_price(now.working)}")
    if now.display != before.display:
        shows = now.display and f"display price moved to {format_price(now.display)}"
        changes.append(shows or "no longer displayed")
    if len(changes) == 2 and now.working == now.display:
        changes = [f"working and display prices moved to {format_price(now.working)}"]
    text = f"{' and '.join(changes)} because {_because(now, before, buying)}"
    kept = f"; rank kept at {format_price(now.rank)}"
    return text[0].upper() + text[1:] + (_place(now, "now ") if now.place else kept)


def _because(now: Priced, before: Priced | None, buying: bool) -> str:
    basis, price, _ = now.why
    return _BECAUSE[basis].format(
        price="(none)" if price is None else format_price(price),
        moved=_movement(now, before),
        own="bid" if buying else "offer",
        contra="offer" if buying else "bid",
        band="upper" if buying else "lower",
    )


def _movement(now: Priced, before: Priced | None) -> str:
    """Says that a price rose or fell only where the two notes show that it did."""
    basis, price, _ = now.why
    was = None
    if before is not None and before.why[0] is basis:
        was = before.why[1]
    elif before is not None and basis is not Basis.BAND:
        if price == now.ask and (price != now.bid or before.bid == now.bid):
            was = before.ask
        elif price == now.bid:
            was = before.bid
    if was is None or price is None or was == price:
        return "is"
    return "rose to" if price > was else "fell to"


def _place(now: Priced, lead: str = "") -> str:
    if not now.place:
        return ""
    ends = (
        "th"
        if now.place % 100 in (11, 12, 13)
        else {1: "st", 2: "nd", 3: "rd"}.get(now.place % 10, "th")
    )
    at = "" if now.category == Category.TRACKING else f" at {format_price(now.rank)}"
    return f"; {lead}{now.place}{ends} among {_QUEUES[Category(now.category)]}{at}"
