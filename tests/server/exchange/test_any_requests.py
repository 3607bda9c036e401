"""Whatever members and the operator do, each request is answered and the reports add up."""

import contextlib
import random

import pytest

from bumpex.server.control import market_operations as ops
from tests.support.virtual_exchange import Bench

SYMBOLS = {"ABCD": (1000, 1), "AWAY": (2000, 1), "TICKC": (1000, 5)}
KINDS = [
    *["40=2"] * 6,
    *("40=7", "40=2|59=3", "40=2|59=3|9303=R", "40=2|9303=N", "40=2|18=N", "40=2|18=M"),
    *("40=2|18=d", "40=2|18=f|59=3", "40=2|18=f", "40=2|9416=A", "40=2|111=100", "40=2|20002=1"),
    *("40=P|18=P", "40=P|18=R", "40=P|9416=9", "40=2|9303=D", "40=2|9303=3", "40=2|336=3"),
    *("40=2|7928=D", "40=2|7928=C", "40=2|18=M|110=200", "40=2|20003=3", "40=1"),
]


def price(chance, symbol, low=-6, high=6):
    middle, tick = SYMBOLS[symbol]
    return f"{(middle + tick * chance.randint(low, high)) / 100:.2f}"


def operate(chance, bench, symbol):
    where = {"symbol": symbol, "venue": chance.choice(["ARCX", "XNYS"])}
    quote = ops.SetAwayQuote(
        **where, bid=price(chance, symbol, -6, 1), ask=price(chance, symbol, -1, 6)
    )
    answer = chance.choice(["fill", "part_fill", "reject"])
    others = [
        ops.SetAwayManner(venue=where["venue"], answer=answer, late_us=chance.choice([0, 3000])),
        ops.HaltSymbol(symbol=symbol),
        *[ops.ResumeSymbol(symbol=symbol)] * 4,
        ops.SetShortSaleRestriction(symbol=symbol, on=chance.random() < 0.5),
        ops.SetPriceBands(
            symbol=symbol, lower=price(chance, symbol, -8, -2), upper=price(chance, symbol, 2, 8)
        ),
    ]
    with contextlib.suppress(ops.OperationRefused):
        (quote if chance.random() < 0.6 else chance.choice(others)).perform(bench.exchange)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_day(seed):
    chance = random.Random(seed)
    bench = Bench(["4.2", "4.4"][seed % 2], delay_us=350 if seed % 3 else 0, empty=seed < 4)
    orders, asked = [], set()
    for number in map(str, range(500)):
        bench.wait_us(chance.choice([0, 100, 500]))
        symbol, roll = chance.choice(list(SYMBOLS)), chance.random()
        if roll < 0.2:
            operate(chance, bench, symbol)
            continue
        member, side, head = chance.choice([1, 2]), chance.choice("1125"), f"35=D|11={number}"
        if roll < 0.5 and orders:
            old, member, symbol, side = chance.choice(orders[-8:])
            head = f"35={chance.choice('FGG')}|11={number}|41={old}"
        kind = chance.choice(KINDS)
        terms = f"|38={chance.choice([30, 100, 250, 600])}|{kind}"
        terms += "" if kind == "40=1" else f"|44={price(chance, symbol)}"
        bench.write(member, f"{head}|55={symbol}|54={side}" + ("" if "35=F" in head else terms))
        orders.append((number, member, symbol, side))
        asked.add(number)
    bench.driver.skip_to(bench.clock.time_ns + 11 * 3600 * 10**9)

    reports = [message for member in (1, 2) for _, message in bench.messages(member)]
    answers = [
        m[11] for m in reports if m[35] == "9" or m[150] in "058" or (m[150] == "4" and 41 in m)
    ]
    assert sorted(answers) == sorted(asked)
    assert sum(32 in report for report in reports) > 20
    for report in (m for m in reports if m[35] == "8" and m[39] in "01256E"):
        assert int(report[14]) + int(report[151]) == int(report[38])
    assert not bench.exchange.order_entry.registry.by_ref
    assert bench.exchange.engine.state.open_orders == 0
