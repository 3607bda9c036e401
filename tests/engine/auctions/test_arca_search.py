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


class Lot(NamedTuple):
    time: int
    side: int
    qty: int
    kind: str
    price: int | None


def random_market(chance):
    """Few sizes and few prices, so that ties are common."""
    first = TICKS.index(chance.choice([100, 293, 297, 299, 300]))
    last = first + chance.randint(0, 8)
    near = TICKS[first - 3 : last + 4]
    lots = []
    for time in range(chance.randint(2, 9)):
        side = 1 if time % 2 else -1
        kind = chance.choice(["market", "moo", "loo", "quote", "quote", *["limit"] * 4])
        price = (
            None
            if kind in ("market", "moo")
            else side * max(side * each for each in chance.choices(near, k=2))
        )
        lots.append(Lot(time, side, chance.choice([5, 10, 10]), kind, price))
    return TICKS[first], TICKS[last], lots


def queue(lots, side, price):
    willing = [
        lot
        for lot in lots
        if lot.side == side and (lot.price is None or side * lot.price >= side * price)
    ]
    return sorted(
        willing,
        key=lambda lot: (
            lot.price is not None,
            -side * (lot.price or 0),
            lot.kind == "quote",
            lot.time,
        ),
    )


def volume(lots, price):
    return min(sum(lot.qty for lot in queue(lots, side, price)) for side in (1, -1))


def nearest(prices, bid, ask):
    least = min(abs(2 * price - bid - ask) for price in prices)
    return [price for price in prices if abs(2 * price - bid - ask) == least]


def search(lots, bid, ask, reading):
    volumes = {price: volume(lots, price) for price in TICKS if bid <= price <= ask}
    most = max(volumes.values())
    if not most:
        return None
    tied = [price for price in volumes if volumes[price] == most]
    if reading == "nearest_midpoint":
        tied = nearest(tied, bid, ask)
    sizes = Counter()
    for lot in lots:
        if lot.kind in ("limit", "loo") and lot.price in tied:
            sizes[lot.price] += lot.qty
    if sizes:
        return max(sizes, key=lambda price: (sizes[price], price))
    return max(nearest(tied, bid, ask))


def fills(lots, price):
    filled = Counter()
    for side in (1, -1):
        left = volume(lots, price)
        for lot in queue(lots, side, price):
            filled[str(lot.time), dollars(price)] = qty = min(left, lot.qty)
            left -= qty
    return +filled


@pytest.mark.parametrize("reading", ["any_tied_price", "nearest_midpoint"])
@pytest.mark.parametrize("seed", range(80))
def test_the_engine_agrees_with_a_search_of_every_tick(seed, reading):
    bid, ask, lots = random_market(random.Random(seed))
    harness = OptionsHarness("4.4", auctions={"arca": {"limit_preference": reading}})
    for lot in lots:
        terms = f"54={1 if lot.side > 0 else 2}|38={lot.qty}|{TAGS[lot.kind]}"
        terms += "" if lot.price is None else f"|44={dollars(lot.price)}"
        harness.send("BROKER1", f"35=D|11={lot.time}|55={SERIES}|{terms}")
    assert set(harness.receive_fields("BROKER1", 150)) == {"150=0"}
    harness.set_series_nbbo(bid, ask)

    price = search(lots, bid, ask, reading)
    seen = auction_view(harness.exchange, harness.exchange.engine.markets[SERIES])
    assert (seen.price, seen.paired) == (dollars(price), volume(lots, price) if price else 0)
    harness.open_underlying()
    harness.wait_us(1000)
    filled = Counter()
    for report in harness.receive("BROKER1"):
        if report[150] == "F" and 851 not in report:  # Continuous trades have 851.
            filled[report[11], report[31]] += int(report[32])
    assert filled == (fills(lots, price) if price else {})
