"""Rule 7.16E: corners of the price test that are easy to get wrong."""

from bumpex.engine.commands import AwayTrade, Halt, SetBands, SetShortSaleTest
from bumpex.engine.market_events import AwayTraded, BandsChanged, ShortSaleTestChanged
from bumpex.engine.order_events import Accepted, Replaced
from bumpex.engine.order_terms import Marking
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.states import HaltReason, ShortSaleTest
from tests.engine.bench import Bench, modified, px, quoted, routed, shown, trade
from tests.engine.flows import SYMBOL

ON, SHORT = ShortSaleTest.ACTIVATED, Marking.SHORT


def test_a_short_discretionary_peg_works_at_the_permitted_price():
    bench = Bench()
    bench.tell(SetShortSaleTest, ON)
    bench.away("10.02", "10.05")
    bench.away("9.98", None, venue="BATS")
    bench.enter(SELL, 100, "10.00", Type.DISCRETIONARY_PEG, marking=SHORT)
    bench.enter(SELL, 200, "10.02")  # It routes to the 10.02 bid, which stays the NBB.
    assert bench.enter(BUY, 200, "10.03") == [
        Accepted(3, 3),
        *trade(100, "10.02", taker=(3, 100), maker=(2, 100), order_id=2),
        *trade(100, "10.03", taker=(3, 0), maker=(1, 0), trade_id=2),
        quoted(None, None),
    ]


def test_a_short_sale_that_triggers_the_test_is_first_shown_above_the_nbb():
    bench = Bench()
    bench.enter(BUY, 100, "9.00")
    bench.away("8.99", None)
    assert bench.enter(SELL, 300, "8.95", marking=SHORT) == [
        Accepted(2, 2),
        *trade(100, "9.00", taker=(2, 200), maker=(1, 0), order_id=1),
        routed(1, SELL, 100, "8.99"),
        ShortSaleTestChanged(SYMBOL, ON, "XASE", px("9.00"), 100),
        shown(2, SELL, 100, "9.00"),
        quoted(None, "9.00"),
    ]


def test_a_bid_that_sent_shares_back_is_still_the_nbb():
    bench = Bench()
    bench.away("10.00", "10.10")
    bench.enter(SELL, 100, "10.00", marking=SHORT)
    bench.tell(SetShortSaleTest, ON)
    assert bench.send_back(1, 100) == [shown(1, SELL, 100, "10.01"), quoted(None, "10.01")]


def test_a_sale_below_the_nbb_moves_above_it_when_it_is_marked_short():
    bench = Bench()
    bench.tell(SetShortSaleTest, ON)
    bench.enter(SELL, 100, "10.02")
    bench.away("10.03", "10.10")
    assert bench.replace(1, SELL, 100, "10.02", marking=SHORT) == [
        Replaced(1, 1, 100),
        modified(1, SELL, 100, "10.04"),
        quoted(None, "10.04"),
    ]


def test_a_short_sale_that_a_band_moves_goes_above_the_nbb():
    bench = Bench()
    bench.enter(SELL, 50, "9.97", marking=SHORT)
    bench.tell(SetShortSaleTest, ON)
    bench.away("9.99", "10.10")
    bands = px("9.98"), px("11.00")
    assert bench.tell(SetBands, *bands) == [
        BandsChanged(SYMBOL, *bands),
        modified(1, SELL, 50, "10.00"),
    ]


def test_a_sale_reported_during_a_halt_triggers_the_test_at_once():
    bench = Bench()
    bench.tell(Halt, HaltReason.NEWS_PENDING)
    assert bench.tell(AwayTrade, "ARCX", px("9.00"), 100) == [
        AwayTraded(SYMBOL, "ARCX", px("9.00"), 100),
        ShortSaleTestChanged(SYMBOL, ON, "ARCX", px("9.00"), 100),
    ]
