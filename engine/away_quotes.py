"""Rule 7.37E: the protected quotes of the Away Markets, on one side of one symbol."""

from dataclasses import dataclass

from bumpex.engine.prices import Side, more_aggressive


@dataclass(slots=True)
class ProtectedQuote:
    venue: str
    price: int
    unrouted_qty: int
    """The quoted shares that we have not routed to."""
    seq: int
    is_stale: bool = False


class AwaySide:
    def __init__(self, side: Side) -> None:
        self.side = side
        self.best: int | None = None
        """The best price with unrouted shares. It is the one that we protect and route to."""
        self.best_for_nbbo: int | None = None
        """The best price among the quotes that are not stale, even if we have routed to them."""
        self.best_published: int | None = None
        """The best price as the venues publish it."""
        self.quotes: dict[str, ProtectedQuote] = {}
        """The quotes by venue, in routing order."""
        self.last_seq = 0
        self.changed = False
        """Whether a quote has changed since `SymbolBook.refresh_quotes` last ran."""
        self._band: int | None = None

    def update(self, venue: str, price: int | None, size: int) -> None:
        self.quotes.pop(venue, None)  # An update goes to the back of the routing order.
        if price is not None:
            self.last_seq += 1
            self.quotes[venue] = ProtectedQuote(venue, price, size, self.last_seq)
        self._update_best()

    def set_band(self, band: int | None) -> None:
        """Rule 7.11E: a bid above the upper band, or an offer below the lower, does not count."""
        self._band = band
        self._update_best()

    def mark_routed(self, quote: ProtectedQuote, qty: int) -> None:
        """Routed shares count as gone from a quote until the venue updates it."""
        quote.unrouted_qty -= qty
        self._update_best()

    def mark_stale(self, venue: str, seq: int) -> None:
        """Marks a quote that returned shares unfilled, so that no order routes to it or waits."""
        quote = self.quotes.get(venue)
        if quote is not None and quote.seq == seq:
            quote.unrouted_qty, quote.is_stale = 0, True
            self._update_best()

    def routable_at(self, price: int | None) -> list[ProtectedQuote]:
        """The quotes with unrouted shares at a price, oldest first."""
        return [q for q in self.quotes.values() if q.price == price and q.unrouted_qty]

    def _update_best(self) -> None:
        side, band = self.side, self._band
        self.changed = True
        self.best = self.best_for_nbbo = self.best_published = None
        for quote in self.quotes.values():
            if band is None or side * quote.price <= side * band:
                self.best_published = more_aggressive(side, self.best_published, quote.price)
                if not quote.is_stale:
                    self.best_for_nbbo = more_aggressive(side, self.best_for_nbbo, quote.price)
                if quote.unrouted_qty:
                    self.best = more_aggressive(side, self.best, quote.price)
