"""Rule 1.1E: the best bids and offers, and whether they are stable."""

from math import exp

from bumpex.engine.order_events import RecheckRequested
from bumpex.engine.prices import BUY, DOLLAR, SELL, SIDES, SUBPENNY


def best(side, *prices):
    """The highest price for a buy, or the lowest for a sell. None is ignored."""
    return max((p for p in prices if p is not None), key=lambda p: side * p, default=None)


def worst(side, *prices):
    return best(-side, *prices)


def reaches(side, price, other):
    """Whether `price` is at or above `other` for a buy, or at or below it for a sell."""
    return price is not None and other is not None and side * price >= side * other


def beyond(side, price, other):
    return reaches(side, price, other) and price != other


def displayed_entries(book, side):
    entries = [order.entry for order in book.orders if order.side == side and order.entry]
    return [entry for entry in entries if entry.display_price is not None]


def own_quote(book, side):
    """Rule 7.36E: the first price at which the displayed shares add up to a round lot."""
    entries, lot = displayed_entries(book, side), book.security.round_lot
    for price in sorted({entry.display_price for entry in entries}, key=lambda p: -side * p):
        total = sum(entry.qty for entry in entries if reaches(side, entry.display_price, price))
        if total >= lot:
            return price, total - total % lot
    return None, 0


def quotes_within_bands(book, side):
    return [q for q in book.away if q.side == side and not beyond(side, q.price, book.bands[side])]


def national_away_price(book, side):
    """The best away price, whether or not we have routed to it."""
    return best(
        side,
        *(quote.price for quote in quotes_within_bands(book, side) if not quote.returned_shares),
    )


def short_sale_nbb(book):
    """The NBB of the short sale test, which counts a quote even if its venue returned shares."""
    return best(
        BUY, book.prices.bbo[BUY], *(quote.price for quote in quotes_within_bands(book, BUY))
    )


def away_price(book, side):
    """The best away price with shares that we have not routed to."""
    return best(
        side, *(quote.price for quote in quotes_within_bands(book, side) if quote.unrouted_qty)
    )


def venues_at(book, side, price):
    return [
        quote
        for quote in quotes_within_bands(book, side)
        if quote.price == price and quote.unrouted_qty
    ]


class BestPrices:
    def __init__(self, book):
        self.bbo = {side: own_quote(book, side)[0] for side in SIDES}
        self.pbbo = {side: best(side, self.bbo[side], away_price(book, side)) for side in SIDES}
        self.nbbo = {
            side: best(side, self.bbo[side], national_away_price(book, side)) for side in SIDES
        }
        self.crossed = beyond(BUY, self.pbbo[BUY], self.pbbo[SELL])
        self.locked_or_crossed = reaches(BUY, self.pbbo[BUY], self.pbbo[SELL])

    def midpoint(self, side):
        if None in self.pbbo.values() or self.locked_or_crossed:
            return None
        middle = (self.pbbo[BUY] + self.pbbo[SELL]) // 2
        if middle < DOLLAR and middle % SUBPENNY:
            return middle - side * SUBPENNY // 2
        return middle


def update_best_prices(book):
    """Recomputes the best prices. They stay fixed between calls, as while an order sweeps."""
    book.prices = BestPrices(book)


def update_instability(book):
    """Rule 7.31E(h)(3)(D): computes the instability signal from the whole quote history."""
    pbbo, figures = book.prices.pbbo, book.rules.instability
    now = {
        side: len(venues_at(book, side, price)) + reaches(side, book.prices.bbo[side], price)
        for side, price in pbbo.items()
    }
    if not book.away_quotes or (book.quote_history and book.quote_history[-1][1:] == (pbbo, now)):
        return
    book.quote_history.append((book.now_ns, pbbo, now))
    past = [each for each in book.quote_history if each[0] <= book.now_ns - figures.lookback_ns]
    if not past or past[-1][1] != pbbo or None in pbbo.values():
        return
    if pbbo[SELL] - pbbo[BUY] > book.security.median_spread:
        return
    then = past[-1][2]
    for side in SIDES:
        inputs = (1, now[side], now[-side], then[side], then[-side])
        score = sum(c * x for c, x in zip(figures.coefficients, inputs, strict=True))
        if now[-side] > now[side] and 1 / (1 + exp(-score)) > figures.threshold:
            book.instability = (side, pbbo[side], book.now_ns + figures.duration_ns)
            book.emit(RecheckRequested(book.symbol, book.instability[2]))


def is_unstable(book, side):
    found = book.instability
    return found and found[:2] == (side, book.prices.pbbo[side]) and book.now_ns < found[2]
