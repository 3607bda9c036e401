"""Rule 7.37E: the protected quotes of the Away Markets, on one side of one symbol."""

from dataclasses import dataclass

from bumpex.engine.prices import Side, better


@dataclass(slots=True)
class Standing:
    venue: str
    price: int
    untaken: int
    """The quoted shares that we have not routed to."""
    number: int
    refused: bool = False


class AwaySide:
    def __init__(self, side: Side) -> None:
        self.side = side
        self.best: int | None = None
        """The best price with shares that we have not routed to: what binds and can be swept."""
        self.national: int | None = None
        """The best price, taken or not, among the quotes that have not sent shares back."""
        self.published: int | None = None
        """The best price as the venues publish it."""
        self.quotes: dict[str, Standing] = {}
        """By venue, in routing order."""
        self.updates = 0
        self.changed = False
        """Since the market's best prices were last worked out."""
        self._band: int | None = None

    def update(self, venue: str, price: int | None, size: int) -> None:
        self.quotes.pop(venue, None)  # An update goes to the back of the routing order.
        if price is not None:
            self.updates += 1
            self.quotes[venue] = Standing(venue, price, size, self.updates)
        self._rank()

    def set_band(self, band: int | None) -> None:
        """Rule 7.11E: a bid above the upper band, or an offer below the lower, does not count."""
        self._band = band
        self._rank()

    def take(self, quote: Standing, qty: int) -> None:
        """Routed shares count as gone from a quote until the venue updates it."""
        quote.untaken -= qty
        self._rank()

    def disbelieve(self, venue: str, number: int) -> None:
        """Sets aside a quote that sent shares back, so that nothing routes to it or waits."""
        quote = self.quotes.get(venue)
        if quote is not None and quote.number == number:
            quote.untaken, quote.refused = 0, True
            self._rank()

    def at(self, price: int | None) -> list[Standing]:
        """The quotes with untaken shares at a price, oldest first."""
        return [q for q in self.quotes.values() if q.price == price and q.untaken]

    def _rank(self) -> None:
        side, band = self.side, self._band
        self.changed = True
        self.best = self.national = self.published = None
        for quote in self.quotes.values():
            if band is None or side * quote.price <= side * band:
                self.published = better(side, self.published, quote.price)
                if not quote.refused:
                    self.national = better(side, self.national, quote.price)
                if quote.untaken:
                    self.best = better(side, self.best, quote.price)
