"""The simulated traders, on an exchange in virtual time."""

import statistics
from itertools import pairwise
from math import log
from random import Random

import msgspec
import pytest

from bumpex.config.loader import SettingsError
from bumpex.engine.commands import Enter
from bumpex.engine.market_events import AuctionPrint, AwayTraded, Halted, QuoteChanged, Traded
from bumpex.engine.order_events import Rejected
from bumpex.engine.prices import BUY, SELL
from bumpex.server.control import market_operations
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.traders import SetTraders, StopTraders, traders_view
from bumpex.server.core.delay_line import DelayPath
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.core.order_refs import is_simulated_trader_order
from bumpex.server.market.traders.fair_value import FairValue
from bumpex.server.market.traders.traders import SimulatedTraders
from tests.support.exchange_harness import ExchangeHarness
from tests.support.times import START_NS

SECOND_US = 1_000_000
HOUR_NS = 3600 * 10**9


def market_with(symbols=("ABCD",), settings=None, **trader_settings):
    simulation = {"traders": True, "symbols": symbols, **trader_settings}
    return ExchangeHarness(simulation=simulation, **(settings or {}))


def collect(harness, *kinds):
    """Returns a list that collects these commands and events from here on."""
    events = []
    for kind in kinds:
        harness.exchange.bus.subscribe(kind, events.append)
    return events


def perform(harness, operation):
    operation.perform(harness.exchange)
    harness.driver.drain_delay()


def test_the_seed_decides_every_byte():
    def packets(seed):
        harness = market_with(("ABCD", "AWAY"), {"seed": seed}, rate=20)
        harness.wait_us(2 * SECOND_US)
        return dict(harness.packets)

    assert packets(1) == packets(1) != packets(2)


@pytest.mark.parametrize(
    "profile", ["nyse-american", "nyse-american-2026", "iex", "nasdaq", "arca-options"]
)
def test_every_symbol_has_an_uncrossed_market_and_trades(profile):
    harness = market_with((), {"profile": profile, "empty": False}, rate=10, take_percent=40)
    trades, refused = collect(harness, Traded), collect(harness, Rejected)
    markets = harness.exchange.engine.markets
    for _ in range(10):
        harness.wait_us(SECOND_US / 4)
        harness.driver.drain_delay()
        assert all(each.nbbo[BUY] < each.nbbo[SELL] for each in markets.values())
    underlyings = {each.security.underlying for each in markets.values()}
    assert {trade.symbol for trade in trades} == markets.keys() - underlyings
    assert refused == []
    assert all(is_simulated_trader_order(ref) for each in markets.values() for ref in each.orders)


def test_the_rate_is_met_and_open_orders_are_bounded():
    harness = market_with(rate=400, depth=5, volatility=30)
    market = harness.exchange.engine.markets["ABCD"]
    for _ in range(50):
        harness.wait_us(SECOND_US / 10)
        assert len(market.orders) <= 2 * 2 * 5
    assert abs(traders_view(harness.exchange).turns - 2000) < 4 * 2000**0.5  # The count is Poisson.


def test_their_orders_take_the_delay():
    harness = ExchangeHarness()
    times = []
    harness.exchange.bus.subscribe(Enter, lambda command: times.append(harness.now_us))
    started_us = harness.now_us
    perform(harness, SetTraders(symbols=["ABCD"], rate=0.001))
    assert set(times) == {started_us + 350}
    logons = 2
    assert harness.exchange.delay.paths[DelayPath.FROM_MEMBER].count == logons + len(times)


def test_a_member_trades_with_them():
    harness = market_with()
    fills = harness.request("BROKER1", "35=D|11=M|54=1|38=100|40=1", 39)
    assert (fills[0], fills[-1]) == ("39=0", "39=2")


def test_a_change_keeps_the_other_settings_and_a_stop_clears_the_book():
    harness = market_with(("ABCD", "WXYZ"), rate=7)
    markets = harness.exchange.engine.markets
    perform(harness, SetTraders(symbols="wxyz", venues=["EDGX"]))
    view = traders_view(harness.exchange)
    assert (view.symbols, view.rate, markets["ABCD"].orders) == (["WXYZ"], 7, {})
    assert [venue for venue, each in markets["WXYZ"].away_quotes.items() if each.bid] == ["EDGX"]
    perform(harness, StopTraders())
    later = collect(harness, Enter, QuoteChanged)
    harness.wait_us(5 * SECOND_US)
    assert (later, markets["WXYZ"].orders, traders_view(harness.exchange).open_orders) == (
        [],
        {},
        0,
    )


def test_names_that_are_not_known_are_refused():
    with pytest.raises(
        OperationRefused, match=r"symbols: 'ABCE' is not traded here; did you mean 'ABCD'"
    ):
        perform(ExchangeHarness(), SetTraders(symbols=["ABCE"]))
    with pytest.raises(OperationRefused, match="venues: 'ARCA' is not a known venue"):
        perform(ExchangeHarness(), SetTraders(venues=["ARCA"]))
    with pytest.raises(SettingsError, match=r"simulation\.symbols: ABCE is not listed"):
        market_with(["ABCE"])


def test_a_paused_clock_stops_them():
    harness = market_with(rate=100)
    harness.exchange.market_clock.set_speed(0)
    harness.wait_us(SECOND_US)
    turns = traders_view(harness.exchange).turns
    harness.wait_us(SECOND_US)
    assert traders_view(harness.exchange).turns == turns


