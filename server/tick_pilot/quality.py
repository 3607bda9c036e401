"""Appendix B.I: the market-quality statistics of one category of orders in one security."""

from bisect import bisect_right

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


class MarketQuality:
    def __init__(self) -> None:
        self._orders = self._shares = self._special_orders = self._special_shares = 0
        self._shares_here = self._shares_away = 0
        self._executed = [0] * len(TIME_BUCKETS_NS)
        self._cancelled = [0] * len(TIME_BUCKETS_NS)
        self._nbbo_spread, self._bbo_spread = WeightedMean(), WeightedMean()
        self._effective_spread, self.realized_spread = WeightedMean(), WeightedMean()
        self._improvement, self._disimprovement = WeightedMean(), WeightedMean()
        self._improved_ns, self._at_quote_ns, self._outside_ns = (
            WeightedMean(),
            WeightedMean(),
            WeightedMean(),
        )

    def add_order(self, qty: int, quotes: BenchmarkQuotes, special: bool) -> None:
        self._orders += 1
        self._shares += qty
        if special:
            self._special_orders += 1
            self._special_shares += qty
        for mean, quote in ((self._nbbo_spread, quotes.nbbo), (self._bbo_spread, quotes.bbo)):
            if prices := two_sided_prices(quote):
                mean.add(prices[1] - prices[0], qty)

    def add_cancel(self, qty: int, wait_ns: int) -> None:
        self._cancelled[bisect_right(_BUCKET_FLOORS_NS, wait_ns) - 1] += qty

    def add_execution(self, qty: int, wait_ns: int, away: bool) -> None:
        self._executed[bisect_right(_BUCKET_FLOORS_NS, wait_ns) - 1] += qty
        if away:
            self._shares_away += qty
        else:
            self._shares_here += qty

    def compare_with_nbbo(
        self, side: Side, price: int, qty: int, wait_ns: int, bid: int, ask: int
    ) -> None:
        """Compares a marketable order's execution with the NBBO at its receipt."""
        self._effective_spread.add(side * (2 * price - bid - ask), qty)
        improvement = side * ((ask if side > 0 else bid) - price)
        if improvement > 0:
            self._improvement.add(improvement, qty)
            self._improved_ns.add(wait_ns, qty)
        elif improvement < 0:
            self._disimprovement.add(-improvement, qty)
            self._outside_ns.add(wait_ns, qty)
        else:
            self._at_quote_ns.add(wait_ns, qty)

    def cells(self) -> dict[str, Cell]:
        cancelled = sum(self._cancelled)
        return {
            "orders": self._orders,
            "shares": self._shares,
            "cancelled_shares": cancelled,
            "executed_here_shares": self._shares_here,
            "executed_away_shares": self._shares_away,
            "open_shares": self._shares - cancelled - self._shares_here - self._shares_away,
            "special_orders": self._special_orders,
            "special_shares": self._special_shares,
            **{
                f"executed_{name}": qty
                for name, qty in zip(TIME_BUCKETS_NS, self._executed, strict=True)
            },
            **{
                f"cancelled_{name}": qty
                for name, qty in zip(TIME_BUCKETS_NS, self._cancelled, strict=True)
            },
            "avg_nbbo_spread": dollars(self._nbbo_spread.value),
            "avg_bbo_spread": dollars(self._bbo_spread.value),
            "realized_spread_shares": self.realized_spread.shares,
            "avg_realized_spread": dollars(self.realized_spread.value),
            "avg_effective_spread": dollars(self._effective_spread.value),
            "improved_shares": self._improvement.shares,
            "avg_improvement": dollars(self._improvement.value),
            "avg_improved_ns": self._improved_ns.value,
            "at_quote_shares": self._at_quote_ns.shares,
            "avg_at_quote_ns": self._at_quote_ns.value,
            "outside_shares": self._disimprovement.shares,
            "avg_outside": dollars(self._disimprovement.value),
            "avg_outside_ns": self._outside_ns.value,
        }
