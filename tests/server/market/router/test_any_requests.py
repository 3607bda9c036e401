"""Whatever happens on either side of the router, each sender sees one order that adds up.

`ROUTER_SEEDS=1000` runs more.
"""

import contextlib
import os
import random
from collections import Counter

import pytest

from bumpex.engine.market_events import AwayTraded, OrderAdded
from bumpex.engine.order_events import Filled
from bumpex.server.control import market_operations as ops
from bumpex.server.core.order_refs import is_member_order
from tests.support.exchange_harness import BROKERS, ExchangeHarness
from tests.support.random_requests import (
    CONTINUOUS_ORDER_TAGS,
    PRICE_GRIDS,
    perform_random_action,
    random_price,
)

ROUTABLE = [
    *["40=2"] * 4,
    *("40=1", "40=7", "40=2|59=3|9303=R", "40=2|111=100", "40=2|336=2"),
    *("40=2|7928=D", "40=2|7928=C", "40=2|7928=N", "40=2|7928=O"),
]


def operate(chance, harness, symbol):
    roll, trades = chance.random(), harness.exchange.order_entry.registry.trades.latest_fills
    if roll < 0.1 and trades:
        operation = ops.BustTrade(trade_id=trades[-1].trade_id)
    elif roll < 0.25:
        operation = ops.SetAwayManner(
            venue=chance.choice(["ARCX", "XNYS"]),
            answer=chance.choice(["fill", "part_fill", "reject"]),
            late_us=chance.choice([0, 200, 500, 3000]),
        )
    else:
        perform_random_action(chance, harness, symbol)
        return
    with contextlib.suppress(ops.OperationRefused):
        operation.perform(harness.exchange)


def send_requests(chance, harness):
    """Sends a day of random requests, and returns their ClOrdIDs."""
    orders = []
    for number in map(str, range(700)):
        harness.wait_us(chance.choice([0, 100, 500]))
        symbol, roll = chance.choice(list(PRICE_GRIDS)), chance.random()
        if roll < 0.3:
            operate(chance, harness, symbol)
            continue
        member, side, head = chance.choice(BROKERS), chance.choice("1125"), f"35=D|11={number}"
        if roll < 0.55 and orders:
            old, member, symbol, side = chance.choice(orders[-5:])
            head = f"35={chance.choice('FGG')}|11={number}|41={old}"
        kind = chance.choice(chance.choice([CONTINUOUS_ORDER_TAGS, ROUTABLE]))
        terms = f"|38={chance.choice([30, 100, 250, 600])}|{kind}"
        terms += "" if kind == "40=1" else f"|44={random_price(chance, symbol)}"
        harness.send(member, f"{head}|55={symbol}|54={side}" + ("" if "35=F" in head else terms))
        orders.append((number, member, symbol, side))
    harness.driver.skip_to(harness.clock.time_ns + 11 * 3600 * 10**9)
    return [number for number, *_ in orders]


def is_bust(report):
    return 19 in report


def check_each_order(reports):
    """Checks the ClOrdID chain and the sizes, and that every order ends."""
    open_orders = {}  # This maps each current ClOrdID to its filled shares, even if busted.
    for report in (m for m in reports if m[35] == "8" and m[150] != "8" and not is_bust(m)):
        if report[150] == "0":
            open_orders[report[11]] = 0
        name = report[11] if report[11] in open_orders else report[41]
        filled = open_orders.pop(name) + int(report.get(32, 0))
        assert int(report[14]) <= filled
        if int(report[151]):
            assert filled + int(report[151]) == int(report[38])
            open_orders[report[11] if report[150] == "5" else name] = filled
        else:
            # A pending request outranks Filled on the last fill (FIX 4.2, Appendix D5).
            assert report[39] in ("2346E" if filled == int(report[38]) and 32 in report else "234")
            is_replaced_to_filled = report[150] == "5" and report[38] == report[14]
            assert is_replaced_to_filled or filled <= int(report[38])
    assert not open_orders


@pytest.mark.parametrize("seed", range(int(os.environ.get("ROUTER_SEEDS", "8"))))
def test_a_random_day(seed):
    harness = ExchangeHarness(
        ["4.2", "4.4"][seed % 2],
        profile="iex",
        delay_us=350 if seed % 5 else 0,
        empty=seed % 4 > 0,
        auctions={"processing_us": 2000 if seed % 3 else 0},
    )
    bus, shares, displayed_ids = harness.exchange.bus, Counter(), set()
    router, open_refs = harness.exchange.router, harness.exchange.order_entry.registry.by_ref

    def on_order_added(event):
        orders = harness.exchange.engine.markets[event.symbol].orders.values()
        for order in (o for o in orders if o.order_id == event.order_id and is_member_order(o.ref)):
            assert order.ref in open_refs  # No order rests that its sender believes to be closed.
            if not order.instructions.display_qty:  # A refill's id is seen only on a later report.
                displayed_ids.add(str(order.order_id))

    bus.subscribe(OrderAdded, on_order_added)
    bus.subscribe(Filled, lambda fill: shares.update(book=fill.qty * is_member_order(fill.ref)))
    bus.subscribe(AwayTraded, lambda trade: shares.update(away=trade.qty))
    cl_ord_ids = send_requests(random.Random(seed), harness)

    reports = [message for member in BROKERS for message in harness.receive(member)]
    answers = [
        m[11]
        for m in reports
        if m[35] == "9" or (m[150] in "058" and not is_bust(m)) or (m[150] == "4" and 41 in m)
    ]
    assert sorted(answers) == sorted(cl_ord_ids)
    check_each_order(reports)
    fills = [m for m in reports if 32 in m and not is_bust(m)]
    assert sum(int(m[32]) for m in fills) == shares["book"]
    assert sum(int(m[32]) for m in fills if "Routed" in m.get(58, "")) == shares["away"] > 0
    assert displayed_ids <= {m[37] for m in reports}
    assert not open_refs and not router.orders
    assert harness.exchange.engine.state.open_orders == 0
    assert not any(market.routes for market in harness.exchange.engine.markets.values())
