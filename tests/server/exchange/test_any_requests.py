"""Whatever members and the operator do, each request is answered and the reports add up."""

import random

import pytest

from tests.support.exchange_harness import BROKERS, ExchangeHarness
from tests.support.random_requests import (
    CONTINUOUS_ORDER_TAGS,
    PRICE_GRIDS,
    perform_random_action,
    random_price,
)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_day_answers_each_request_once_and_leaves_no_order(seed):
    rng = random.Random(seed)
    harness = ExchangeHarness(
        ["4.2", "4.4"][seed % 2], delay_us=350 if seed % 3 else 0, empty=seed < 4
    )
    orders, request_ids = [], set()
    for number in map(str, range(500)):
        harness.wait_us(rng.choice([0, 100, 500]))
        symbol, roll = rng.choice(list(PRICE_GRIDS)), rng.random()
        if roll < 0.2:
            perform_random_action(rng, harness, symbol)
            continue
        member, side, head = rng.choice(BROKERS), rng.choice("1125"), f"35=D|11={number}"
        if roll < 0.5 and orders:
            old, member, symbol, side = rng.choice(orders[-8:])
            head = f"35={rng.choice('FGG')}|11={number}|41={old}"
        kind = rng.choice(CONTINUOUS_ORDER_TAGS)
        terms = f"|38={rng.choice([30, 100, 250, 600])}|{kind}"
        terms += "" if kind == "40=1" else f"|44={random_price(rng, symbol)}"
        harness.send(member, f"{head}|55={symbol}|54={side}" + ("" if "35=F" in head else terms))
        orders.append((number, member, symbol, side))
        request_ids.add(number)
    harness.driver.skip_to(harness.clock.time_ns + 11 * 3600 * 10**9)

    reports = [message for member in BROKERS for message in harness.receive(member)]
    answers = [
        m[11] for m in reports if m[35] == "9" or m[150] in "058" or (m[150] == "4" and 41 in m)
    ]
    assert sorted(answers) == sorted(request_ids)
    assert sum(32 in report for report in reports) > 20
    for report in (m for m in reports if m[35] == "8" and m[39] in "01256E"):
        assert int(report[14]) + int(report[151]) == int(report[38])
    assert not harness.exchange.order_entry.registry.by_ref
    assert harness.exchange.engine.state.open_orders == 0
