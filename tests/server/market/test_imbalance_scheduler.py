"""Imbalance information for a long list of symbols never stands between an order and the book."""

import pytest

from bumpex.engine.commands import Enter, PublishImbalance
from bumpex.engine.market_events import ImbalanceChanged
from tests.support.exchange_harness import ExchangeHarness
from tests.support.times import START_NS

COUNT = 1000
SYMBOLS = [{"symbol": f"S{number}", "previous_close": 10} for number in range(COUNT)]
HOUR_NS = 3600 * 10**9


def with_an_moc_in_each(profile):
    harness = ExchangeHarness(profile=profile, symbols=SYMBOLS, delay_us=350)
    harness.driver.skip_to(START_NS + 4 * HOUR_NS)
    for number in range(COUNT):
        harness.send_bytes("BROKER2", order(harness, "BROKER2", number, "40=1|59=7"))
    harness.discard_output = True  # Nothing here reads the reports.
    harness.driver.drain_delay()
    return harness


def order(harness, member, number, kind):
    return harness.encode(member, f"35=D|11={number}|55=S{number}|54=1|38=100|{kind}")


@pytest.mark.parametrize(("profile", "minutes"), [("nyse-american", 0), ("nasdaq", 50)])
def test_an_order_goes_ahead_of_the_round_and_only_what_changed_is_computed(
    profile, minutes, monkeypatch
):
    harness = with_an_moc_in_each(profile)
    bus, first_round_ns = harness.exchange.bus, START_NS + 5 * HOUR_NS + minutes * 60 * 10**9
    harness.driver.skip_to(first_round_ns - 350_000)
    commands, published, computed = [], [], []
    bus.subscribe(Enter, commands.append)
    bus.subscribe(PublishImbalance, commands.append)
    bus.subscribe(ImbalanceChanged, published.append)

    harness.send_bytes("BROKER1", order(harness, "BROKER1", 0, "40=2|44=9.99"))
    harness.wait_us(350)
    assert [type(each) for each in commands] == [Enter] + [PublishImbalance] * COUNT
    assert len(published) == COUNT

    auctioneer = harness.exchange.engine.state.rules.auctioneer
    indicate = auctioneer.indicate

    def counted(market, *args, **kwargs):
        computed.append(market.symbol)
        return indicate(market, *args, **kwargs)

    monkeypatch.setattr(auctioneer, "indicate", counted)
    harness.send_bytes("BROKER1", order(harness, "BROKER1", 7, "40=2|44=9.99"))
    harness.wait_us(6_000_000)
    assert computed == ["S7"]
