"""One symbol's state as it is stored, apart from its orders."""

from typing import Any

from bumpex.engine.away import Standing
from bumpex.engine.call import Reopening
from bumpex.engine.commands import Command
from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.order_types.catalog import KINDS
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.terms import Instructions, Terms
from bumpex.engine.waits import Waits
from bumpex.server.core.errands import dump_value, load_value
from bumpex.server.journal.records import AwayRecord, CallRecord, MarketRecord


def dump_market(market: Market) -> MarketRecord:
    call, signal = market.call, market.signal
    return MarketRecord(
        market.published,
        market.away_quotes,
        _away(market, BUY),
        _away(market, SELL),
        market.halt,
        market.bands[BUY],
        market.bands[SELL],
        market.limit_state,
        market.short_sale_test,
        market.primary_open,
        list(market.sales),
        market.off_hours_sale,
        market.collar_reference,
        [signal.history[-1]] if signal.history else [],
        signal.finding,
        signal.until_ns,
        CallRecord(
            call.awaited,
            call.processing,
            call.processing_since,
            call.reopens,
            call.published,
            call.reopening if market.suspended else None,
            call.first_reference,
            call.first_reference_taken,
            call.crosses,
            _too_late(market) if call.queued else [],
        ),
        [order.ref for order in market.traded if order.leaves] if market.traded else [],
        [order.ref for order in market.to_reprice if order.leaves] if market.to_reprice else [],
        market.reprice_all,
    )


def _too_late(market: Market) -> list[tuple[int, int, Any]]:
    return [
        (order.ref, order.waits.queued_at, dump_value(request))
        for order, request in market.call.queued.items()
        if not order.leaves
    ]


def _away(market: Market, side: Side) -> AwayRecord:
    away = market.away[side]
    quotes = away.quotes.values()
    return away.updates, [(q.venue, q.price, q.untaken, q.number, q.refused) for q in quotes]


def load_market(market: Market, record: MarketRecord) -> None:
    """Its orders are there already."""
    market.published, market.away_quotes = record.published, record.away_quotes
    market.bands = {BUY: record.upper_band, SELL: record.lower_band}
    for side, (updates, quotes) in zip(SIDES, (record.away_bids, record.away_offers), strict=True):
        away = market.away[side]
        away.updates, away.quotes = updates, {each[0]: Standing(*each) for each in quotes}
        away.set_band(market.bands[side])
    market.halt, market.limit_state = record.halt, record.limit_state
    market.short_sale_test, market.primary_open = record.short_sale_test, record.primary_open
    market.sales.extend(record.sales)
    market.off_hours_sale, market.collar_reference = record.off_hours_sale, record.collar_reference
    market.signal.history.extend(record.tops)
    market.signal.finding, market.signal.until_ns = record.unstable, record.unstable_until_ns
    market.traded = {market.orders[ref]: None for ref in record.traded}
    market.to_reprice = {market.orders[ref]: None for ref in record.to_reprice}
    market.reprice_all = record.reprice_all

    call, stored = market.call, record.call
    call.awaited, call.processing = stored.awaited, stored.processing
    call.processing_since, call.reopens = stored.processing_since, stored.reopens
    call.published, call.reopening = stored.published, stored.reopening or Reopening()
    call.first_reference = stored.first_reference
    call.first_reference_taken = stored.first_reference_taken
    call.crosses = stored.crosses
    for ref, queued_at, request in stored.too_late:
        terms = Terms(
            market.symbol, BUY, 0, None, Instructions(firm="")
        )  # It only holds the place.
        filled = Order(ref, terms, KINDS[terms.instructions.order_type])
        filled.waits = Waits(queued_at=queued_at)
        call.queued[filled] = load_value(request, Command)
    market.update_suspended()
