"""One day through FIX, the delay and the engine. Each figure is worked out from the script."""

import pytest

from tests.server.tick_pilot.pilot_harness import ReplayedDay, nonzero_cells
from tests.support.pilot_csv import select_columns
from tests.support.times import DATE

# Orders reach the engine 350 µs after the second in which they are sent.
SCRIPT = """
symbol: TICK
steps:
  - away: {venue: ARCX, bid: 10.00, bid_size: 500, ask: 10.10, ask_size: 300}
  - order: {by: BROKER4, id: M1, side: sell, qty: 200, price: 10.08}
  - at: "10:00:01"
  - order: {by: BROKER4, id: M2, side: buy, qty: 300, price: 10.00}
  - at: "10:00:02"    # T1 takes M1, then 300 at ARCX 700 us later, and rests with 100
  - order: {by: BROKER1, id: T1, side: buy, qty: 600, price: 10.10}
  - at: "10:00:03"
  - cancel: T1
  - at: "10:00:04"
  - away: {venue: ARCX, bid: 10.00, bid_size: 500, ask: 10.06, ask_size: 300}
  - order: {by: BROKER2, id: H1, side: buy, qty: 100, price: 10.05, type: mpl}
  - at: "10:00:44"    # S1 takes H1 at the midpoint, 10.03, then 150 of M2
  - order: {by: BROKER3, id: S1, side: short, qty: 250}
  - order: {by: BROKER3, id: REFUSED, side: buy, qty: 100, price: 10.001}
  - order: {by: BROKER3, id: ELSEWHERE, symbol: ABCD, side: buy, qty: 100, price: 10.00}
  - at: "10:05:10"    # T1's five minutes end at a midpoint of 10.03, and S1's at 10.07
  - away: {venue: ARCX, bid: 10.02, ask: 10.12}
  - at: "10:06:00"
  - away: {venue: ARCX, bid: 10.20, ask: 10.30}
  - at: "2017-07-25 10:00:00"    # the rest of M2 expires at 20:00
"""


@pytest.fixture(scope="module")
def day(tmp_path_factory) -> ReplayedDay:
    return ReplayedDay(tmp_path_factory.mktemp("day"), SCRIPT)


def test_market_quality(day):
    assert [nonzero_cells(row) for row in day.rows("b1")] == [
        # S1. Realized: (100 x 0.08 + 150 x 0.14) / 250. Effective: (100 x 0 + 150 x 0.06) / 250.
        "order_type=market order_size=100-499 hidden=yes orders=1 shares=250"
        " executed_here_shares=250 executed_0_100us=250 avg_nbbo_spread=0.06"
        " realized_spread_shares=250 avg_realized_spread=0.116 avg_effective_spread=0.036"
        " improved_shares=100 avg_improvement=0.03 at_quote_shares=150",
        # T1. Realized: (200 x 0.10 + 300 x 0.14) / 500. Effective: (200 x 0.08 + 300 x 0.12) / 500.
        "order_type=marketable_limit order_size=500-1999 hidden=no orders=1 shares=600"
        " cancelled_shares=100 executed_here_shares=200 executed_away_shares=300"
        " executed_0_100us=200 executed_100us_1ms=300 cancelled_1s_30s=100"
        " avg_nbbo_spread=0.08 avg_bbo_spread=0.08"
        " realized_spread_shares=500 avg_realized_spread=0.124 avg_effective_spread=0.104"
        " at_quote_shares=200 outside_shares=300 avg_outside=0.02 avg_outside_ns=700000",
        # M1 sold at 10.08, after 2 s: 2 x (10.03 - 10.08).
        "order_type=inside_quote order_size=100-499 hidden=no orders=1 shares=200"
        " executed_here_shares=200 executed_1s_30s=200 avg_nbbo_spread=0.10"
        " realized_spread_shares=200 avg_realized_spread=-0.10",
        # M2 bought at 10.00, after 43 s: 2 x (10.00 - 10.07).
        "order_type=at_quote order_size=100-499 hidden=no orders=1 shares=300"
        " cancelled_shares=150 executed_here_shares=150 executed_30s_60s=150 cancelled_30m_up=150"
        " avg_nbbo_spread=0.08 realized_spread_shares=150 avg_realized_spread=-0.14",
        # H1 bought at 10.03, after 40 s: 2 x (10.03 - 10.07).
        "order_type=midpoint order_size=100-499 hidden=yes orders=1 shares=100"
        " executed_here_shares=100 executed_30s_60s=100 avg_nbbo_spread=0.06"
        " realized_spread_shares=100 avg_realized_spread=-0.08",
    ]


def test_marketable_orders(day):
    assert [nonzero_cells(row) for row in day.rows("b2")] == [
        # Time: 300 x 700 µs / 500.
        "received=10:00:02.000350 order_id=3 firm=BRKA cl_ord_id=T1"
        " order_type=marketable_limit side=buy"
        " shares=600 limit_price=10.10 ioc=N iso=N trade_at_iso=N special=N"
        " nbb=10.00 nbb_size=800 nbo=10.08 nbo_size=200"
        " bid=10.00 bid_size=300 offer=10.08 offer_size=200"
        " executed_here_shares=200 avg_price_here=10.08 routed_shares=300"
        " executed_away_shares=300 avg_price_away=10.10 avg_execution_ns=420000"
        " cancelled_shares=100",
        # Price: (100 x 10.03 + 150 x 10.00) / 250.
        "received=10:00:44.000350 order_id=5 firm=BRKC cl_ord_id=S1"
        " order_type=market side=short"
        " shares=250 ioc=N iso=N trade_at_iso=N special=N"
        " nbb=10.00 nbb_size=800 nbo=10.06 nbo_size=300 bid=10.00 bid_size=300"
        " executed_here_shares=250 avg_price_here=10.012",
    ]


def test_registrations_cover_the_pilot_securities_alone(day):
    assert (day.folder / DATE / "b3.csv").read_bytes() == (
        b"format_version,date,venue,symbol,pilot_group,market_makers\r\n"
        b"1,2017-07-24,XASE,TICK,C,1\r\n"
        b"1,2017-07-24,XASE,TICKA,G1,1\r\n"
        b"1,2017-07-24,XASE,TICKB,G2,1\r\n"
        b"1,2017-07-24,XASE,TICKC,G3,1\r\n"
    )


def test_participation(day):
    assert [nonzero_cells(row) for row in day.rows("b4")] == [
        "firm=BRKD venue_shares=450 buy_shares=150 buy_trades=1 sell_shares=200 sell_trades=1"
        " at_quote_buy_shares=150 at_quote_buy_trades=1"
        " at_quote_sell_shares=200 at_quote_sell_trades=1"
    ]


def test_profit(day):
    # It sold 200 at 10.08 and bought 150 back at 10.00, which was also the last sale.
    assert [nonzero_cells(row) for row in day.rows("c")] == [
        "firm=BRKD executed_shares=350 position=-50 closing_price=10.00"
        " realized_profit=12.00 unrealized_profit=4.00 total_profit=16.00"
    ]


def test_the_next_day_starts_afresh(day):
    assert day.rows("b1", "2017-07-25") == day.rows("b2", "2017-07-25") == []
    assert select_columns(day.rows("c", "2017-07-25"), "position", "total_profit") == [
        ("0", "0.00")
    ]
