"""The national best bid and offer: by price, then the larger size, then the earlier time."""

from typing import Final, NamedTuple

from bumpex.engine.market_events import Quote
from bumpex.engine.prices import BUY, INFINITY, SELL, Side
from bumpex.feeds.cta.listing import LuldBands


class BestQuote(NamedTuple):
    participant: str
    price: int
    size: int


QuoteEntry = tuple[str, int, int]
"""The fields of a BestQuote as a plain tuple, which is cheaper to create."""

NO_QUOTE: Final = Quote()
_INSIDE: Final = 0
_BEHIND: Final = 1
_AT_LIMIT: Final = 2
_NBBO_LULD_INDICATORS: Final = [[b"A", b"C", b"F"], [b"B", b"D", b"H"], [b"E", b"G", b"I"]]
"""NBBO LULD indicators, with a row for each state of the bid and a column for the offer's."""


class MontageSide:
    """One side of every participant's quote. `best` leaves out any that is through the band."""

    def __init__(self, side: Side) -> None:
        self._sign = int(side)
        self._entries: dict[str, QuoteEntry] = {}
        """Quotes by participant. The dict's insertion order is their time priority."""
        self._signed_band = INFINITY
        self.best: QuoteEntry | None = None

    def set_band(self, band: int | None) -> None:
        self._signed_band = INFINITY if band is None else self._sign * band
        self.best = None
        for entry in self._entries.values():
            self._update_best(entry)

    def update(self, participant: str, price: int | None, size: int) -> None:
        """Records a changed price or size. The participant loses its time priority."""
        entries = self._entries
        before = entries.pop(participant, None)
        if before is not None and before == self.best:
            self.best = None
            for entry in entries.values():
                self._update_best(entry)
        if price and size:
            entries[participant] = entry = participant, price, size
            self._update_best(entry)

    def restore_priority(self, participants: list[str]) -> None:
        """Moves these participants' quotes to the back, in this order."""
        for participant in participants:
            if (entry := self._entries.get(participant)) is not None:
                self.update(*entry)

    def _update_best(self, entry: QuoteEntry) -> None:
        """Makes `entry` the best if it beats the current best, which is earlier and wins a tie."""
        best, sign = self.best, self._sign
        if sign * entry[1] <= self._signed_band and (
            best is None
            or (entry[2] > best[2] if entry[1] == best[1] else sign * entry[1] > sign * best[1])
        ):
            self.best = entry


class QuoteMontage:
    """Every participant's quote in one symbol."""

    def __init__(self, bands: LuldBands | None) -> None:
        self.quotes: dict[str, Quote] = {}
        self.bids, self.offers = MontageSide(BUY), MontageSide(SELL)
        self.set_bands(bands)

    def set_bands(self, bands: LuldBands | None) -> None:
        self.bids.set_band(bands.upper if bands else None)
        self.offers.set_band(bands.lower if bands else None)

    def update(self, participant: str, quote: Quote) -> None:
        old = self.quotes.get(participant, NO_QUOTE)
        self.quotes[participant] = quote
        if quote.bid != old.bid or quote.bid_size != old.bid_size:
            self.bids.update(participant, quote.bid, quote.bid_size)
        if quote.ask != old.ask or quote.ask_size != old.ask_size:
            self.offers.update(participant, quote.ask, quote.ask_size)


def luld_indicator(quote: Quote, bands: LuldBands | None) -> bytes:
    """The LULD indicator, which marks a side that is through its band and so not in the NBBO."""
    if bands is None:
        return b" "
    if quote.bid and quote.bid > bands.upper:
        return b"A"
    return b"B" if quote.ask and quote.ask < bands.lower else b" "


def nbbo_luld_indicator(
    bid: QuoteEntry | None, offer: QuoteEntry | None, bands: LuldBands
) -> bytes:
    if bid is None and offer is None:
        return b" "
    lower, upper = bands.lower, bands.upper
    row = column = _INSIDE
    if bid:
        row = _AT_LIMIT if bid[1] == upper else _BEHIND if bid[1] < lower else _INSIDE
    if offer:
        column = _AT_LIMIT if offer[1] == lower else _BEHIND if offer[1] > upper else _INSIDE
    return _NBBO_LULD_INDICATORS[row][column]
