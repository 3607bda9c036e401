"""The state of a tracked order, and its record in Appendix B.II."""

from collections.abc import Callable

from msgspec import Struct, field

from bumpex.engine.order_terms import Marking, OrderType, Terms
from bumpex.server.market.calendar import format_market_time
from bumpex.server.tick_pilot.categories import PilotCategory, has_special_handling
from bumpex.server.tick_pilot.csv_cells import Cell, dollars, safe_text, yes_no
from bumpex.server.tick_pilot.mean import WeightedMean
from bumpex.server.tick_pilot.quotes import BenchmarkQuotes


class MarketableOrderRecord(Struct, array_like=True, eq=False):
    """The Appendix B.II record of a market or marketable limit order."""

    ref: int
    order_id: int
    terms: Terms
    qty: int
    received_ns: int
    quotes: BenchmarkQuotes
    cl_ord_id: bytes = b""
    cancelled: int = 0
    routed: int = 0
    executed_here: WeightedMean = field(default_factory=WeightedMean)
    executed_away: WeightedMean = field(default_factory=WeightedMean)
    wait_ns: WeightedMean = field(default_factory=WeightedMean)


class PilotOrder(Struct, array_like=True):
    terms: Terms
    order_id: int
    leaves: int
    received_ns: int
    category: PilotCategory | None = None
    """None for an order left out of B.I: it came outside the core session, or before collection."""
    record: MarketableOrderRecord | None = None
    replacement: Terms | None = None


def _side(terms: Terms) -> str:
    marking = terms.instructions.marking
    return terms.side.name.lower() if marking is Marking.LONG else marking.value


RECORD_COLUMNS: dict[str, Callable[[MarketableOrderRecord], Cell]] = {
    "received": lambda r: format_market_time(r.received_ns),
    "order_id": lambda r: r.order_id,
    "firm": lambda r: safe_text(r.terms.instructions.firm.encode()),
    "cl_ord_id": lambda r: safe_text(r.cl_ord_id),
    "order_type": lambda r: "market" if r.terms.limit is None else "marketable_limit",
    "side": lambda r: _side(r.terms),
    "shares": lambda r: r.qty,
    "limit_price": lambda r: dollars(r.terms.limit),
    "ioc": lambda r: yes_no(r.terms.instructions.ioc),
    "iso": lambda r: yes_no(r.terms.instructions.order_type is OrderType.ISO),
    "trade_at_iso": lambda r: yes_no(r.terms.instructions.trade_at_iso),
    "special": lambda r: yes_no(has_special_handling(r.terms.instructions)),
    "nbb": lambda r: dollars(r.quotes.nbbo.bid),
    "nbb_size": lambda r: r.quotes.nbbo.bid_size,
    "nbo": lambda r: dollars(r.quotes.nbbo.ask),
    "nbo_size": lambda r: r.quotes.nbbo.ask_size,
    "bid": lambda r: dollars(r.quotes.bbo.bid),
    "bid_size": lambda r: r.quotes.bbo.bid_size,
    "offer": lambda r: dollars(r.quotes.bbo.ask),
    "offer_size": lambda r: r.quotes.bbo.ask_size,
    "executed_here_shares": lambda r: r.executed_here.shares,
    "avg_price_here": lambda r: dollars(r.executed_here.value),
    "routed_shares": lambda r: r.routed,
    "executed_away_shares": lambda r: r.executed_away.shares,
    "avg_price_away": lambda r: dollars(r.executed_away.value),
    "avg_execution_ns": lambda r: r.wait_ns.value,
    "cancelled_shares": lambda r: r.cancelled,
    "open_shares": lambda r: r.qty - r.cancelled - r.executed_here.shares - r.executed_away.shares,
}
