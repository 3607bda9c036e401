"""What a command costs, counted in lines of Python and calls into C, and never timed."""

import sys
from functools import cache
from inspect import isfunction

import pytest

from bumpex.engine.commands import Cancel, SetShortSaleTest
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import Marking
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.states import ShortSaleTest
from tests.support.engine_harness import EngineHarness

pytestmark = pytest.mark.skipif(
    not isfunction(Order.__init__), reason="compiled code has no lines to count"
)

UNAFFECTED_ORDERS = [
    (BUY, 100, "9.95", Type.LIMIT),
    (BUY, 10, "9.95", Type.LIMIT),
    (BUY, 100, "9.95", Type.NON_ROUTABLE),
    (BUY, 100, "9.95", Type.ALO),
    (BUY, 100, "9.95", Type.MPL),
    (BUY, 100, "9.95", Type.MARKET_PEG),
    (BUY, 100, "9.95", Type.DISCRETIONARY_PEG),
    (BUY, 100, "10.00", Type.PRIMARY_PEG),
    (BUY, 100, "10.00", Type.NON_DISPLAYED),
    (BUY, 100, "10.10", Type.TRACKING),
    (SELL, 100, "10.04", Type.NON_DISPLAYED),
    (SELL, 100, "10.15", Type.INSIDE_LIMIT),
]
"""None of them moves while the away bid goes from 10.00 to 10.01 and the offer stays at 10.10."""


def cost(action, *arguments):
    steps = 0

    def count(frame, event, argument):
        nonlocal steps
        steps += 1
        return count

    before = sys.gettrace(), sys.getprofile()
    sys.settrace(count)
    sys.setprofile(count)
    try:
        action(*arguments)
    finally:
        sys.settrace(before[0])
        sys.setprofile(before[1])
    return steps


@cache
def cost_of_a_quote(pegs, unaffected_copies):
    harness = EngineHarness()
    harness.submit(SetShortSaleTest, ShortSaleTest.ACTIVATED)
    harness.set_away_quote("10.00", "10.10")
    for _ in range(unaffected_copies):
        for order in UNAFFECTED_ORDERS:
            harness.enter(*order)
        harness.enter(SELL, 100, "10.02", Type.NON_DISPLAYED, marking=Marking.SHORT)
    for _ in range(pegs):
        harness.enter(BUY, 100, "10.01", Type.PRIMARY_PEG)
    steps = cost(harness.set_away_quote, "10.01", "10.10")
    (market,) = harness.engine.markets.values()
    assert len(market.orders) == pegs + unaffected_copies * (len(UNAFFECTED_ORDERS) + 1)
    assert len(list(market.books[BUY].ranked(market.pbbo[BUY]))) == pegs
    return steps


@pytest.mark.parametrize("pegs", [0, 10])
def test_an_away_quote_costs_no_more_for_thousands_of_orders_that_it_leaves_alone(pegs):
    assert cost_of_a_quote(pegs, 400) <= 1.1 * cost_of_a_quote(pegs, 1)


def test_an_away_quote_costs_in_proportion_to_the_orders_that_it_reprices():
    none, few, many = (cost_of_a_quote(pegs, 1) for pegs in (0, 10, 1000))
    assert 50 * (few - none) < many - none < 120 * (few - none)


def test_an_away_quote_does_not_visit_market_orders_that_wait_at_their_collar():
    def cost_with_waiting(orders):
        harness = EngineHarness(close="9.00")
        harness.set_away_quote("10.00", "10.10")
        for _ in range(orders):
            harness.enter(BUY, 100, None, Type.MARKET)
        assert harness.engine.state.open_orders == orders
        return cost(harness.set_away_quote, "10.01", "10.11")

    assert cost_with_waiting(1000) <= 1.1 * cost_with_waiting(1)


@pytest.mark.parametrize("order_type", [Type.LIMIT, Type.NON_DISPLAYED, Type.DISCRETIONARY_PEG])
def test_a_cancel_does_not_scan_its_level(order_type, monkeypatch):
    def cost_from_the_middle_of(orders):
        harness = EngineHarness()
        harness.set_away_quote("10.00", "10.10")
        for _ in range(orders):
            harness.enter(BUY, 100, "10.02", order_type)
        steps = cost(harness.submit, Cancel, orders // 2 + 1)
        assert harness.engine.state.open_orders == orders - 1
        return steps

    # A search inside C, such as list.remove, shows only in the comparisons that it makes.
    for searched in (BookEntry, Order):
        monkeypatch.setattr(searched, "__eq__", lambda one, other: one is other)
    assert cost_from_the_middle_of(3000) <= 1.2 * cost_from_the_middle_of(3)
