"""Appendix B.IV: one market maker's executions here, by where they stood against the NBBO."""

from collections import Counter
from itertools import product

from bumpex.engine.market_events import Quote
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.server.tick_pilot.csv_cells import Cell
from bumpex.server.tick_pilot.quotes import two_sided_prices

QUOTE_POSITIONS = ("cross_quote", "inside_quote", "at_quote", "outside_quote", "no_quote")
_SIDE_NAMES = {BUY: "buy", SELL: "sell"}


class MakerParticipation:
    def __init__(self) -> None:
        self._shares: Counter[tuple[str, Side]] = Counter()
        self._trades: Counter[tuple[str, Side]] = Counter()

    def add_trade(self, side: Side, price: int, qty: int, nbbo: Quote) -> None:
        key = _quote_position(side, price, nbbo), side
        self._shares[key] += qty
        self._trades[key] += 1

    def cells(self) -> dict[str, Cell]:
        cells: dict[str, Cell] = {}
        units = (("shares", self._shares), ("trades", self._trades))
        for side, (unit, counts) in product(SIDES, units):
            cells[f"{_SIDE_NAMES[side]}_{unit}"] = sum(
                counts[position, side] for position in QUOTE_POSITIONS
            )
        for position, side, (unit, counts) in product(QUOTE_POSITIONS, SIDES, units):
            cells[f"{position}_{_SIDE_NAMES[side]}_{unit}"] = counts[position, side]
        return cells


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
