"""The national best bid and offer: by price, then the larger size, then the earlier time."""

from typing import NamedTuple

from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.publications import Quote
from bumpex.feeds.cta.listing import Bands


class Best(NamedTuple):
    participant: str
    price: int
    size: int


Nbbo = tuple[Best | None, Best | None]
NO_NBBO: Nbbo = (None, None)

_INSIDE, _BEHIND, _AT_LIMIT = range(3)
_NBBO_LULD_INDICATORS = ("ACF", "BDH", "EGI")
"""A row for each state of the bid, and a column for each state of the offer."""


class Montage:
    """Every participant's quote in one symbol."""

    def __init__(self) -> None:
        self.quotes: dict[str, Quote] = {}
        # A dict keeps its order, so each side is in time priority.
        self._sides: dict[Side, dict[str, Best]] = {BUY: {}, SELL: {}}

    def update(self, participant: str, quote: Quote) -> None:
        self.quotes[participant] = quote
        self._update_side(BUY, participant, quote.bid, quote.bid_size)
        self._update_side(SELL, participant, quote.ask, quote.ask_size)

    def nbbo(self, bands: Bands | None) -> Nbbo:
        return self._best(BUY, bands), self._best(SELL, bands)

    def _update_side(self, side: Side, participant: str, price: int | None, size: int) -> None:
        entries = self._sides[side]
        if entries.get(participant) != (participant, price, size):
            entries.pop(participant, None)
            if price and size:
                entries[participant] = Best(participant, price, size)

    def _best(self, side: Side, bands: Bands | None) -> Best | None:
        best, best_rank = None, None
        for entry in self._sides[side].values():
            rank = (side * entry.price, entry.size)
            if (best_rank is None or rank > best_rank) and not _through(side, entry.price, bands):
                best, best_rank = entry, rank
        return best


def luld_indicator(quote: Quote, bands: Bands | None) -> str:
    """Marks the side of a quote that is through its band, and so left out of the NBBO."""
    if bands is not None:
        for side, code in zip(SIDES, "AB", strict=True):
            if (price := quote.price(side)) and _through(side, price, bands):
                return code
    return " "


def nbbo_luld_indicator(nbbo: Nbbo, bands: Bands | None) -> str:
    if bands is None or nbbo == NO_NBBO:
        return " "
    bid, offer = nbbo
    return _NBBO_LULD_INDICATORS[_state(BUY, bid, bands)][_state(SELL, offer, bands)]


def _state(side: Side, best: Best | None, bands: Bands) -> int:
    if best is None:
        return _INSIDE
    if best.price == _limit(side, bands):
        return _AT_LIMIT
    return _BEHIND if _through(side.contra, best.price, bands) else _INSIDE


def _limit(side: Side, bands: Bands) -> int:
    return bands.upper if side is BUY else bands.lower


def _through(side: Side, price: int, bands: Bands | None) -> bool:
    return bands is not None and side * price > side * _limit(side, bands)
