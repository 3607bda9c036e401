"""Tracks which of our trades CTS can still cancel, and the trade state that a restart needs."""

from collections import defaultdict, deque
from typing import NamedTuple

from bumpex.feeds.cta.cts import SETTLED, CtsSymbol
from bumpex.feeds.cta.sale import CtsSale
from bumpex.feeds.cta.trade_stats import TradeStats

BUST_WINDOW_TRADES = 100_000
"""CTS can cancel any of this many of our latest trades, counted over all symbols."""


class CtsState(NamedTuple):
    """The day's CTS trade state: all of it on restore, or the changes that await saving."""

    sales: dict[int, tuple[str, CtsSale] | None]
    """Our bustable sales and their symbols, by trade id. None means no longer bustable."""
    subtotals: dict[tuple[str, str], TradeStats | None]
    """Statistics by symbol and name (see `CtsSymbol.subtotal`). None means their day is over."""


class BustWindow:
    def __init__(self) -> None:
        self.symbols: dict[str, CtsSymbol] = {}
        self._trades: deque[tuple[str, int]] = deque()
        self._subtotal_keys: set[tuple[str, str]] = set()
        self.unsaved: CtsState | None = None
        """The changes that await saving. While this is None, no changes are tracked."""

    def clear(self) -> None:
        if self.unsaved:
            self.unsaved.sales.update((trade_id, None) for _, trade_id in self._trades)
            self.unsaved.subtotals.update(dict.fromkeys(self._subtotal_keys))
        self._trades.clear()
        self._subtotal_keys.clear()

    def restore(self, state: CtsState) -> None:
        bustable: defaultdict[str, dict[int, CtsSale]] = defaultdict(dict)
        by_time = sorted((sale[1].number, key, sale) for key, sale in state.sales.items() if sale)
        for _, trade_id, (symbol, sale) in by_time:
            bustable[symbol][trade_id] = sale
            self._trades.append((symbol, trade_id))
        subtotals: defaultdict[str, dict[str, TradeStats]] = defaultdict(dict)
        for (symbol, name), stats in state.subtotals.items():
            subtotals[symbol][name] = stats or TradeStats()
        self._subtotal_keys = set(state.subtotals)
        for symbol in (bustable.keys() | subtotals.keys()) & self.symbols.keys():
            self.symbols[symbol].restore(subtotals[symbol], bustable[symbol])

    def add(self, symbol: str, sale: CtsSale, trade_id: int) -> None:
        """Adds one of our sales. If the window is full, the oldest sale becomes final."""
        self._trades.append((symbol, trade_id))
        if self.unsaved:
            self.unsaved.sales[trade_id] = symbol, sale
        if len(self._trades) > BUST_WINDOW_TRADES:
            oldest_symbol, oldest_id = self._trades.popleft()
            self.symbols[oldest_symbol].finalize_trade(oldest_id)
            self.mark_sale_changed(oldest_symbol, None, oldest_id)
            self.mark_subtotal_changed(oldest_symbol, SETTLED)

    def mark_sale_changed(self, symbol: str, remaining: CtsSale | None, trade_id: int) -> None:
        """Records a change for saving. `remaining` is the part that is still bustable, if any."""
        if self.unsaved:
            self.unsaved.sales[trade_id] = (symbol, remaining) if remaining else None

    def mark_subtotal_changed(self, symbol: str, name: str) -> None:
        if self.unsaved:
            self._subtotal_keys.add((symbol, name))
            self.unsaved.subtotals[symbol, name] = self.symbols[symbol].subtotal(name)
