"""Edge cases of the definitions in the Tick Size Pilot's data."""

from types import SimpleNamespace

import pytest

from bumpex.config.field_types import NS_PER_S
from bumpex.engine.commands import Halt, Replace, SetPhase
from bumpex.engine.market_events import Quote
from bumpex.engine.order_terms import Instructions, OrderType, SelfTrade, Terms
from bumpex.engine.prices import BUY, CENT, DOLLAR, SELL, parse_price
from bumpex.engine.states import HaltReason, Phase
from bumpex.server.tick_pilot.categories import SIZE_NAMES, categorize
from bumpex.server.tick_pilot.csv_cells import safe_text
from bumpex.server.tick_pilot.mean import WeightedMean
from bumpex.server.tick_pilot.participation import MakerParticipation
from bumpex.server.tick_pilot.profit import MAX_LOTS, MakerProfit
from tests.server.tick_pilot.pilot_harness import PilotHarness, ReplayedDay
from tests.support.pilot_csv import select_columns

NBBO = Quote(10 * DOLLAR, 100, 1020 * CENT, 100)


def terms(side, price, qty=100, **options):
    return Terms("TICK", side, qty, parse_price(price), Instructions("BRKA", **options))


@pytest.mark.parametrize(
    ("buy", "sell", "expected"),
    [
        ("10.20", "10.00", "MARKETABLE_LIMIT"),
        ("10.01", "10.19", "INSIDE_QUOTE"),
        ("10.00", "10.20", "AT_QUOTE"),
        ("9.90", "10.30", "NEAR_QUOTE"),
        ("9.89", "10.31", "AWAY_FROM_QUOTE"),
    ],
)
def test_a_limit_order_is_typed_by_its_price(buy, sell, expected):
    assert categorize(terms(BUY, buy), 100, NBBO).type.name == expected
    assert categorize(terms(SELL, sell), 100, NBBO).type.name == expected


@pytest.mark.parametrize(
    ("options", "nbbo", "expected"),
    [
        ({}, Quote(), ("NO_QUOTE", "NO")),
        ({}, Quote(ask=11 * DOLLAR), ("INSIDE_QUOTE", "NO")),
        ({"display_qty": 100}, NBBO, ("AT_QUOTE", "PARTLY")),
        ({"order_type": OrderType.NON_DISPLAYED}, NBBO, ("AT_QUOTE", "YES")),
        ({"order_type": OrderType.ISO}, NBBO, ("RESTING_ISO", "NO")),
        ({"order_type": OrderType.PRIMARY_PEG}, NBBO, ("PEGGED", "YES")),
        ({"order_type": OrderType.TRACKING}, NBBO, ("OTHER", "YES")),
    ],
)
def test_an_order_is_typed_by_its_instructions_or_a_missing_quote(options, nbbo, expected):
    category = categorize(terms(BUY, "10.00", **options), 500, nbbo)
    assert (category.type.name, category.hidden.name) == expected


def test_size_buckets():
    sizes = [
        categorize(terms(BUY, "10"), qty, NBBO).size_bucket for qty in (99, 100, 9_999, 10_000)
    ]
    assert [SIZE_NAMES[size] for size in sizes] == ["1-99", "100-499", "5000-9999", "10000+"]


def test_a_mean_rounds_halves_away_from_zero():
    assert [WeightedMean(total, 4).value for total in (5, 6, -5, -6)] == [1, 2, -1, -2]
    assert WeightedMean().value is None


def test_a_reduction_cancels_shares_and_a_new_price_is_a_new_order():
    harness = PilotHarness()
    harness.quote("10.00", "10.20")
    ref = harness.enter(BUY, 400, "10.00")
    harness.bus.apply(Replace("TICK", ref, terms(BUY, "10.00", 300)))
    harness.enter(SELL, 100, "10.00")
    harness.bus.apply(Replace("TICK", ref, terms(BUY, "9.95", 700)))
    columns = ("order_type", "orders", "shares", "cancelled_shares", "open_shares")
    assert select_columns(harness.rows("b1"), *columns) == [
        ("marketable_limit", "1", "100", "0", "0"),
        ("at_quote", "1", "400", "300", "0"),
        ("near_quote", "1", "600", "0", "600"),
    ]


def test_a_replace_that_waits_for_routed_shares(tmp_path):
    day = ReplayedDay(
        tmp_path,
        """
symbol: TICK
steps:
  - away: {venue: ARCX, bid: 10.00, ask: 10.10, ask_size: 200}
  - away_venue: {venue: ARCX, answer: part_fill}
  - order: {by: BROKER1, id: B1, side: buy, qty: 300, price: 10.10}
  - replace: {id: B1, price: 9.00, new_id: B2}
  - wait: 1s
""",
    )
    columns = ("routed_shares", "executed_away_shares", "cancelled_shares")
    assert select_columns(day.rows("b2"), *columns) == [("200", "100", "200")]
    assert select_columns(day.rows("b1"), "order_type", "shares", "open_shares") == [
        ("marketable_limit", "300", "0"),
        ("away_from_quote", "200", "200"),
    ]


def test_self_trade_prevention_cancels_shares():
    harness = PilotHarness()
    harness.enter(BUY, 300, "10.00", self_trade=SelfTrade.DECREMENT)
    harness.enter(SELL, 100, "10.00", self_trade=SelfTrade.DECREMENT)
    assert select_columns(harness.rows("b1"), "cancelled_shares", "open_shares") == [
        ("100", "0"),
        ("100", "200"),
    ]


