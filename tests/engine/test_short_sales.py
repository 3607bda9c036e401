"""Rule 7.16E: corners of the price test that are easy to get wrong."""

from bumpex.engine.commands import AwayTrade, Halt, SetBands, SetShortSaleTest
from bumpex.engine.market_events import AwayTraded, BandsChanged, ShortSaleTestChanged
from bumpex.engine.order_events import Accepted, Replaced
from bumpex.engine.order_terms import Marking
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.states import HaltReason, ShortSaleTest
from tests.support.engine_harness import EngineHarness, modified, px, quoted, routed, shown, trade
from tests.support.random_flows import SYMBOL

ON, SHORT = ShortSaleTest.ACTIVATED, Marking.SHORT


def test_a_short_discretionary_peg_works_at_the_permitted_price():
    harness = EngineHarness()
    harness.submit(SetShortSaleTest, ON)
    harness.set_away_quote("10.02", "10.05")
    harness.set_away_quote("9.98", None, venue="BATS")
    harness.enter(SELL, 100, "10.00", Type.DISCRETIONARY_PEG, marking=SHORT)
    harness.enter(SELL, 200, "10.02")  # It routes to the 10.02 bid, which stays the NBB.
    assert harness.enter(BUY, 200, "10.03") == [
        Accepted(3, 3),
        *trade(100, "10.02", taker=(3, 100), maker=(2, 100), order_id=2),
        *trade(100, "10.03", taker=(3, 0), maker=(1, 0), trade_id=2),
        quoted(None, None),
    ]


def test_a_short_sale_that_triggers_the_test_is_first_shown_above_the_nbb():
    harness = EngineHarness()
    harness.enter(BUY, 100, "9.00")
    harness.set_away_quote("8.99", None)
    assert harness.enter(SELL, 300, "8.95", marking=SHORT) == [
        Accepted(2, 2),
        *trade(100, "9.00", taker=(2, 200), maker=(1, 0), order_id=1),
        routed(1, SELL, 100, "8.99"),
        ShortSaleTestChanged(SYMBOL, ON, "XASE", px("9.00"), 100),
        shown(2, SELL, 100, "9.00"),
        quoted(None, "9.00"),
    ]


def test_an_away_bid_that_returned_routed_shares_is_still_the_nbb():
    harness = EngineHarness()
    harness.set_away_quote("10.00", "10.10")
    harness.enter(SELL, 100, "10.00", marking=SHORT)
    harness.submit(SetShortSaleTest, ON)
    assert harness.return_routed_shares(1, 100) == [
        shown(1, SELL, 100, "10.01"),
        quoted(None, "10.01"),
    ]


def test_a_sale_below_the_nbb_moves_above_it_when_it_is_marked_short():
    harness = EngineHarness()
    harness.submit(SetShortSaleTest, ON)
    harness.enter(SELL, 100, "10.02")
    harness.set_away_quote("10.03", "10.10")
    assert harness.replace(1, SELL, 100, "10.02", marking=SHORT) == [
        Replaced(1, 1, 100),
        modified(1, SELL, 100, "10.04"),
        quoted(None, "10.04"),
    ]


def test_a_short_sale_that_a_band_moves_goes_above_the_nbb():
    harness = EngineHarness()
    harness.enter(SELL, 50, "9.97", marking=SHORT)
    harness.submit(SetShortSaleTest, ON)
    harness.set_away_quote("9.99", "10.10")
    bands = px("9.98"), px("11.00")
    assert harness.submit(SetBands, *bands) == [
        BandsChanged(SYMBOL, *bands),
        modified(1, SELL, 50, "10.00"),
    ]


def test_a_sale_reported_during_a_halt_triggers_the_test_at_once():
    harness = EngineHarness()
    harness.submit(Halt, HaltReason.NEWS_PENDING)
    assert harness.submit(AwayTrade, "ARCX", px("9.00"), 100) == [
        AwayTraded(SYMBOL, "ARCX", px("9.00"), 100),
        ShortSaleTestChanged(SYMBOL, ON, "ARCX", px("9.00"), 100),
    ]
