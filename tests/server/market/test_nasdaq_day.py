"""A random day under the `nasdaq` profile: each request is answered, and the shares add up."""

import contextlib
import random
from collections import Counter

import pytest

from bumpex.server.control import market_operations as ops
from tests.support.exchange_harness import BROKERS, ExchangeHarness
from tests.support.sample_settings import MARKET_MAKERS, ONE_SYMBOL

ORDER_TAGS = [
    *["40=2", "40=2|9140=P", "40=2|59=7", "40=2|9140=N"] * 2,
    *("40=1", "40=1|59=7", "40=1|59=2", "40=2|59=2", "40=2|9355=C|9140=I", "40=2|9355=C|59=5"),
    *("40=2|9140=L", "40=2|9140=W", "40=2|9140=M", "40=2|9355=S", "40=P|18=Q", "40=2|111=100"),
    *("40=2|59=3", "40=2|9303=N", "40=2|18=f", "40=P|18=P", "40=P|18=R", "40=2|336=2"),
    *("40=2|7928=D", "40=2|9355=S|7928=D", "40=2|9140=P|20003=3", "40=2|9140=P|336=2"),
]
TIMES = [
    *("04:00:00", "09:29:00", "09:30:00", "12:00:00", "15:49:00"),
    *("15:50:00", "15:55:00", "15:59:59", "16:00:00", "17:00:00"),
]


def price(chance, low=-6, high=6):
    return f"{(1000 + chance.randint(low, high)) / 100:.2f}"


def operate(chance, harness):
    quote = ops.SetAwayQuote(
        symbol="ABCD", venue="ARCX", bid=price(chance, -6, 1), ask=price(chance, -1, 6)
    )
    others = [
        ops.HaltSymbol(symbol="ABCD"),
        *[ops.ResumeSymbol(symbol="ABCD")] * 4,
        ops.SetAwayManner(venue="ARCX", answer=chance.choice(["fill", "reject"]), late_us=900),
        ops.SetShortSaleRestriction(symbol="ABCD", on=chance.random() < 0.5),
        ops.SetPriceBands(symbol="ABCD", lower=price(chance, -9, -4), upper=price(chance, 4, 9)),
    ]
    with contextlib.suppress(ops.OperationRefused):
        (quote if chance.random() < 0.5 else chance.choice(others)).perform(harness.exchange)


def request(chance, number, orders):
    member, side, head = chance.choice(BROKERS), chance.choice("1125"), f"35=D|11={number}"
    if chance.random() < 0.3 and orders:
        old, member, side = chance.choice(orders[-12:])
        head = f"35={chance.choice('FGG')}|11={number}|41={old}"
    orders.append((number, member, side))
    kind = chance.choice(ORDER_TAGS)
    terms = f"|38={chance.choice([30, 100, 250, 600])}|{kind}"
    terms += "" if kind.startswith("40=1") else f"|44={price(chance)}"
    return member, f"{head}|54={side}" + ("" if "35=F" in head else terms)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_day(seed):
    chance = random.Random(seed)
    auctions = {"processing_us": 5000 if seed % 3 else 0}
    harness = ExchangeHarness(
        ["4.2", "4.4"][seed % 2],
        profile="nasdaq",
        symbols=ONE_SYMBOL,
        sessions=MARKET_MAKERS,
        auctions=auctions,
    )
    orders = []
    for time in TIMES:
        harness.skip_to(time, days=1)
        for _ in range(50):
            if chance.random() < 0.2:
                operate(chance, harness)
            else:
                harness.send(*request(chance, str(len(orders)), orders))
            harness.wait_us(chance.choice([0, 100, 500]))
        if chance.random() < 0.8:
            with contextlib.suppress(ops.OperationRefused):
                ops.ResumeSymbol(symbol="ABCD").perform(harness.exchange)
    harness.skip_to("21:00:00", days=1)

    reports = [message for member in BROKERS for message in harness.receive(member)]
    answers = [
        m[11] for m in reports if m[35] == "9" or m[150] in "058" or (m[150] == "4" and 41 in m)
    ]
    assert sorted(answers) == sorted(number for number, _, _ in orders)
    for report in (m for m in reports if m[35] == "8" and m[39] in "01256E"):
        assert int(report[14]) + int(report[151]) == int(report[38])
    fills = [m for m in reports if int(m.get(32, 0)) and "Routed" not in m.get(58, "")]
    assert len(fills) > 20
    bought, sold = Counter(), Counter()
    for fill in fills:
        (bought if fill[54] == "1" else sold)[fill[31]] += int(fill[32])
        assert len(fill[31].partition(".")[2]) <= 3
        if 44 in fill:
            assert (float(fill[44]) - float(fill[31])) * (1 if fill[54] == "1" else -1) >= 0
    assert bought == sold
    assert not harness.exchange.order_entry.registry.by_ref
    assert harness.exchange.engine.state.open_orders == 0
