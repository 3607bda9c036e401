"""Writes audit notes for the orders whose ref is at least `EngineState.min_audited_ref`."""

from bumpex.engine.audit_notes import AcceptNote, DisplayNote, PriceNote, PriceReason, TextNote
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.placement import DisplayState
from bumpex.engine.prices import format_price
from bumpex.engine.symbol_book import SymbolBook


def audit_text(market: SymbolBook, ref: int, topic: str, text: str, rule: str) -> None:
    if ref >= market.engine_state.min_audited_ref:
        market.add_audit_note(TextNote(ref, *market.pbbo_pair, topic, text, rule))


def audit_accept(market: SymbolBook, order: Order, replacement: bool) -> None:
    if order.ref >= market.engine_state.min_audited_ref:
        type_rules, (bid, ask) = order.type_rules, market.pbbo_pair
        market.add_audit_note(
            AcceptNote(
                order.ref,
                bid,
                ask,
                order.order_id,
                type_rules.name,
                type_rules.rule,
                order.limit,
                order.leaves,
                order.instructions.ioc,
                replacement,
            )
        )


def audit_price(
    market: SymbolBook, entry: BookEntry, is_new: bool, price_reason: PriceReason
) -> None:
    order, (bid, ask) = entry.order, market.pbbo_pair
    market.add_audit_note(
        PriceNote(
            order.ref,
            bid,
            ask,
            entry.qty,
            0 if order.reserve is None else order.reserve.qty,
            entry.working_price,
            entry.display_price,
            entry.rank_price,
            entry.category,
            market.books[order.side].queue_length(entry) if is_new else 0,
            price_reason,
        )
    )


def audit_display(market: SymbolBook, order: Order, before: DisplayState | None) -> None:
    """Call before `publish_quote`, while `market.published_quote` is still the old quote."""
    side, entry, (bid, ask) = order.side, order.entry, market.pbbo_pair
    price, qty = (
        (None, 0)
        if entry is None or entry.display_price is None
        else (entry.display_price, entry.qty)
    )
    market.add_audit_note(
        DisplayNote(
            order.ref,
            bid,
            ask,
            before.order_id if before and price is None else order.order_id,
            price,
            qty,
            before.price if before else None,
            None if market.suspended else market.published_quote,
            market.bbo[side],
            market.bbo_size[side],
        )
    )


def audit_route(
    market: SymbolBook, order: Order, venue: str, price: int, qty: int, rule: str
) -> None:
    quote = "offer" if order.side > 0 else "bid"
    text = (
        f"Routed {qty} to {venue} at {format_price(price)}, because its protected {quote} is"
        " the best price left within the order's reach"
    )
    audit_text(market, order.ref, "routed", text, rule)


def audit_route_return(market: SymbolBook, ref: int, venue: str, qty: int, rule: str) -> None:
    """`venue` is empty for shares that come from a router in front of the book."""
    text = f"{venue} sent back {qty} unfilled" if venue else f"{qty} came from the router, unfilled"
    audit_text(market, ref, "returned", text, rule)
