"""The pilot's data in a data directory. The crash simulation compares whole days of it."""

import csv

from bumpex.server.control.tick_pilot_data import read_pilot_file
from tests.support.restart_harness import RestartHarness

TICK = {"symbol": "TICK", "previous_close": "10.00", "pilot_group": 1}


def rows(harness, name, *columns):
    text = b"".join(read_pilot_file(harness.exchange, name, None).chunks).decode()
    return [tuple(row[each] for each in columns) for row in csv.DictReader(text.splitlines())]


def trade(harness, name, qty=100, symbol="TICK"):
    harness.catch_up()
    harness.order(0, f"sell {name}", 2, qty, "10.00", symbol)
    harness.order(1, name, 1, qty, "10.00", symbol)
    harness.catch_up()


def test_an_order_and_its_realized_spread_are_followed_across_restarts(tmp_path):
    harness = RestartHarness(tmp_path, symbols=[TICK])
    harness.set_away_quote("TICK", bid="9.90", ask="10.20")
    harness.catch_up()
    harness.order(0, "rests", 2, 300, "10.00", "TICK")
    harness.catch_up()
    harness.crash()
    harness.catch_up()
    harness.order(1, "takes", 1, 300, "10.00", "TICK")
    harness.catch_up()
    harness.crash()
    harness.skip_to("10:06")
    harness.crash()
    # Five minutes on the midpoint is 10.05, and a realized spread is twice the distance from it.
    assert rows(harness, "b1", "order_type", "executed_here_shares", "avg_realized_spread") == [
        ("marketable_limit", "300", "-0.10"),
        ("inside_quote", "300", "0.10"),
    ]
    assert rows(harness, "b2", "cl_ord_id", "shares") == [("takes", "300")]
    harness.stop()


def test_a_sum_beyond_64_bits_is_stored(tmp_path):
    harness = RestartHarness(tmp_path, symbols=[TICK])
    trade(harness, "first")
    (day,) = harness.exchange.pilot.days(harness.clock.time_ns).values()
    for quality in day.stocks["TICK"].quality.values():
        quality.at_quote_ns.add(6 * 3600 * 10**9, 5_000_000)
    trade(harness, "second")
    before = rows(harness, "b1", "avg_at_quote_ns")
    harness.crash()
    assert rows(harness, "b1", "avg_at_quote_ns") == before
    harness.stop()


def test_records_that_their_file_has_lost_count_as_omitted(tmp_path):
    harness = RestartHarness(tmp_path, symbols=[TICK])
    trade(harness, "kept")
    trade(harness, "lost")
    (path,) = (tmp_path / "tick-pilot").iterdir()
    path.write_bytes(path.read_bytes()[:-5])
    harness.crash()
    trade(harness, "later")
    assert rows(harness, "b2", "cl_ord_id") == [("kept",), ("later",)]
    assert read_pilot_file(harness.exchange, "b2", None).omitted == 1
    harness.stop()


def test_a_day_that_is_no_longer_kept_leaves_nothing_behind(tmp_path):
    harness = RestartHarness(tmp_path, symbols=[TICK], pilot={"days_kept": 1})
    trade(harness, "monday")
    harness.skip_to("10:00", days=1)
    trade(harness, "tuesday")
    harness.crash()
    assert list(map(str, harness.exchange.pilot.days(harness.clock.time_ns))) == ["2017-07-25"]
    assert [each.name for each in (tmp_path / "tick-pilot").iterdir()] == ["2017-07-25-b2.rows"]
    harness.stop()


def test_a_pilot_symbol_added_to_the_config_joins_the_day(tmp_path):
    harness = RestartHarness(tmp_path, symbols=[TICK])
    trade(harness, "first")
    harness.stop()
    members = harness.members
    harness = RestartHarness(tmp_path, symbols=[TICK, TICK | {"symbol": "MORE"}])
    harness.members = members
    trade(harness, "second", symbol="MORE")
    assert rows(harness, "b2", "symbol") == [("TICK",), ("MORE",)]
    harness.stop()
