"""What the profile picks at start."""

from bumpex.server.control import market_operations as ops
from tests.support.exchange_harness import ExchangeHarness


def test_the_delayed_paths_are_those_of_the_profile():
    harness = ExchangeHarness(profile="iex")
    harness.request("BROKER1", "35=D|11=B1|54=1|38=100|40=2|44=10.00")
    paths = {path.name: path for path in harness.exchange.delay.paths.values()}
    assert list(paths) == [
        "from_member",
        "to_member",
        "to_book",
        "from_book",
        "to_proprietary_feed",
    ]
    assert all(path.count and path.target_ns == 350_000 for path in paths.values())


def test_nyse_american_has_no_router_before_its_book():
    assert ExchangeHarness().exchange.router is None


def test_shares_that_a_venue_never_answers_for_end_with_the_day():
    harness = ExchangeHarness(profile="iex")
    harness.set_away_quote(bid="10.00", ask="10.05")
    ops.SetAwayManner(venue="ARCX", late_us=1_000_000).perform(harness.exchange)
    assert harness.request("BROKER1", "35=D|11=B1|54=1|38=100|40=2|44=10.05", 150) == ["150=0"]
    while harness.exchange.step_toward(harness.clock.time_ns + 24 * 3600 * 10**9):
        pass
    harness.wait_us(2_000_000)
    assert harness.receive_fields("BROKER1", 150, 14) == ["150=3|14=0"]
    assert not harness.exchange.router.orders
