"""What must hold throughout any flow, checked on the engine alone."""

import gc
from collections import Counter

from bumpex.engine.engine import Engine
from bumpex.engine.order import BookEntry, Order, Route
from bumpex.engine.order_events import Liquidity
from bumpex.engine.order_terms import OrderType as Type
from tests.engine.invariants import InvariantChecker
from tests.support.flow_runner import check_flow, describe, run_flow
from tests.support.random_flows import TYPES, make_flow, seeds
from tests.support.random_flows_2026 import NEW_TYPES, make_flow_2026

ADDED, REMOVED, ROUTED = Liquidity.ADDED, Liquidity.REMOVED, Liquidity.ROUTED
REQUIRED_FILLS = {
    *((each, ADDED) for each in TYPES if each is not Type.CROSS),
    *((each, REMOVED) for each in TYPES if each not in (Type.CROSS, Type.TRACKING)),
    *((each, ROUTED) for each in (Type.MARKET, Type.LIMIT, Type.INSIDE_LIMIT)),
    (Type.CROSS, Liquidity.CROSSED),
    *((each, ADDED) for each in ("display_qty", "min_qty", "offset", "self_trade", "directed")),
    *((each, REMOVED) for each in ("ioc", "min_qty", "min_fill", "trade_at_iso")),
    *((each, ROUTED) for each in ("routable_ioc", "display_qty", "proactive", "directed")),
}


def reachable_order_objects(engine):
    """Every order, entry and route that can still be reached from the engine."""
    seen, found, queue = set(), [], [engine]
    while queue:
        each = queue.pop()
        if id(each) in seen or callable(each):
            continue
        seen.add(id(each))
        if isinstance(each, Order | BookEntry | Route):
            found.append(each)
        queue += gc.get_referents(each)
    return found


def check_invariants(flow):
    engine = Engine(flow.rules)
    checker = InvariantChecker(flow, engine)
    for command, now_ns, events in run_flow(flow, engine):
        try:
            checker.step(command, now_ns, events)
        except AssertionError as error:
            raise AssertionError(
                "\n  ".join(map(str, [error, describe(command), *events]))
            ) from error
    (market,) = engine.markets.values()
    assert not checker.ledger.open_orders()
    assert reachable_order_objects(engine) == []
    assert not market.reprice_index.indexes
    assert engine.state.open_orders == 0
    return checker.fill_counts


def test_the_invariants_hold_and_every_order_type_trades():
    fill_counts = Counter()
    for seed in seeds(200):
        check_flow(make_flow(seed), lambda flow: fill_counts.update(check_invariants(flow)))
    assert REQUIRED_FILLS - set(fill_counts) == set()


def test_the_invariants_hold_under_the_rules_of_2026():
    fill_counts = Counter()
    for seed in seeds(120):
        check_flow(make_flow_2026(seed), lambda flow: fill_counts.update(check_invariants(flow)))
    wanted = (*NEW_TYPES, "non_display_remove", "client_id")
    assert {(each, role) for each in wanted for role in (ADDED, REMOVED)} <= set(fill_counts)
