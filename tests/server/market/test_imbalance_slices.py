"""Imbalance information for a long list of symbols never stands between an order and the book."""

import pytest

from bumpex.engine.commands import Enter, PublishImbalance
from bumpex.engine.market_events import ImbalanceChanged
from tests.support.virtual_exchange import START_NS, Bench

COUNT = 1000
SYMBOLS = [{"symbol": f"S{number}", "previous_close": 10} for number in range(COUNT)]
HOUR_NS = 3600 * 10**9


def with_an_moc_in_each(profile):
    bench = Bench(profile=profile, symbols=SYMBOLS, delay_us=350, comp_id="XASE")
    bench.driver.skip_to(START_NS + 4 * HOUR_NS)
    for number in range(COUNT):
        bench.exchange.receive(2, order(bench, 2, number, "40=1|59=7"), bench.clock.time_ns)
    bench.send = lambda connection, data: None  # Nothing here reads the reports.
    bench.driver.drain_delay()
    return bench


def order(bench, member, number, kind):
    return bench.encode(member, f"35=D|11={number}|55=S{number}|54=1|38=100|{kind}")


@pytest.mark.parametrize(("profile", "minutes"), [("nyse-american", 0), ("nasdaq", 50)])
def test_an_order_goes_ahead_of_the_round_and_only_what_changed_is_computed(
    profile, minutes, monkeypatch
):
    bench = with_an_moc_in_each(profile)
    bus, first_round_ns = bench.exchange.bus, START_NS + 5 * HOUR_NS + minutes * 60 * 10**9
    bench.driver.skip_to(first_round_ns - 350_000)
    commands, published, computed = [], [], []
    bus.subscribe(Enter, commands.append)
    bus.subscribe(PublishImbalance, commands.append)
    bus.subscribe(ImbalanceChanged, published.append)

    bench.exchange.receive(1, order(bench, 1, 0, "40=2|44=9.99"), bench.clock.time_ns)
    bench.wait_us(350)
    assert [type(each) for each in commands] == [Enter] + [PublishImbalance] * COUNT
    assert len(published) == COUNT

    auctioneer = bench.exchange.engine.state.rules.auctioneer
    indicate = auctioneer.indicate

    def counted(market, *args, **kwargs):
        computed.append(market.symbol)
        return indicate(market, *args, **kwargs)

    monkeypatch.setattr(auctioneer, "indicate", counted)
    bench.exchange.receive(1, order(bench, 1, 7, "40=2|44=9.99"), bench.clock.time_ns)
    bench.wait_us(6_000_000)
    assert computed == ["S7"]
