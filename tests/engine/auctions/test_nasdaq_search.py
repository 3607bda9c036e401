"""Rule 4754 by brute force: every tick is tried, and the engine must agree. Prices are in cents."""

import random
from collections import Counter
from dataclasses import dataclass, replace

import pytest

from bumpex.server.control.views import auction_view
from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import ONE_SYMBOL

TICKS = range(840, 1161)
TAGS = {
    "moc": "40=1|59=7",
    "loc": "40=2|59=7",
    "io": "40=2|59=7|9140=I",
    "displayed": "40=2",
    "reserve": "40=2|111=100",
    "hidden": "40=2|9140=N",
    "post_only": "40=2|9140=P",
}
ON_CLOSE = ("moc", "loc")
DISPLAYED = ("displayed", "reserve", "post_only")


@dataclass(frozen=True)
class SampleOrder:
    time: int
    kind: str
    side: int
    qty: int
    price: int | None

    def accepts(self, price):
        return self.price is None or self.side * self.price >= self.side * price


def random_book(rng):
    """Returns orders that do not trade before the cross, and that quote both sides."""
    width, spread = rng.choice([3, 8, 150]), rng.choice([1, 2, 3, 6])
    drawn = [("displayed", side, 100, 1000 - side * spread) for side in (1, -1)]
    for _ in range(rng.randint(2, 14)):
        kind, side = rng.choice([*TAGS, "loc", "loc"]), rng.choice([1, -1])
        price = 1000 + rng.randint(-width, width)
        if kind not in (*ON_CLOSE, "io"):
            price = 1000 - side * rng.randint(side > 0, min(width, 90))
        qty = 100 * rng.randint(2 if kind == "reserve" else 1, rng.choice([3, 9]))
        drawn.append((kind, side, qty, None if kind == "moc" else price))
    rng.shuffle(drawn)
    book = [SampleOrder(time, *each) for time, each in enumerate(drawn)]
    side = rng.choice([1, -1])
    hidden = best_price(book, -side, ["hidden"])
    if hidden and side * hidden < side * best_price(book, -side, DISPLAYED):
        book.append(SampleOrder(len(book), "post_only", side, 200, hidden))
    return book


def best_price(book, side, kinds):
    prices = [order.price for order in book if order.side == side and order.kind in kinds]
    return max(prices, key=lambda price: side * price, default=None)


def auction_interest(book, quote):
    """Prices IO orders and locked hidden ones, and splits each Reserve order into two parts."""
    for order in book:
        locking = best_price(book, -order.side, ["post_only"])
        if order.kind == "io" and order.accepts(quote[order.side]):
            yield replace(order, price=quote[order.side])
        elif order.kind == "hidden" and locking and order.accepts(locking):
            yield replace(order, price=locking - order.side)
        elif order.kind == "reserve":
            yield replace(order, kind="displayed", qty=100)
            yield replace(order, kind="hidden", qty=order.qty - 100)
        else:
            yield order


def shares(orders, side, price, kinds):
    return sum(x.qty for x in orders if x.side == side and x.kind in kinds and x.accepts(price))


def queue(orders, side, price):
    """One side in fill order. IO shares count only as far as MOC and LOC shares meet them."""

    def rank(order):
        if order.kind == "moc":
            return (1, 0, order.time)
        if order.price != price:
            return (2, -side * order.price, order.time)
        return (4 if order.kind == "hidden" else 3, 0, order.time)

    io_capacity = shares(orders, -side, price, ON_CLOSE)
    for order in sorted((x for x in orders if x.side == side and x.accepts(price)), key=rank):
        qty = min(order.qty, io_capacity) if order.kind == "io" else order.qty
        io_capacity -= qty if order.kind == "io" else 0
        yield order, qty


def volume(orders, price):
    return min(sum(qty for _, qty in queue(orders, side, price)) for side in (1, -1))


def fills(orders, price):
    filled = Counter()
    for side in (1, -1):
        left = volume(orders, price)
        for order, qty in queue(orders, side, price):
            filled[order] = min(left, qty)
            left -= filled[order]
    return filled


def imbalance(orders, price):
    """The MOC and LOC shares beyond those that trade. Sells are negative."""
    traded = volume(orders, price)
    return sum(side * max(0, shares(orders, side, price, ON_CLOSE) - traded) for side in (1, -1))


def search(orders, prices, quote, is_reference=False):
    volumes = {price: volume(orders, price) for price in prices}
    most = max(volumes.values())

    def tie_break(price):
        filled, unmatched = fills(orders, price), imbalance(orders, price)
        left = any(order.price == price and filled[order] < order.qty for order in orders)
        last = -price if is_reference and unmatched < 0 else price
        passed_over = sum(
            qty - filled[order]
            for side in (1, -1)
            for order, qty in queue(orders, side, price)
            if order.price not in (None, price) and not is_reference
        )
        return (-passed_over, -abs(unmatched), left, -abs(2 * price - quote[1] - quote[-1]), last)

    return max((price for price in prices if volumes[price] == most), key=tie_break), most


def clearing_price(orders, prices, quote, at_least=1):
    if max(volume(orders, price) for price in prices) < at_least:
        return None
    return search(orders, prices, quote)[0]


def dollars(cents):
    return cents and f"{cents / 100:.2f}"


@pytest.mark.parametrize("seed", range(120))
def test_the_engine_agrees_with_a_search_of_every_tick(seed):
    book = random_book(random.Random(seed))
    harness = ExchangeHarness(profile="nasdaq", symbols=ONE_SYMBOL)
    for order in book:
        price = "" if order.price is None else f"|44={dollars(order.price)}"
        side = 1 if order.side > 0 else 2
        harness.send(
            "BROKER1", f"35=D|11={order.time}|54={side}|38={order.qty}|{TAGS[order.kind]}{price}"
        )
    assert set(harness.receive_fields("BROKER1", 150)) == {"150=0"}

    quote = {side: best_price(book, side, DISPLAYED) for side in (1, -1)}
    orders = list(auction_interest(book, quote))
    closing = [order for order in orders if order.kind in (*ON_CLOSE, "io")]
    reference, paired = search(closing, range(quote[1], quote[-1] + 1), quote, True)
    left = imbalance(closing, reference)
    view = auction_view(harness.exchange, harness.exchange.engine.markets["ABCD"])
    assert (view.paired, view.imbalance) == (paired, abs(left))
    assert view.side == (None if not left else "buy" if left > 0 else "sell")
    assert view.reference == dollars(reference if paired else None)
    at_market = max(1, *(shares(closing, side, 0, ["moc"]) for side in (1, -1)))
    assert view.far_price == dollars(clearing_price(closing, TICKS, quote, at_least=at_market))
    assert view.price == dollars(clearing_price(orders, TICKS, quote))

    threshold = max(50, (quote[1] + quote[-1]) / 20)
    allowed = [price for price in TICKS if quote[1] - threshold <= price <= quote[-1] + threshold]
    price = clearing_price(orders, allowed, quote)
    expected, filled = Counter(), Counter()
    for order, qty in fills(orders, price).items() if price else ():
        expected[str(order.time), dollars(price)] += qty
    harness.skip_to("16:00:00")
    for report in harness.receive("BROKER1"):
        if int(report.get(32, 0)):
            filled[report[11], report[31]] += int(report[32])
    assert filled == +expected
