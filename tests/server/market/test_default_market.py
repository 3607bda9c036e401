"""The default start time, and the default liquidity in each symbol."""

import datetime as dt

import pytest

from bumpex.server.market.calendar import start_time_ns
from bumpex.server.settings import load_checked_settings
from tests.support.exchange_harness import ExchangeHarness


def utc_ns(text):
    return int(dt.datetime.fromisoformat(text + "Z").timestamp()) * 10**9


@pytest.mark.parametrize(
    ("wall", "start"),
    [
        ("2017-07-24T23:59", "2017-07-24T14:00"),  # a Monday evening
        ("2017-07-24T03:00", "2017-07-21T14:00"),  # still Sunday in New York
        ("2017-07-04T15:00", "2017-06-30T14:00"),  # a holiday after a half day
        ("2017-11-25T15:00", "2017-11-22T15:00"),  # after Thanksgiving, on standard time
        ("2018-01-01T15:00", "2017-12-29T15:00"),
    ],
)
def test_the_clock_starts_at_ten_on_the_latest_full_trading_day(wall, start):
    assert start_time_ns(load_checked_settings(), utc_ns(wall)) == utc_ns(start)


def test_now_is_the_real_time():
    assert start_time_ns(load_checked_settings({"time": "now"}), 1234) == 1234


@pytest.mark.parametrize("symbol", [each.symbol for each in load_checked_settings().symbols])
def test_a_market_order_fills_on_either_side(symbol):
    harness = ExchangeHarness(empty=False)
    for side in (1, 2):
        assert harness.request("BROKER1", f"35=D|11=M|55={symbol}|54={side}|38=100|40=1", 39) == [
            "39=0",
            "39=2",
        ]


def test_the_last_symbol_of_a_long_list_trades_too():
    symbols = [{"symbol": f"S{n}", "previous_close": 30} for n in range(60)]
    harness = ExchangeHarness(empty=False, symbols=symbols)
    assert harness.request("BROKER1", "35=D|11=M|55=S59|54=1|38=100|40=1", 39, 31) == [
        "39=0",
        "39=2|31=30.01",
    ]


def test_liquidity_is_replenished_and_the_seed_decides_the_sizes():
    def sweep(harness):
        fills = harness.request(
            "BROKER1", "35=D|11=B|54=1|38=99999|40=2|44=10.10|59=3|9303=R", 32, 31
        )
        harness.wait_us(2_000_000)
        return fills

    harness = ExchangeHarness(empty=False)
    first = sweep(harness)
    assert len(first) == 1 + 5 + 2 + 1  # The ack, five levels, two away venues and the cancel.
    assert sweep(harness) == first == sweep(ExchangeHarness(empty=False))
    assert sweep(ExchangeHarness(empty=False, seed=1)) != first
