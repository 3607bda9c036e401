"""On seeded random flows, the files agree with one another and with the engine."""

import gc
from random import Random

import pytest

from bumpex.engine.commands import Cancel, Enter, Halt, Replace, Resume, RouteReply, SetPhase
from bumpex.engine.order_events import Filled
from bumpex.engine.order_terms import CORE_ONLY, Instructions, OrderType, SelfTrade, Terms
from bumpex.engine.prices import CENT, SIDES, format_price, parse_price
from bumpex.engine.states import HaltReason, Phase
from bumpex.server.tick_pilot.orders import PilotOrder
from bumpex.server.tick_pilot.quality import TIME_BUCKETS_NS
from tests.server.tick_pilot.pilot_harness import PilotHarness

INSTRUCTIONS = (
    {},
    {},
    {"ioc": True},
    {"display_qty": 100},
    {"self_trade": SelfTrade.DECREMENT},
    {"order_type": OrderType.NON_ROUTABLE},
    {"order_type": OrderType.NON_DISPLAYED},
    {"order_type": OrderType.MPL},
    {"order_type": OrderType.CROSS, "ioc": True},
    {"order_type": OrderType.MARKET, "sessions": CORE_ONLY},
    {"order_type": OrderType.MARKET_PEG, "sessions": CORE_ONLY},
)
OUTCOME_COLUMNS = (
    "cancelled_shares",
    "executed_here_shares",
    "executed_away_shares",
    "open_shares",
)


def act(harness: PilotHarness, symbol: str, random: Random) -> None:
    bus, market, roll = harness.bus, harness.engine.markets[symbol], random.random()
    bus.time_ns += 10 ** random.randrange(3, 11)
    price, qty = random.randrange(980, 1025, 5) * CENT, random.choice((30, 100, 250, 600))
    order = random.choice([*market.orders.values(), None])
    if roll < 0.01:
        bus.apply(Halt(symbol, HaltReason.NEWS_PENDING))
    elif market.halt is not None and roll < 0.3:
        bus.apply(Resume(symbol))
    elif roll < 0.15:
        harness.quote(format_price(price), format_price(price + 10 * CENT), symbol)
    elif roll < 0.3 and market.routes:
        route_id, route = random.choice(list(market.routes.items()))
        filled = random.randint(0, route.qty)
        bus.apply(RouteReply(symbol, route_id, filled, price, route.qty - filled))
    elif roll < 0.4 and order:
        bus.apply(Cancel(symbol, order.ref))
    elif roll < 0.55 and order:
        limit = order.limit and random.choice((order.limit, price))
        terms = Terms(symbol, order.side, qty, limit, order.instructions)
        bus.apply(Replace(symbol, order.ref, terms))
    else:
        instructions = Instructions(random.choice(("BRKA", "BRKD")), **random.choice(INSTRUCTIONS))
        limit = None if instructions.order_type is OrderType.MARKET else price
        harness.last_ref += 1
        terms = Terms(symbol, random.choice(SIDES), qty, limit, instructions)
        bus.apply(Enter(symbol, harness.last_ref, terms))


def total(rows, *columns) -> int:
    return sum(int(row[column]) for row in rows for column in columns)


def tracked_orders(harness: PilotHarness) -> int:
    """Counts the orders whose state the collector still holds, however it refers to them."""
    seen, unvisited, count = set(), [harness.pilot], 0
    while unvisited:
        each = unvisited.pop()
        if id(each) not in seen and not callable(each):
            seen.add(id(each))
            count += isinstance(each, PilotOrder)
            unvisited += gc.get_referents(each)
    return count


@pytest.mark.parametrize("symbol", ["TICK", "TICKC"])
@pytest.mark.parametrize("seed", range(5))
def test_shares_add_up(seed, symbol):
    harness, random, fills = PilotHarness(), Random(seed), []
    harness.bus.subscribe(Filled, fills.append)
    for _ in range(600):
        act(harness, symbol, random)
    b1, b2, (b4,), (c,) = (harness.rows(name, symbol) for name in ("b1", "b2", "b4", "c"))
    market = harness.engine.markets[symbol]

    assert total(b1, "open_shares") == sum(order.leaves for order in market.orders.values())
    assert total(b1, "executed_here_shares") == sum(f.qty for f in fills if f.trade_id) > 0
    assert total(b1, "executed_away_shares") == sum(f.qty for f in fills if not f.trade_id) > 0
    assert total(b1, *(f"executed_{wait}" for wait in TIME_BUCKETS_NS)) == sum(f.qty for f in fills)
    assert all(int(row[column]) >= 0 for row in b1 + b2 for column in OUTCOME_COLUMNS)

    marketable = [row for row in b1 if row["order_type"].startswith("market")]
    assert total(marketable, "orders") == len(b2)
    for column in ("shares", *OUTCOME_COLUMNS):
        assert total(marketable, column) == total(b2, column)
    assert all(int(row["routed_shares"]) >= int(row["executed_away_shares"]) for row in b2)

    assert int(b4["venue_shares"]) == sum({f.trade_id: f.qty for f in fills if f.trade_id}.values())
    assert 0 < total([b4], "buy_shares", "sell_shares") <= int(c["executed_shares"])
    profits = [parse_price(c[f"{kind}_profit"]) for kind in ("realized", "unrealized", "total")]
    assert profits[0] + profits[1] == profits[2]

    assert tracked_orders(harness) == len(market.orders)
    harness.bus.apply(SetPhase(Phase.CLOSED))
    for route_id, route in list(market.routes.items()):
        harness.bus.apply(RouteReply(symbol, route_id, 0, 0, route.qty))
    assert total(harness.rows("b1", symbol), "open_shares") == 0
    assert not harness.day.open_records
    assert tracked_orders(harness) == 0
