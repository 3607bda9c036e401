"""Restarts in circumstances that the seeded days of test_simulation.py seldom reach."""

import msgspec

from bumpex.engine.reasons import Cause, Reason, SelfTradeCause
from bumpex.server.control import market_operations as ops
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
