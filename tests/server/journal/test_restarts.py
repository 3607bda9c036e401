"""Restarts in circumstances that the seeded days of test_simulation.py seldom reach."""

import msgspec
import pytest

from bumpex.engine.reasons import Cause, Reason, SelfTradeCause
from bumpex.engine.states import HaltReason
from bumpex.feeds.reading import FeedReader
from bumpex.server.control import market_operations as ops
from bumpex.server.control.restart import Restart
from bumpex.server.core.persistent_callbacks import dump_value, load_value
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.journal import Journal
from tests.support.restart_harness import RestartHarness
from tests.support.sample_settings import ONE_SYMBOL


def test_shares_swept_by_the_router_fill_once_whenever_the_kill_comes(tmp_path):
    for after_ns in range(200_000, 1_800_000, 175_000):
        harness = RestartHarness(tmp_path / str(after_ns), profile="iex", symbols=ONE_SYMBOL)
        quote = ops.SetAwayQuote(symbol="ABCD", venue="ARCX", bid="9.90", ask="10.10")
        late = ops.SetAwayManner(venue="ARCX", answer="fill", late_us=500)
        for each in (quote, late):
            each.perform(harness.exchange)
        harness.catch_up()
        harness.order(0, "routed", 1, 100, "10.10")
        harness.driver.run_until(harness.clock.time_ns + after_ns)
        harness.crash()
        harness.catch_up()
        harness.stop()
        assert harness.members[0].fills() == [("routed", "100", "10.10", "100")]


def test_a_stored_self_trade_cause_keeps_its_price_and_size():
    prevented = SelfTradeCause.from_cause(Cause(next(iter(Reason)), "why"), 10_000_000, 300)
    stored = msgspec.msgpack.decode(msgspec.msgpack.encode(dump_value(prevented)))
    loaded = load_value(stored, Cause)
    assert (loaded, loaded.price, loaded.qty) == (prevented, 10_000_000, 300)


def test_on_the_wall_clock_yesterdays_orders_are_gone_before_anyone_connects(tmp_path):
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL, time="now", date=None)
    harness.catch_up()
    harness.order(0, "day order", 1, 100, "10.00")
    harness.catch_up()
    harness.stop()
    assert harness.exchange.engine.markets["ABCD"].orders
    harness.clock.time_ns += 24 * 3600 * 10**9
    journal = Journal(harness.settings)
    exchange = Exchange(
        harness.settings, harness.clock, harness.transport, harness.start_ns, 0, journal
    )
    with exchange.operator_action():  # The live exchange does this before it listens.
        assert not exchange.engine.markets["ABCD"].orders
    exchange.close()
    journal.close()


def test_a_nasdaq_directory_with_an_ipo_starts_between_trading_days(tmp_path):
    ipo = {"symbol": "NEWCO", "previous_close": "20.00", "ipo": True}
    harness = RestartHarness(tmp_path, profile="nasdaq", symbols=[ipo], time="19:59")
    for time, days in ("21:00", 0), ("21:01", 0), ("02:01", 1):
        harness.skip_to(time, days)
        harness.crash()
        harness.wait(6)
    assert harness.exchange.engine.markets["NEWCO"].halt is HaltReason.IPO
    harness.stop()


@pytest.mark.parametrize(
    ("config", "empty"),
    [
        ({"empty": False}, True),
        ({"empty": False, "simulation": {"traders": True}}, True),
        ({"empty": True, "simulation": {"traders": True}}, True),
        ({"empty": True}, False),
    ],
)
def test_the_market_that_a_reset_chose_outlives_a_restart_and_the_night(tmp_path, config, empty):
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL, time="19:59", **config)
    harness.exchange.close()
    harness.journal.erase()
    settings = Restart(empty=empty).apply_to(harness.settings)
    harness.exchange = Exchange(
        settings, harness.clock, harness.transport, harness.start_ns, 0, harness.journal
    )
    harness.restart()
    harness.restart()
    harness.skip_to("07:01", days=1)
    harness.wait(1)
    market = harness.exchange.engine.markets["ABCD"]
    assert (not market.orders, not market.away_quotes) == (empty, empty)
    harness.stop()


def test_a_session_added_as_a_market_maker_is_one_at_once(tmp_path):
    RestartHarness(tmp_path, symbols=ONE_SYMBOL, sessions=[{"comp_id": "BROKER1"}]).stop()
    sessions = [{"comp_id": "BROKER1"}, {"comp_id": "BROKER2", "market_maker_in": ["ABCD"]}]
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL, sessions=sessions)
    harness.catch_up()
    harness.order(1, "quote", 1, 100, "10.00", t9478="Q")
    harness.catch_up()
    assert harness.members[1].reports[-1][39] == "0"
    harness.stop()


def test_the_sip_still_breaks_a_tie_by_time_after_a_restart(tmp_path):
    readings, reader = [], FeedReader("cqs")

    def on_packet(feed, packet):
        readings.extend(reader.read(packet) if feed == "cqs" else ())

    harness = RestartHarness(tmp_path, on_feed_packet=on_packet, symbols=ONE_SYMBOL)
    harness.set_away_quote(venue="XNAS", bid="9.90", ask="10.20")
    harness.set_away_quote(venue="ARCX", bid="10.00", ask="10.10")
    harness.set_away_quote(venue="XNAS", bid="10.00", ask="10.20")
    harness.catch_up()
    harness.order(0, "third", 1, 100, "10.00")
    harness.catch_up()
    harness.crash()
    assert [each.plain["nbb_venue"] for each in readings if each.type == "quote"][-1] == "ARCX"
    harness.stop()
