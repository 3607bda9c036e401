"""Converts one symbol's state, apart from its orders, to and from its stored record."""

from typing import Any

from bumpex.engine.auction_state import Reopening
from bumpex.engine.away_quotes import ProtectedQuote
from bumpex.engine.commands import Command
from bumpex.engine.order import Order
from bumpex.engine.order_terms import Instructions, Terms
from bumpex.engine.order_types.catalog import ORDER_TYPE_RULES
from bumpex.engine.pending_state import PendingState
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.states import HaltReason
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.persistent_callbacks import dump_value, load_value
from bumpex.server.journal.records import AwaySideRecord, PendingAuctionRecord, SymbolBookRecord


def dump_book(market: SymbolBook) -> SymbolBookRecord:
    auction, signal = market.auction_state, market.instability
    return SymbolBookRecord(
        market.published_quote,
        market.away_quotes,
        _dump_away_side(market, BUY),
        _dump_away_side(market, SELL),
        market.halt,
        market.bands[BUY],
        market.bands[SELL],
        market.limit_state,
        market.short_sale_test,
        market.primary_open,
        list(market.recent_sales),
        market.off_hours_sale,
        market.collar_reference,
        [signal.history[-1]] if signal.history else [],
        signal.unstable_quote,
        signal.until_ns,
        PendingAuctionRecord(
            auction.awaited,
            auction.processing,
            auction.processing_since,
            auction.is_reopening,
            auction.last_indication,
            auction.reopening if market.suspended else None,
            auction.first_reference,
            auction.first_reference_taken,
            auction.prints,
            _dump_too_late_requests(market) if auction.queued_requests else [],
        ),
        [order.ref for order in market.traded_orders if order.leaves]
        if market.traded_orders
        else [],
        [order.ref for order in market.to_reprice if order.leaves] if market.to_reprice else [],
        market.reprice_all,
        market.is_ipo_day,
        market.quote_order,
    )


def _dump_too_late_requests(market: SymbolBook) -> list[tuple[int, int, Any]]:
    return [
        (order.ref, order.pending.queued_at, dump_value(request))
        for order, request in market.auction_state.queued_requests.items()
        if not order.leaves
    ]


def _dump_away_side(market: SymbolBook, side: Side) -> AwaySideRecord:
    away = market.away[side]
    quotes = away.quotes.values()
    return away.last_seq, [(q.venue, q.price, q.unrouted_qty, q.seq, q.is_stale) for q in quotes]


def load_book(market: SymbolBook, record: SymbolBookRecord) -> None:
    """Restores a symbol's state. Its orders must have been loaded already."""
    market.published_quote, market.away_quotes = record.published_quote, record.away_quotes
    market.bands = {BUY: record.upper_band, SELL: record.lower_band}
    for side, (last_seq, quotes) in zip(SIDES, (record.away_bids, record.away_offers), strict=True):
        away = market.away[side]
        away.last_seq, away.quotes = last_seq, {each[0]: ProtectedQuote(*each) for each in quotes}
        away.set_band(market.bands[side])
    market.halt, market.limit_state = record.halt, record.limit_state
    market.short_sale_test, market.primary_open = record.short_sale_test, record.primary_open
    market.recent_sales.extend(record.recent_sales)
    market.off_hours_sale, market.collar_reference = record.off_hours_sale, record.collar_reference
    market.instability.history.extend(record.signal_history)
    market.instability.unstable_quote = record.unstable_quote
    market.instability.until_ns = record.unstable_until_ns
    market.traded_orders = {market.orders[ref]: None for ref in record.traded_orders}
    market.to_reprice = {market.orders[ref]: None for ref in record.to_reprice}
    market.reprice_all = record.reprice_all
    market.quote_order = record.quote_order or market.quote_order
    market.is_ipo_day = record.is_ipo_day or record.halt is HaltReason.IPO

    auction, stored = market.auction_state, record.auction
    auction.awaited, auction.processing = stored.awaited, stored.processing
    auction.processing_since, auction.is_reopening = stored.processing_since, stored.is_reopening
    auction.last_indication = stored.last_indication
    auction.reopening = stored.reopening or Reopening()
    auction.first_reference = stored.first_reference
    auction.first_reference_taken = stored.first_reference_taken
    auction.prints = stored.prints
    for ref, queued_at, request in stored.too_late_requests:
        # The request's order has filled, so a placeholder holds its place in the queue.
        terms = Terms(market.symbol, BUY, 0, None, Instructions(firm=""))
        placeholder = Order(ref, terms, ORDER_TYPE_RULES[terms.instructions.order_type])
        placeholder.pending = PendingState(queued_at=queued_at)
        auction.queued_requests[placeholder] = load_value(request, Command)
    market.update_suspended()
