"""Appendix B.IV: one market maker's executions here, by where they stood against the NBBO."""

from collections import Counter
from itertools import product

from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.publications import Quote
from bumpex.server.tick_pilot.cells import Cell
from bumpex.server.tick_pilot.quotes import two_sided

PLACES = ("cross_quote", "inside_quote", "at_quote", "outside_quote", "no_quote")
_NAMES = {BUY: "buy", SELL: "sell"}


class Participation:
    def __init__(self) -> None:
        self._shares: Counter[tuple[str, Side]] = Counter()
        self._trades: Counter[tuple[str, Side]] = Counter()

    def trade(self, side: Side, price: int, qty: int, nbbo: Quote) -> None:
        key = _place(side, price, nbbo), side
        self._shares[key] += qty
        self._trades[key] += 1

    def cells(self) -> dict[str, Cell]:
        cells: dict[str, Cell] = {}
        units = (("shares", self._shares), ("trades", self._trades))
        for side, (unit, counts) in product(SIDES, units):
            cells[f"{_NAMES[side]}_{unit}"] = sum(counts[place, side] for place in PLACES)
        for place, side, (unit, counts) in product(PLACES, SIDES, units):
            cells[f"{place}_{_NAMES[side]}_{unit}"] = counts[place, side]
        return cells


def _place(side: Side, price: int, nbbo: Quote) -> str:
    prices = two_sided(nbbo)
    if prices is None:
        return "no_quote"
    same, contra = prices if side > 0 else prices[::-1]
    if side * price >= side * contra:
        return "cross_quote"
    if price == same:
        return "at_quote"
    return "inside_quote" if side * price > side * same else "outside_quote"
