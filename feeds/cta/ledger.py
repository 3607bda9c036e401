"""Which of our sales CTS can still cancel, and what a restart needs of the day's sales."""

from collections import defaultdict, deque
from typing import NamedTuple

from bumpex.feeds.cta.cts import SETTLED, SymbolTrades
from bumpex.feeds.cta.figures import Figures
from bumpex.feeds.cta.sale import Sale

BUST_WINDOW_TRADES = 100_000
"""CTS can cancel any of this many of our latest trades, counted over all symbols."""


class Tape(NamedTuple):
    """The day's sales, or those of them that changed."""

    sales: dict[int, tuple[str, Sale] | None]
    """Ours that can be cancelled, with their symbols, by trade id. None once one no longer can."""
    tallies: dict[tuple[str, str], Figures | None]
    """By symbol and name: see `SymbolTrades.tally`. None once its day is over."""


class Ledger:
    def __init__(self) -> None:
        self.symbols: dict[str, SymbolTrades] = {}
        self._bust_window: deque[tuple[str, int]] = deque()
        self._tallies: set[tuple[str, str]] = set()
        self.changed: Tape | None = None
        """Is filled in, once it is set."""

    def clear(self) -> None:
        if self.changed:
            self.changed.sales.update((trade_id, None) for _, trade_id in self._bust_window)
            self.changed.tallies.update(dict.fromkeys(self._tallies))
        self._bust_window.clear()
        self._tallies.clear()

    def take_up(self, tape: Tape) -> None:
        revocable: defaultdict[str, dict[int, Sale]] = defaultdict(dict)
        held = sorted((sale[1].number, each, sale) for each, sale in tape.sales.items() if sale)
        for _, trade_id, (symbol, sale) in held:
            revocable[symbol][trade_id] = sale
            self._bust_window.append((symbol, trade_id))
        tallies: defaultdict[str, dict[str, Figures]] = defaultdict(dict)
        for (symbol, name), figures in tape.tallies.items():
            tallies[symbol][name] = figures or Figures()
        self._tallies = set(tape.tallies)
        for symbol in (revocable.keys() | tallies.keys()) & self.symbols.keys():
            self.symbols[symbol].take_up(tallies[symbol], revocable[symbol])

    def keep(self, symbol: str, sale: Sale, trade_id: int) -> None:
        """Puts one of our sales in the bust window."""
        self._bust_window.append((symbol, trade_id))
        if self.changed:
            self.changed.sales[trade_id] = symbol, sale
        if len(self._bust_window) > BUST_WINDOW_TRADES:
            oldest, oldest_id = self._bust_window.popleft()
            self.symbols[oldest].settle(oldest_id)
            self.note_sale(oldest, None, oldest_id)
            self.note_tally(oldest, SETTLED)

    def note_sale(self, symbol: str, rest: Sale | None, trade_id: int) -> None:
        """`rest` is what can still be cancelled of a sale that was kept."""
        if self.changed:
            self.changed.sales[trade_id] = (symbol, rest) if rest else None

    def note_tally(self, symbol: str, name: str) -> None:
        if self.changed:
            self._tallies.add((symbol, name))
            self.changed.tallies[symbol, name] = self.symbols[symbol].tally(name)
