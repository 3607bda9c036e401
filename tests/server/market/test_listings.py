"""Symbols that are listed part-way through a day: by their first order, or by a changed config."""

import pytest

from bumpex.config.loader import SettingsError
from bumpex.engine.prices import BUY, SELL, parse_price
from bumpex.engine.states import HaltReason
from bumpex.feeds.reading import FeedReader
from tests.support.exchange_harness import ExchangeHarness
from tests.support.restart_harness import RestartHarness

PROFILES = ["nyse-american", "iex", "nasdaq"]
ABCD = {"symbol": "ABCD", "previous_close": "10.00"}
LADDER = {
    BUY: ["149.99", "149.98", "149.97", "149.96", "149.95"],
    SELL: ["150.01", "150.02", "150.03", "150.04", "150.05"],
}


def prices(harness, symbol, side):
    depth = harness.exchange.engine.markets[symbol].books[side].displayed_depth()
    return [level[0] for level in depth]


def assert_has_ladder(harness, symbol):
    for side, ladder in LADDER.items():
        assert prices(harness, symbol, side)[-5:] == list(map(parse_price, ladder))


def kinds_on_feed(harness, feed, symbol):
    reader = FeedReader(feed)
    readings = [each for _, packet in harness.packets[feed] for each in reader.read(packet)]
    return [each.type for each in readings if each.plain.get("symbol") == symbol]


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("member", ["BROKER1", "PILLAR1"])
def test_a_first_order_lists_its_symbol_with_the_default_liquidity(profile, member):
    harness = ExchangeHarness(profile=profile, auto_list=True, empty=False)
    assert harness.request(member, "35=D|11=A|55=ACME|44=150.00", 39) == ["39=0"]
    assert_has_ladder(harness, "ACME")
    assert harness.request(member, "35=D|11=B|55=ACME|44=150.01", 39, 31)[-1] == "39=2|31=150.01"
    bands = harness.exchange.engine.markets["ACME"].bands
    assert bands == {BUY: parse_price("165"), SELL: parse_price("135")}
    (story,) = harness.exchange.audit.explain("A")
    assert story.symbol == "ACME"


def test_every_feed_announces_the_symbol_before_its_first_use():
    harness = ExchangeHarness(profile="nasdaq", auto_list=True)
    harness.enter_orders("BROKER1", "11=A|55=ACME|44=150.00", "11=B|55=ACME|44=150.00|54=2")
    assert kinds_on_feed(harness, "xdp", "ACME") == [
        *("mapping", "clear", "status", "status", "add", "execution")
    ]
    assert kinds_on_feed(harness, "cqs", "ACME")[0] == "reference"
    trades = kinds_on_feed(harness, "cts", "ACME")
    assert (trades[0], trades[-1]) == ("reference", "trade")
    assert kinds_on_feed(harness, "itch", "ACME")[0] == "mapping"


def test_an_empty_market_gets_no_liquidity():
    harness = ExchangeHarness(auto_list=True)
    harness.enter_orders("BROKER1", "11=A|55=ACME|44=150.00")
    assert prices(harness, "ACME", BUY) == [parse_price("150")]
    assert prices(harness, "ACME", SELL) == []
    assert not harness.exchange.engine.markets["ACME"].away_quotes


@pytest.mark.parametrize(
    ("order", "why"),
    [
        ("55=ACME|40=1", "send a Limit order first"),
        ("55=acme", "its name is not"),
        ("55=ACMEACMEACME", "its name is not"),
        ("55=ACME|44=1000000", "is listed at 0.0001 to 999999"),
        ("55=ACME|44=-1", "is listed at 0.0001 to 999999"),
    ],
)
def test_an_order_that_cannot_list_its_symbol_is_told_why(order, why):
    harness = ExchangeHarness(auto_list=True, symbols=[ABCD])
    (reply,) = harness.request("BROKER1", f"35=D|11=A|{order}", 39, 58)
    assert reply.startswith("39=8") and why in reply
    assert list(harness.exchange.engine.markets) == ["ABCD"]


def test_listing_stops_at_its_limit():
    harness = ExchangeHarness(auto_list=True, auto_list_limit=2)
    harness.enter_orders("BROKER1", "11=A|55=AA", "11=B|55=BB", "11=C|55=AA")
    (reply,) = harness.request("BROKER1", "35=D|11=D|55=CC", 39, 58)
    assert reply.startswith("39=8") and "listed 2 symbols already" in reply


def test_an_options_venue_refuses_the_setting():
    with pytest.raises(SettingsError, match="auto_list lists stocks"):
        ExchangeHarness(profile="arca-options", auto_list=True)


def test_a_symbol_listed_in_a_market_wide_halt_joins_it():
    harness = ExchangeHarness(auto_list=True)
    harness.perform("circuit_breaker", level=1)
    harness.enter_orders("BROKER1", "11=A|55=ACME", "11=B|55=ACME|54=2")
    assert harness.open_orders() == {"A", "B"}
    harness.skip_to("10:15:01")
    assert harness.open_orders() == set()


def test_the_simulated_traders_join_it():
    harness = ExchangeHarness(auto_list=True, simulation={"traders": True})
    harness.send("BROKER1", "35=D|11=A|55=ACME|44=150.00")
    harness.wait(1)
    assert prices(harness, "ACME", SELL)


@pytest.mark.parametrize("profile", PROFILES)
def test_it_survives_a_restart_and_the_night(tmp_path, profile):
    harness = RestartHarness(tmp_path, profile=profile, auto_list=True, empty=False)
    harness.reconnect()
    harness.order(0, "A", 1, 100, "150.00", "ACME")
    harness.catch_up()
    harness.settings = harness.settings.model_copy(update={"auto_list": False})
    for time, days in ("10:01", 0), ("10:00", 1):
        harness.crash()
        harness.skip_to(time, days)
        harness.crash()
        harness.catch_up()
        assert_has_ladder(harness, "ACME")
        harness.check_feed_book()
    harness.stop()


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("time", ["02:00", "06:45", "10:00", "21:00"])
def test_symbols_added_to_a_directory_are_as_in_a_fresh_one(tmp_path, profile, time):
    first = RestartHarness(tmp_path, profile=profile, empty=False, symbols=[ABCD], time="01:00")
    first.skip_to(time)
    first.stop()
    plain = {"symbol": "ACME", "previous_close": "150.00"}
    ipo = {"symbol": "NEWCO", "previous_close": "20.00", "ipo": True}
    harness = RestartHarness(
        tmp_path, profile=profile, empty=False, symbols=[ABCD, plain, ipo], time=time
    )
    harness.skip_to("10:01", days=time == "21:00")
    harness.crash()
    harness.catch_up()
    markets = harness.exchange.engine.markets
    assert markets["NEWCO"].halt is HaltReason.IPO
    assert markets["ACME"].away_quotes["ARCX"].bid == parse_price("149.98")
    assert_has_ladder(harness, "ACME")
    harness.check_feed_book()
    harness.stop()
