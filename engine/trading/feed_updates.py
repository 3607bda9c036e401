"""Rules 7.36E and 7.11E: publishes changes in displayed orders, our quote and the limit state.

The quote-instability signal of Rule 7.31E(h)(3)(D) is fed the same best prices here.
"""

from bumpex.engine.audit_writer import audit_display
from bumpex.engine.market_events import (
    LimitStateChanged,
    OrderAdded,
    OrderModified,
    OrderRemoved,
    OrderReplaced,
    Quote,
    QuoteChanged,
)
from bumpex.engine.order import Order
from bumpex.engine.order_events import RecheckRequested
from bumpex.engine.placement import DisplayState
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.quote_instability import PbboSnapshot
from bumpex.engine.symbol_book import SymbolBook


def publish_display_change(market: SymbolBook, order: Order, before: DisplayState | None) -> None:
    entry, symbol = order.entry, market.symbol
    if entry is None or entry.display_price is None:
        if before is not None:
            market.events.append(OrderRemoved(symbol, before.order_id))
            if order.ref >= market.engine_state.min_audited_ref:
                audit_display(market, order, before)
        return
    order_id, side, price, qty = order.order_id, order.side, entry.display_price, entry.qty
    if before is None:
        firm = order.instructions.firm if order.instructions.attributed else ""
        market.events.append(OrderAdded(symbol, order_id, side, price, qty, firm))
    elif before.order_id != order_id:
        market.events.append(OrderReplaced(symbol, before.order_id, order_id, side, price, qty))
    elif before.price != price or before.qty != qty:
        lost_place = before.working_time != entry.working_time
        market.events.append(OrderModified(symbol, order_id, side, price, qty, lost_place))
    else:
        return
    if order.ref >= market.engine_state.min_audited_ref:
        audit_display(market, order, before)


def publish_quote(market: SymbolBook) -> None:
    market.quote_dirty = False
    bbo, size = market.bbo, market.bbo_size
    quote = Quote(bbo[BUY], size[BUY], bbo[SELL], size[SELL])
    if quote != market.published_quote:
        if market.away_quotes:
            market.note_quote_change(market.venue, market.published_quote, quote)
        market.published_quote = quote
        market.events.append(QuoteChanged(market.symbol, market.venue, quote))
    bid, ask, bands = market.nbbo[BUY], market.nbbo[SELL], market.bands
    at_a_band = (bid and bid == bands[BUY]) or (ask and ask == bands[SELL])
    state = _limit_state(market) if at_a_band else None
    if state is not market.limit_state:
        market.limit_state = state
        market.events.append(LimitStateChanged(market.symbol, state))


def _limit_state(market: SymbolBook) -> Side | None:
    """Rule 7.11E: the NBB rests on the upper band, or the NBO on the lower, and is not crossed."""
    for side in SIDES:
        band = market.bands[side]
        if band is not None and market.nbbo[side] == band:
            contra = market.nbbo[side.contra]
            if contra is None or side * contra >= side * band:
                return side
    return None


def update_instability(market: SymbolBook) -> None:
    market.instability_version = market.quote_version
    snapshot = PbboSnapshot(
        *market.pbbo_pair, _count_venues_at_pbbo(market, BUY), _count_venues_at_pbbo(market, SELL)
    )
    until_ns = market.instability.update(snapshot, market.engine_state.now_ns)
    if until_ns is not None:
        market.events.append(RecheckRequested(market.symbol, until_ns))


def _count_venues_at_pbbo(market: SymbolBook, side: Side) -> int:
    """How many venues quote one side of the PBBO, this exchange included."""
    price = market.pbbo[side]
    return len(market.away[side].routable_at(price)) + (
        price is not None and price == market.bbo[side]
    )
