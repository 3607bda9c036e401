"""Rule 6.64(b)(B) and (c), written out as a search of every tick. Prices are in cents."""

import random
from collections import Counter
from typing import NamedTuple

import pytest

from bumpex.server.control.views import auction_view
from tests.support.options_harness import SERIES, OptionsHarness, dollars

TICKS = [*range(1, 300), *range(300, 500, 5)]
TAGS = {
    "market": "40=1",
    "moo": "40=1|59=2",
    "limit": "40=2",
    "loo": "40=2|59=2",
    "quote": "40=2|9478=Q",
}


class SampleOrder(NamedTuple):
    time: int
    side: int
    qty: int
    kind: str
    price: int | None


def random_market(rng):
    """Returns a bid, an offer and orders, with few sizes and prices so that ties are common."""
    first = TICKS.index(rng.choice([100, 293, 297, 299, 300]))
    last = first + rng.randint(0, 8)
    near = TICKS[first - 3 : last + 4]
    orders = []
    for time in range(rng.randint(2, 9)):
        side = 1 if time % 2 else -1
        kind = rng.choice(["market", "moo", "loo", "quote", "quote", *["limit"] * 4])
        price = (
            None
            if kind in ("market", "moo")
            else side * max(side * each for each in rng.choices(near, k=2))
        )
        orders.append(SampleOrder(time, side, rng.choice([5, 10, 10]), kind, price))
    return TICKS[first], TICKS[last], orders


def queue(orders, side, price):
    marketable = [
        order
        for order in orders
        if order.side == side and (order.price is None or side * order.price >= side * price)
    ]
    return sorted(
        marketable,
        key=lambda order: (
            order.price is not None,
            -side * (order.price or 0),
            order.kind == "quote",
            order.time,
        ),
    )


def volume(orders, price):
    return min(sum(order.qty for order in queue(orders, side, price)) for side in (1, -1))


def nearest(prices, bid, ask):
    least = min(abs(2 * price - bid - ask) for price in prices)
    return [price for price in prices if abs(2 * price - bid - ask) == least]


def search(orders, bid, ask, preference):
    volumes = {price: volume(orders, price) for price in TICKS if bid <= price <= ask}
    most = max(volumes.values())
    if not most:
        return None
    tied = [price for price in volumes if volumes[price] == most]
    if preference == "nearest_midpoint":
        tied = nearest(tied, bid, ask)
    sizes = Counter()
    for order in orders:
        if order.kind in ("limit", "loo") and order.price in tied:
            sizes[order.price] += order.qty
    if sizes:
        return max(sizes, key=lambda price: (sizes[price], price))
    return max(nearest(tied, bid, ask))


def fills(orders, price):
    filled = Counter()
    for side in (1, -1):
        left = volume(orders, price)
        for order in queue(orders, side, price):
            filled[str(order.time), dollars(price)] = qty = min(left, order.qty)
            left -= qty
    return +filled


@pytest.mark.parametrize("preference", ["any_tied_price", "nearest_midpoint"])
@pytest.mark.parametrize("seed", range(80))
def test_the_engine_agrees_with_a_search_of_every_tick(seed, preference):
    bid, ask, orders = random_market(random.Random(seed))
    harness = OptionsHarness("4.4", auctions={"arca": {"limit_preference": preference}})
    for order in orders:
        terms = f"54={1 if order.side > 0 else 2}|38={order.qty}|{TAGS[order.kind]}"
        terms += "" if order.price is None else f"|44={dollars(order.price)}"
        harness.send("BROKER1", f"35=D|11={order.time}|55={SERIES}|{terms}")
    assert set(harness.receive_fields("BROKER1", 150)) == {"150=0"}
    harness.set_series_nbbo(bid, ask)

    price = search(orders, bid, ask, preference)
    view = auction_view(harness.exchange, harness.exchange.engine.markets[SERIES])
    assert (view.price, view.paired) == (dollars(price), volume(orders, price) if price else 0)
    harness.open_underlying()
    harness.wait_us(1000)
    filled = Counter()
    for report in harness.receive("BROKER1"):
        if report[150] == "F" and 851 not in report:  # Continuous trades have 851.
            filled[report[11], report[31]] += int(report[32])
    assert filled == (fills(orders, price) if price else {})
