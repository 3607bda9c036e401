"""Rule 1.1E: the best bids and offers, and whether they are stable."""

from math import exp

from bumpex.engine.order_events import RecheckRequested
from bumpex.engine.prices import BUY, DOLLAR, SELL, SIDES, SUBPENNY


def best(side, *prices):
    """The highest for a buy. A price of None does not count."""
    return max((p for p in prices if p is not None), key=lambda p: side * p, default=None)


def worst(side, *prices):
    return best(-side, *prices)


def reaches(side, price, other):
    """Whether a buy at `price` is at or above `other`."""
    return price is not None and other is not None and side * price >= side * other


def beyond(side, price, other):
    return reaches(side, price, other) and price != other


def shown(book, side):
    parts = [order.front for order in book.orders if order.side == side and order.front]
    return [part for part in parts if part.display is not None]


def own_quote(book, side):
    """Rule 7.36E: the first price at which the displayed shares add up to a round lot."""
    parts, lot = shown(book, side), book.security.round_lot
    for price in sorted({part.display for part in parts}, key=lambda p: -side * p):
        total = sum(part.qty for part in parts if reaches(side, part.display, price))
        if total >= lot:
            return price, total - total % lot
    return None, 0


def standing(book, side):
    return [q for q in book.away if q.side == side and not beyond(side, q.price, book.bands[side])]


def national(book, side):
    """The best away price, whether or not we have routed to it."""
    return best(side, *(quote.price for quote in standing(book, side) if not quote.refused))


def published_bid(book):
    """The NBB of the short sale test, which counts a quote even if it sent shares back."""
    return best(BUY, book.view.bbo[BUY], *(quote.price for quote in standing(book, BUY)))


def away(book, side):
    """The best away price with shares that we have not routed to."""
    return best(side, *(quote.price for quote in standing(book, side) if quote.untaken))


def venues_at(book, side, price):
    return [quote for quote in standing(book, side) if quote.price == price and quote.untaken]


class View:
    def __init__(self, book):
        self.bbo = {side: own_quote(book, side)[0] for side in SIDES}
        self.pbbo = {side: best(side, self.bbo[side], away(book, side)) for side in SIDES}
        self.nbbo = {side: best(side, self.bbo[side], national(book, side)) for side in SIDES}
        self.crossed = beyond(BUY, self.pbbo[BUY], self.pbbo[SELL])
        self.locked_or_crossed = reaches(BUY, self.pbbo[BUY], self.pbbo[SELL])

    def midpoint(self, side):
        if None in self.pbbo.values() or self.locked_or_crossed:
            return None
        middle = (self.pbbo[BUY] + self.pbbo[SELL]) // 2
        if middle < DOLLAR and middle % SUBPENNY:
            return middle - side * SUBPENNY // 2
        return middle


def look(book):
    """The best prices hold still from one look to the next, as while an order sweeps."""
    book.view = View(book)


def judge_stability(book):
    """Rule 7.31E(h)(3)(D), from a list of every state that the quotes have been in."""
    pbbo, figures = book.view.pbbo, book.rules.instability
    now = {
        side: len(venues_at(book, side, price)) + reaches(side, book.view.bbo[side], price)
        for side, price in pbbo.items()
    }
    if not book.away_quotes or (book.history and book.history[-1][1:] == (pbbo, now)):
        return
    book.history.append((book.now_ns, pbbo, now))
    past = [each for each in book.history if each[0] <= book.now_ns - figures.lookback_ns]
    if not past or past[-1][1] != pbbo or None in pbbo.values():
        return
    if pbbo[SELL] - pbbo[BUY] > book.security.median_spread:
        return
    then = past[-1][2]
    for side in SIDES:
        inputs = (1, now[side], now[-side], then[side], then[-side])
        score = sum(c * x for c, x in zip(figures.coefficients, inputs, strict=True))
        if now[-side] > now[side] and 1 / (1 + exp(-score)) > figures.threshold:
            book.unstable = (side, pbbo[side], book.now_ns + figures.duration_ns)
            book.emit(RecheckRequested(book.symbol, book.unstable[2]))


def unstable(book, side):
    found = book.unstable
    return found and found[:2] == (side, book.view.pbbo[side]) and book.now_ns < found[2]
