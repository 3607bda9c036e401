"""Writes the notes, for the orders that somebody wants explained: see `Day.noted_from`."""

from bumpex.engine.market import Market
from bumpex.engine.notes import Admitted, Displayed, Priced, Remark, Why
from bumpex.engine.order import Entry, Order
from bumpex.engine.placement import Shown
from bumpex.engine.prices import format_price


def remark(market: Market, ref: int, topic: str, text: str, rule: str) -> None:
    if ref >= market.day.noted_from:
        market.note(Remark(ref, *market.prices, topic, text, rule))


def note_admission(market: Market, order: Order, replacement: bool) -> None:
    if order.ref >= market.day.noted_from:
        kind, (bid, ask) = order.kind, market.prices
        market.note(
            Admitted(
                order.ref,
                bid,
                ask,
                order.order_id,
                kind.name,
                kind.rule,
                order.limit,
                order.leaves,
                order.instructions.ioc,
                replacement,
            )
        )


def note_price(market: Market, entry: Entry, is_new: bool, why: Why) -> None:
    order, (bid, ask) = entry.order, market.prices
    market.note(
        Priced(
            order.ref,
            bid,
            ask,
            entry.qty,
            0 if order.reserve is None else order.reserve.qty,
            entry.working,
            entry.display,
            entry.rank,
            entry.category,
            market.books[order.side].queued_with(entry) if is_new else 0,
            why,
        )
    )


def note_display(market: Market, order: Order, before: Shown | None) -> None:
    """Call before our quote is published, when `market.published` is still the old one."""
    side, entry, (bid, ask) = order.side, order.entry, market.prices
    price, qty = (None, 0) if entry is None or entry.display is None else (entry.display, entry.qty)
    market.note(
        Displayed(
            order.ref,
            bid,
            ask,
            before.order_id if before and price is None else order.order_id,
            price,
            qty,
            before.price if before else None,
            None if market.suspended else market.published,
            market.bbo[side],
            market.bbo_size[side],
        )
    )


def note_sweep(market: Market, order: Order, venue: str, price: int, qty: int, rule: str) -> None:
    quote = "offer" if order.side > 0 else "bid"
    text = (
        f"Routed {qty} to {venue} at {format_price(price)}, because its protected {quote} is"
        " the best price left within the order's reach"
    )
    remark(market, order.ref, "routed", text, rule)


def note_return(market: Market, ref: int, venue: str, qty: int, rule: str) -> None:
    """Shares that a router before the book hands on have no venue."""
    text = f"{venue} sent back {qty} unfilled" if venue else f"{qty} came from the router, unfilled"
    remark(market, ref, "returned", text, rule)
