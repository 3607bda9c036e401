"""Appendix B.I: the market-quality statistics of one category of orders in one security."""

from bisect import bisect_right

from msgspec import Struct, field

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.engine.prices import Side
from bumpex.server.tick_pilot.csv_cells import Cell, dollars
from bumpex.server.tick_pilot.mean import WeightedMean
from bumpex.server.tick_pilot.quotes import BenchmarkQuotes, two_sided_prices

TIME_BUCKETS_NS = {
    "0_100us": 0,
    "100us_1ms": 100 * NS_PER_US,
    "1ms_100ms": 1_000 * NS_PER_US,
    "100ms_1s": 100_000 * NS_PER_US,
    "1s_30s": NS_PER_S,
    "30s_60s": 30 * NS_PER_S,
    "60s_5m": 60 * NS_PER_S,
    "5m_30m": 300 * NS_PER_S,
    "30m_up": 1_800 * NS_PER_S,
}
_BUCKET_FLOORS_NS = tuple(TIME_BUCKETS_NS.values())


def _empty_buckets() -> list[int]:
    return [0] * len(TIME_BUCKETS_NS)


class MarketQuality(Struct, array_like=True):
    orders: int = 0
    shares: int = 0
    special_orders: int = 0
    special_shares: int = 0
    shares_here: int = 0
    shares_away: int = 0
    executed: list[int] = field(default_factory=_empty_buckets)
    cancelled: list[int] = field(default_factory=_empty_buckets)
    nbbo_spread: WeightedMean = field(default_factory=WeightedMean)
    bbo_spread: WeightedMean = field(default_factory=WeightedMean)
    effective_spread: WeightedMean = field(default_factory=WeightedMean)
    realized_spread: WeightedMean = field(default_factory=WeightedMean)
    improvement: WeightedMean = field(default_factory=WeightedMean)
    disimprovement: WeightedMean = field(default_factory=WeightedMean)
    improved_ns: WeightedMean = field(default_factory=WeightedMean)
    at_quote_ns: WeightedMean = field(default_factory=WeightedMean)
    outside_ns: WeightedMean = field(default_factory=WeightedMean)

    def add_order(self, qty: int, quotes: BenchmarkQuotes, special: bool) -> None:
        self.orders += 1
        self.shares += qty
        if special:
            self.special_orders += 1
            self.special_shares += qty
        for mean, quote in ((self.nbbo_spread, quotes.nbbo), (self.bbo_spread, quotes.bbo)):
            if prices := two_sided_prices(quote):
                mean.add(prices[1] - prices[0], qty)

    def add_cancel(self, qty: int, wait_ns: int) -> None:
        self.cancelled[bisect_right(_BUCKET_FLOORS_NS, wait_ns) - 1] += qty

    def add_execution(self, qty: int, wait_ns: int, away: bool) -> None:
        self.executed[bisect_right(_BUCKET_FLOORS_NS, wait_ns) - 1] += qty
        if away:
            self.shares_away += qty
        else:
            self.shares_here += qty

    def compare_with_nbbo(
        self, side: Side, price: int, qty: int, wait_ns: int, bid: int, ask: int
    ) -> None:
        """Compares a marketable order's execution with the NBBO at its receipt."""
        self.effective_spread.add(side * (2 * price - bid - ask), qty)
        improvement = side * ((ask if side > 0 else bid) - price)
        if improvement > 0:
            self.improvement.add(improvement, qty)
            self.improved_ns.add(wait_ns, qty)
        elif improvement < 0:
            self.disimprovement.add(-improvement, qty)
            self.outside_ns.add(wait_ns, qty)
        else:
            self.at_quote_ns.add(wait_ns, qty)

    def cells(self) -> dict[str, Cell]:
        cancelled = sum(self.cancelled)
        return {
            "orders": self.orders,
            "shares": self.shares,
            "cancelled_shares": cancelled,
            "executed_here_shares": self.shares_here,
            "executed_away_shares": self.shares_away,
            "open_shares": self.shares - cancelled - self.shares_here - self.shares_away,
            "special_orders": self.special_orders,
            "special_shares": self.special_shares,
            **{
                f"executed_{name}": qty
                for name, qty in zip(TIME_BUCKETS_NS, self.executed, strict=True)
            },
            **{
                f"cancelled_{name}": qty
                for name, qty in zip(TIME_BUCKETS_NS, self.cancelled, strict=True)
            },
            "avg_nbbo_spread": dollars(self.nbbo_spread.value),
            "avg_bbo_spread": dollars(self.bbo_spread.value),
            "realized_spread_shares": self.realized_spread.shares,
            "avg_realized_spread": dollars(self.realized_spread.value),
            "avg_effective_spread": dollars(self.effective_spread.value),
            "improved_shares": self.improvement.shares,
            "avg_improvement": dollars(self.improvement.value),
            "avg_improved_ns": self.improved_ns.value,
            "at_quote_shares": self.at_quote_ns.shares,
            "avg_at_quote_ns": self.at_quote_ns.value,
            "outside_shares": self.disimprovement.shares,
            "avg_outside": dollars(self.disimprovement.value),
            "avg_outside_ns": self.outside_ns.value,
        }
