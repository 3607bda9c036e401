"""Random days under `arca-options`: each request is answered, and contracts and books add up."""

import contextlib
import random
from collections import Counter

import pytest

from bumpex.engine.prices import SIDES
from bumpex.feeds.book import FeedBook
from bumpex.feeds.reading import FeedReader
from bumpex.server.control import market_operations as ops
from tests.support.exchange_harness import BROKERS
from tests.support.options_harness import SERIES, OptionsHarness, dollars

ORDER_TAGS = [
    *["40=2", "40=2|59=1", "40=2|9478=Q"] * 3,
    *("40=1", "40=1|59=2", "40=2|59=2", "40=2|59=3", "40=2|9303=N", "40=2|111=2", "40=2|7928=D"),
    "40=2|59=1|111=2",
]
SERIES_TAGS = [f"55={SERIES}", "55=ABCD|167=OPT|201=1|202=10"]
TIMES = ["09:00", "09:30", "12:00", "15:59", "16:00"]
DAYS = [3, 4, 7]  # Thursday, Friday and Monday


def operate(chance, harness):
    symbol, roll = chance.choice([SERIES, "ABCD"]), chance.random()
    others = [
        ops.HaltSymbol(symbol=symbol),
        *[ops.ResumeSymbol(symbol=symbol)] * 4,
        ops.SteerOpening(symbol=symbol, action=chance.choice(["delay", "release", "force"])),
        ops.SetAwayManner(venue="OPRA", answer=chance.choice(["fill", "reject"]), late_us=900),
    ]
    with contextlib.suppress(ops.OperationRefused):
        if roll < 0.3:
            harness.set_series_nbbo(chance.randint(92, 101), chance.choice([100, 104, 108, 150]))
        elif roll < 0.5:
            harness.open_underlying()
        else:
            chance.choice(others).perform(harness.exchange)


def request(chance, orders):
    number = str(len(orders))
    member, side, head = chance.choice(BROKERS), chance.choice("12"), f"35=D|11={number}"
    kind = chance.choice(ORDER_TAGS)
    if chance.random() < 0.3 and orders:
        old, member, side, kind = chance.choice(orders[-40:])
        head = f"35={chance.choice('FGG')}|11={number}|41={old}"
    orders.append((number, member, side, kind))
    terms = f"|38={chance.choice([3, 10, 25])}|{kind}"
    terms += "" if kind.startswith("40=1") else f"|44={dollars(chance.randint(94, 106))}"
    return member, f"{head}|{chance.choice(SERIES_TAGS)}|54={side}" + (
        "" if "35=F" in head else terms
    )


def check_book(harness, reader, feed):
    harness.driver.drain_delay()
    for _, packet in harness.packets.pop("xdp", ()):
        for reading in reader.read(packet):
            feed.apply(reading)
    market = harness.exchange.engine.markets[SERIES]
    bids, asks = (list(market.books[side].displayed_depth()) for side in SIDES)
    assert [feed.levels(SERIES, side) for side in SIDES] == [bids, asks]
    assert market.suspended or not (bids and asks) or bids[0][0] < asks[0][0]


@pytest.mark.parametrize("seed", range(6))
def test_random_days(seed):
    chance, orders, reader, feed = random.Random(seed), [], FeedReader("xdp"), FeedBook()
    auctions = {"processing_us": 5000 if seed % 3 == 1 else 0}
    harness = OptionsHarness(["4.2", "4.4"][seed % 2], auctions=auctions)
    for day in DAYS:
        for time in TIMES:
            harness.skip_to(time, day)
            for _ in range(10 if time == "16:00" else 40):
                if chance.random() < 0.3:
                    operate(chance, harness)
                else:
                    harness.send(*request(chance, orders))
                harness.wait_us(chance.choice([0, 100, 500]))
                if chance.random() < 0.3:
                    check_book(harness, reader, feed)
    harness.skip_to("09:00", DAYS[-1] + 1)
    check_book(harness, reader, feed)

    reports = [message for member in BROKERS for message in harness.receive(member)]
    answers = [
        m[11] for m in reports if m[35] == "9" or m[150] in "058" or (m[150] == "4" and 41 in m)
    ]
    assert sorted(answers) == sorted(number for number, *_ in orders)
    for report in (m for m in reports if m[35] == "8" and m[39] in "01256E"):
        assert int(report[14]) + int(report[151]) == int(report[38])
    traded = {"1": Counter(), "2": Counter()}
    for fill in (m for m in reports if int(m.get(32, 0)) and "Routed" not in m.get(58, "")):
        traded[fill[54]][fill[31]] += int(fill[32])
        if 44 in fill:
            assert (float(fill[44]) - float(fill[31])) * (1 if fill[54] == "1" else -1) >= 0
    assert traded["1"] == traded["2"] != {}
    engine = harness.exchange.engine
    carried = engine.markets[SERIES].orders
    assert all(order.instructions.good_till_cancelled for order in carried.values())
    assert carried.keys() == harness.exchange.order_entry.registry.by_ref.keys()
    assert engine.state.open_orders == len(carried)