def test_a_fast_clock_costs_no_more_turns_and_prices_stay_inside_the_bands():
    harness = market_with(rate=50, volatility=100)
    market = harness.exchange.engine.markets["ABCD"]
    prices, halts = [], collect(harness, Halted)

    def on_trade(trade):
        prices.append(trade.price)
        assert market.bands[SELL] <= trade.price <= market.bands[BUY]

    harness.exchange.bus.subscribe(Traded, on_trade)
    harness.exchange.bus.subscribe(AwayTraded, on_trade)
    harness.exchange.market_clock.set_speed(1000)
    harness.wait_us(10 * SECOND_US)
    assert traders_view(harness.exchange).turns < 600
    assert max(prices) > 1.1 * min(prices)
    assert halts == []


@pytest.mark.parametrize(
    ("profile", "symbol", "auctions"),
    [
        ("nyse-american", "ABCD", ["closing", "core_open"]),
        ("nasdaq", "ABCD", ["closing", "core_open"]),
        ("arca-options", "ABCD-C10", ["core_open"]),
    ],
)
def test_a_jump_of_a_day_trades_in_its_auctions_and_takes_few_turns(profile, symbol, auctions):
    harness = market_with([symbol], {"profile": profile})
    prints = collect(harness, AuctionPrint)
    harness.driver.skip_to(START_NS + 24 * HOUR_NS)
    assert [each.auction.value for each in prints if each.symbol == symbol and each.qty] == auctions
    assert traders_view(harness.exchange).turns < 100  # 13 hours at the rate would be 234,000.


def test_a_halt_is_silent_and_its_auction_trades():
    harness = market_with(rate=50)
    entered = collect(harness, Enter)
    perform(harness, market_operations.HaltSymbol(symbol="ABCD"))
    buy, sell = (e.terms for e in entered if e.terms.instructions.firm == "SIMA" and e.terms.limit)
    events = collect(harness, Traded, AwayTraded, QuoteChanged, Enter)
    harness.wait_us(2 * SECOND_US)
    assert events == []
    prints = collect(harness, AuctionPrint)
    perform(harness, market_operations.ResumeSymbol(symbol="ABCD"))
    harness.wait_us(2 * SECOND_US)
    assert prints[0].qty >= min(buy.qty, sell.qty) > 0
    assert {type(each) for each in events} == {Traded, AwayTraded, QuoteChanged, Enter}


def test_they_lock_no_quote_that_a_user_set():
    harness = market_with(rate=100, volatility=100)
    market = harness.exchange.engine.markets["ABCD"]
    perform(
        harness,
        market_operations.SetAwayQuote(symbol="ABCD", venue="EDGX", bid="9.99", ask="10.01"),
    )
    for _ in range(100):
        harness.wait_us(SECOND_US / 20)
        assert not market.locked_or_crossed


def test_the_random_walk_has_the_volatility_that_was_asked_for():
    harness = ExchangeHarness(luld={"automatic": False})
    value = FairValue(harness.exchange.engine.markets["WXYZ"], Random(0), 0)
    prices = []
    for second in range(1, 4001):
        value.advance(second * 10**9, 3)
        prices.append(value.price)
    each_second = statistics.stdev(log(b / a) for a, b in pairwise(prices))
    assert each_second * 23_400**0.5 == pytest.approx(0.03, rel=0.05)


def test_after_a_restart_they_restore_their_orders_and_their_settings():
    harness = ExchangeHarness()
    exchange, market = harness.exchange, harness.exchange.engine.markets["WXYZ"]
    perform(harness, SetTraders(symbols=["WXYZ"], rate=30))
    before = exchange.simulation.traders
    records = {
        key: msgspec.msgpack.decode(msgspec.msgpack.encode(value))
        for key, value in before.persistent_components["traders"].changes()
    }
    assert not before.persistent_components["traders"].changes()
    resting = set(market.orders)

    after = SimulatedTraders(
        exchange.settings,
        exchange.bus,
        exchange.engine,
        exchange.scheduler,
        exchange.delay,
        harness.clock,
        exchange.simulation.away,
        exchange.simulation.liquidity,
    )
    exchange.simulation.traders = exchange.run_loop.agents = after
    after.persistent_components["traders"].restore(records)
    after.persistent_components["traders"].resume()
    view = traders_view(exchange)
    assert (view.symbols, view.rate, view.open_orders) == (["WXYZ"], 30, len(resting))
    entered = collect(harness, Enter)
    harness.wait_us(SECOND_US)
    assert entered and max(each.ref for each in entered) < min(resting)
    perform(harness, StopTraders())
    assert market.orders == {}


def test_a_venue_in_the_config_is_checked_too():
    with pytest.raises(SettingsError, match=r"simulation\.venues: 'ARCA' is not a known venue"):
        market_with(venues=["ARCA"])


def test_a_start_lets_other_work_in_between_its_symbols():
    harness = ExchangeHarness()
    exchange, start = harness.exchange, SetTraders(symbols=["ABCD", "WXYZ", "AWAY"], rate=0.001)
    markets, quoted = exchange.engine.markets, []

    def other_work():
        quoted.extend(symbol for symbol in start.symbols if markets[symbol].away_quotes)

    start.perform(exchange)
    exchange.delay.work_queue.enqueue(PathMonitor("other", 0), harness.clock.now_ns(), other_work)
    assert start.is_in_progress(exchange)
    harness.driver.drain_delay()
    assert (quoted, start.is_in_progress(exchange)) == (["ABCD"], False)
    assert all(markets[symbol].orders for symbol in start.symbols)
