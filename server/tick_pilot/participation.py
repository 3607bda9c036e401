"""Appendix B.IV: one market maker's executions here, by where they stood against the NBBO."""

from msgspec import Struct

from bumpex.engine.market_events import Quote
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.server.tick_pilot.csv_cells import Cell
from bumpex.server.tick_pilot.quotes import two_sided_prices

QUOTE_POSITIONS = ("cross_quote", "inside_quote", "at_quote", "outside_quote", "no_quote")
_SIDE_NAMES = {BUY: "buy", SELL: "sell"}
_COLUMNS = [
    f"{prefix}{side}_{unit}"
    for prefix in ("", *(f"{position}_" for position in QUOTE_POSITIONS))
    for side in _SIDE_NAMES.values()
    for unit in ("shares", "trades")
]


class MakerParticipation(Struct, array_like=True):
    counts: dict[str, int] = {}
    """The shares and the trades so far, by the name of their column."""

    def add_trade(self, side: Side, price: int, qty: int, nbbo: Quote) -> None:
        side_name = _SIDE_NAMES[side]
        for prefix in (side_name, f"{_quote_position(side, price, nbbo)}_{side_name}"):
            for column, amount in ((f"{prefix}_shares", qty), (f"{prefix}_trades", 1)):
                self.counts[column] = self.counts.get(column, 0) + amount

    def cells(self) -> dict[str, Cell]:
        return {column: self.counts.get(column, 0) for column in _COLUMNS}


def _quote_position(side: Side, price: int, nbbo: Quote) -> str:
    prices = two_sided_prices(nbbo)
    if prices is None:
        return "no_quote"
    same, contra = prices if side > 0 else prices[::-1]
    if side * price >= side * contra:
        return "cross_quote"
    if price == same:
        return "at_quote"
    return "inside_quote" if side * price > side * same else "outside_quote"
