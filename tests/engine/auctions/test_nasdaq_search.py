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
    "shown": "40=2",
    "reserve": "40=2|111=100",
    "hidden": "40=2|9140=N",
    "post_only": "40=2|9140=P",
}
ON_CLOSE = ("moc", "loc")
DISPLAYED = ("shown", "reserve", "post_only")


@dataclass(frozen=True)
class Lot:
    time: int
    kind: str
    side: int
    qty: int
    price: int | None

    def accepts(self, price):
        return self.price is None or self.side * self.price >= self.side * price


def random_book(chance):
    """Nothing in it trades before the cross, and both sides have a quote."""
    width, spread = chance.choice([3, 8, 150]), chance.choice([1, 2, 3, 6])
    drawn = [("shown", side, 100, 1000 - side * spread) for side in (1, -1)]
    for _ in range(chance.randint(2, 14)):
        kind, side = chance.choice([*TAGS, "loc", "loc"]), chance.choice([1, -1])
        price = 1000 + chance.randint(-width, width)
        if kind not in (*ON_CLOSE, "io"):
            price = 1000 - side * chance.randint(side > 0, min(width, 90))
        qty = 100 * chance.randint(2 if kind == "reserve" else 1, chance.choice([3, 9]))
        drawn.append((kind, side, qty, None if kind == "moc" else price))
    chance.shuffle(drawn)
    book = [Lot(time, *each) for time, each in enumerate(drawn)]
    side = chance.choice([1, -1])
    hidden = best_price(book, -side, ["hidden"])
    if hidden and side * hidden < side * best_price(book, -side, DISPLAYED):
        book.append(Lot(len(book), "post_only", side, 200, hidden))
    return book


def best_price(book, side, kinds):
    prices = [lot.price for lot in book if lot.side == side and lot.kind in kinds]
    return max(prices, key=lambda price: side * price, default=None)


def as_crossed(book, quote):
    """Prices IO orders and locked hidden ones, and parts each reserve from its displayed shares."""
    for lot in book:
        locking = best_price(book, -lot.side, ["post_only"])
        if lot.kind == "io" and lot.accepts(quote[lot.side]):
            yield replace(lot, price=quote[lot.side])
        elif lot.kind == "hidden" and locking and lot.accepts(locking):
            yield replace(lot, price=locking - lot.side)
        elif lot.kind == "reserve":
            yield replace(lot, kind="shown", qty=100)
            yield replace(lot, kind="hidden", qty=lot.qty - 100)
        else:
            yield lot


def shares(lots, side, price, kinds):
    return sum(x.qty for x in lots if x.side == side and x.kind in kinds and x.accepts(price))


def queue(lots, side, price):
    """One side in fill order. IO shares count only as far as MOC and LOC shares meet them."""

    def rank(lot):
        if lot.kind == "moc":
            return (1, 0, lot.time)
        if lot.price != price:
            return (2, -side * lot.price, lot.time)
        return (4 if lot.kind == "hidden" else 3, 0, lot.time)

    room = shares(lots, -side, price, ON_CLOSE)
    for lot in sorted((x for x in lots if x.side == side and x.accepts(price)), key=rank):
        qty = min(lot.qty, room) if lot.kind == "io" else lot.qty
        room -= qty if lot.kind == "io" else 0
        yield lot, qty


def volume(lots, price):
    return min(sum(qty for _, qty in queue(lots, side, price)) for side in (1, -1))


def fills(lots, price):
    filled = Counter()
    for side in (1, -1):
        left = volume(lots, price)
        for lot, qty in queue(lots, side, price):
            filled[lot] = min(left, qty)
            left -= filled[lot]
    return filled


def imbalance(lots, price):
    """The MOC and LOC shares beyond those that trade. Sells are negative."""
    traded = volume(lots, price)
    return sum(side * max(0, shares(lots, side, price, ON_CLOSE) - traded) for side in (1, -1))


def search(lots, prices, quote, round_with_imbalance=False):
    volumes = {price: volume(lots, price) for price in prices}
    most = max(volumes.values())

    def merit(price):
        filled, unmatched = fills(lots, price), imbalance(lots, price)
        left = any(lot.price == price and filled[lot] < lot.qty for lot in lots)
        last = -price if round_with_imbalance and unmatched < 0 else price
        return (-abs(unmatched), left, -abs(2 * price - quote[1] - quote[-1]), last)

    return max((price for price in prices if volumes[price] == most), key=merit), most


def clearing(lots, prices, quote, at_least=1):
    if max(volume(lots, price) for price in prices) < at_least:
        return None
    return search(lots, prices, quote)[0]


def dollars(cents):
    return cents and f"{cents / 100:.2f}"


@pytest.mark.parametrize("seed", range(120))
def test_the_engine_agrees_with_a_search_of_every_tick(seed):
    book = random_book(random.Random(seed))
    harness = ExchangeHarness(profile="nasdaq", symbols=ONE_SYMBOL)
    for lot in book:
        price = "" if lot.price is None else f"|44={dollars(lot.price)}"
        side = 1 if lot.side > 0 else 2
        harness.send(
            "BROKER1", f"35=D|11={lot.time}|54={side}|38={lot.qty}|{TAGS[lot.kind]}{price}"
        )
    assert set(harness.receive_fields("BROKER1", 150)) == {"150=0"}

    quote = {side: best_price(book, side, DISPLAYED) for side in (1, -1)}
    lots = list(as_crossed(book, quote))
    closing = [lot for lot in lots if lot.kind in (*ON_CLOSE, "io")]
    reference, paired = search(closing, range(quote[1], quote[-1] + 1), quote, True)
    left = imbalance(closing, reference)
    seen = auction_view(harness.exchange, harness.exchange.engine.markets["ABCD"])
    assert (seen.paired, seen.imbalance) == (paired, abs(left))
    assert seen.side == (None if not left else "buy" if left > 0 else "sell")
    assert seen.reference == dollars(reference if paired else None)
    at_market = max(1, *(shares(closing, side, 0, ["moc"]) for side in (1, -1)))
    assert seen.far_price == dollars(clearing(closing, TICKS, quote, at_least=at_market))
    assert seen.price == dollars(clearing(lots, TICKS, quote))

    threshold = max(50, (quote[1] + quote[-1]) / 20)
    allowed = [price for price in TICKS if quote[1] - threshold <= price <= quote[-1] + threshold]
    price = clearing(lots, allowed, quote)
    expected, filled = Counter(), Counter()
    for lot, qty in fills(lots, price).items() if price else ():
        expected[str(lot.time), dollars(price)] += qty
    harness.skip_to("16:00:00")
    for report in harness.receive("BROKER1"):
        if int(report.get(32, 0)):
            filled[report[11], report[31]] += int(report[32])
    assert filled == +expected