def test_special_handling_is_left_out_of_price_improvement():
    harness = PilotHarness()
    harness.quote("10.00", "10.20")
    harness.enter(SELL, 200, "10.10")
    harness.enter(BUY, 200, "10.10", ioc=True, min_qty=200)
    columns = ("special_shares", "executed_here_shares", "at_quote_shares", "avg_effective_spread")
    assert select_columns(harness.rows("b1"), *columns)[0] == ("200", "200", "0", "")


def traded(**settings) -> PilotHarness:
    """A buyer has paid 10.10, and the midpoint is now 10.15."""
    harness = PilotHarness(**settings)
    harness.enter(SELL, 100, "10.10", firm="BRKD")
    harness.enter(BUY, 100, "10.10")
    harness.quote("10.10", "10.20")
    return harness


def realized(harness: PilotHarness) -> list[str]:
    return [row["avg_realized_spread"] for row in harness.rows("b1")]


def test_a_realized_spread_takes_five_minutes():
    harness = traded()
    harness.bus.time_ns += 300 * NS_PER_S - 1
    harness.quote("10.20", "10.30")
    assert realized(harness) == ["", ""]
    harness.bus.time_ns += 1
    harness.quote("10.30", "10.40")
    assert realized(harness) == ["-0.30", "0.30"]


def test_the_close_cuts_the_five_minutes_short():
    harness = traded()
    harness.bus.apply(SetPhase(Phase.LATE))
    assert realized(harness) == ["-0.10", "0.10"]


def test_a_halted_security_has_no_midpoint():
    harness = traded()
    harness.bus.apply(Halt("TICK", HaltReason.NEWS_PENDING))
    harness.bus.time_ns += 300 * NS_PER_S
    assert realized(harness) == ["", ""]


def test_pending_spreads_are_bounded():
    harness = traded(pilot={"max_pending_spreads": 1})
    harness.bus.time_ns += 300 * NS_PER_S
    assert realized(harness) == ["-0.10", ""]


def test_outside_core_hours_only_market_makers_data_is_collected():
    harness = PilotHarness()
    harness.bus.apply(SetPhase(Phase.LATE))
    harness.enter(SELL, 100, "10.10", firm="BRKD")
    harness.enter(BUY, 100, "10.10")
    assert harness.rows("b1") == harness.rows("b2") == []
    assert select_columns(harness.rows("b4"), "no_quote_sell_shares") == [("100",)]
    assert select_columns(harness.rows("c"), "closing_price", "unrealized_profit") == [
        ("10.00", "10.00")
    ]


@pytest.mark.parametrize(
    ("buy", "sell", "place"),
    [(1020, 1000, "cross"), (1001, 1019, "inside"), (1000, 1020, "at"), (999, 1021, "outside")],
)
def test_a_makers_trade_is_classed_against_the_quote(buy, sell, place):
    participation = MakerParticipation()
    participation.add_trade(BUY, buy * CENT, 100, NBBO)
    participation.add_trade(SELL, sell * CENT, 200, NBBO)
    cells = participation.cells()
    assert (cells[f"{place}_quote_buy_shares"], cells[f"{place}_quote_sell_shares"]) == (100, 200)


def test_profit_is_last_in_first_out():
    profit = MakerProfit()
    profit.add_trade(BUY, 10 * DOLLAR, 100)
    profit.add_trade(BUY, 11 * DOLLAR, 100)
    profit.add_trade(SELL, 12 * DOLLAR, 150)  # 100 x 1 + 50 x 2
    assert profit.cells(12 * DOLLAR)["realized_profit"] == "200.00"
    profit.add_trade(SELL, 9 * DOLLAR, 80)  # 50 x -1, and 30 short at 9
    assert profit.cells(8 * DOLLAR) == {
        "executed_shares": 430,
        "position": -30,
        "closing_price": "8.00",
        "realized_profit": "150.00",
        "unrealized_profit": "30.00",
        "total_profit": "180.00",
    }


def test_pooled_lots_lose_nothing():
    profit = MakerProfit()
    for _ in range(MAX_LOTS):
        profit.add_trade(BUY, 10 * DOLLAR, 1)
        profit.add_trade(BUY, 11 * DOLLAR, 2)
    for _ in range(3 * MAX_LOTS):
        profit.add_trade(SELL, 12 * DOLLAR, 1)
    cells = profit.cells(0)
    assert (cells["realized_profit"], cells["unrealized_profit"]) == (f"{4 * MAX_LOTS}.00", "0.00")


@pytest.mark.parametrize(
    ("given", "written"),
    [
        (b"B1", "B1"),
        (b"MAR-1", "'MAR-1"),
        (b"=1+1", "'=1+1"),
        (b"+1", "'+1"),
        (b"-1", "'-1"),
        (b"@SUM(A1)", "'@SUM(A1)"),
        (b" =1", "' =1"),
        (b"007", "'007"),
        (b"'x", "''x"),
        (b"true", "'true"),
        (b"\t=1\r\n", r"'\x09=1\x0d\x0a"),
        (b"a;=1\\\xff", r"a\x3b=1\x5c\xff"),
    ],
)
def test_text_is_escaped_so_that_a_spreadsheet_keeps_it_as_text(given, written):
    assert safe_text(given) == written


def test_firms_and_cl_ord_ids_are_escaped_in_the_files():
    harness = PilotHarness(sessions=[{"comp_id": "=A1", "market_maker_in": ["TICK"]}])
    harness.order_states.update({2: SimpleNamespace(cl_ord_id=b'=T("a,b")')})
    harness.enter(SELL, 100, "10.10")
    harness.enter(BUY, 100, "10.10", firm="=A1")
    assert select_columns(harness.rows("b2"), "firm", "cl_ord_id") == [("'=A1", '\'=T("a,b")')]
    assert select_columns(harness.rows("b4") + harness.rows("c"), "firm") == [("'=A1",), ("'=A1",)]
