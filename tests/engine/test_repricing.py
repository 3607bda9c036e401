"""Corners of pricing and re-pricing that are easy to get wrong."""

from bumpex.engine.commands import AwayQuote, Cancel, Halt, Resume, SetBands
from bumpex.engine.market_events import BandsChanged, Resumed
from bumpex.engine.order_events import Accepted, Cancelled
from bumpex.engine.order_terms import CancelInstead
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.reasons import Reason
from bumpex.engine.states import HaltReason
from tests.support.engine_harness import (
    EngineHarness,
    modified,
    px,
    quote,
    quoted,
    removed,
    routed,
    shown,
    trade,
)
from tests.support.random_flows import SYMBOL


def test_an_alo_does_not_take_a_discretionary_peg_a_millionth_inside_its_limit():
    harness = EngineHarness()
    harness.set_away_quote("10.00", "10.10")
    harness.enter(SELL, 100, "10.00", Type.DISCRETIONARY_PEG)
    assert harness.enter(BUY, 100, "10.07", Type.ALO) == [
        Accepted(2, 2),
        shown(2, BUY, 100, "10.07"),
        quoted("10.07", None),
    ]


def test_an_alo_that_takes_one_offer_does_not_lock_the_next():
    harness = EngineHarness()
    harness.set_away_quote("10.00", "10.03")
    harness.enter(SELL, 100, "10.04")
    harness.enter(SELL, 100, "10.05")
    harness.enter(BUY, 200, "10.05", Type.ALO)
    assert harness.set_away_quote("10.00", "10.10") == [
        quoted("10.00", "10.10", venue="ARCX"),
        *trade(100, "10.04", taker=(3, 100), maker=(1, 0), order_id=1),
        modified(3, BUY, 100, "10.04"),
        quoted("10.04", "10.05"),
    ]


def test_an_alo_is_repriced_behind_our_offer_again_after_a_halt():
    harness = EngineHarness()
    harness.enter(SELL, 100, "10.05")
    harness.enter(BUY, 100, "10.05", Type.ALO)
    harness.submit(Halt, HaltReason.NEWS_PENDING)
    assert harness.submit(Resume) == [
        Resumed(SYMBOL),
        modified(2, BUY, 100, "10.04"),
        quoted("10.04", "10.05"),
    ]


def test_a_bid_that_a_quote_crossed_during_a_halt_is_adjusted_and_not_routed():
    harness = EngineHarness()
    harness.enter(BUY, 100, "10.05")
    harness.submit(Halt, HaltReason.NEWS_PENDING)
    harness.set_away_quote("10.00", "10.03")
    assert harness.submit(Resume) == [
        Resumed(SYMBOL),
        quoted("10.00", "10.03", venue="ARCX"),
        modified(1, BUY, 100, "10.02"),
        quoted("10.02", None),
    ]


def test_an_adjusted_bid_routes_when_the_offer_moves_and_not_when_the_bands_do():
    harness = EngineHarness()
    harness.enter(BUY, 100, "10.06")
    harness.enter(BUY, 100, "10.05")
    harness.set_away_quote("10.00", "10.03")
    harness.submit(Cancel, 1)
    bands = px("9.00"), px("11.00")
    assert harness.submit(SetBands, *bands) == [BandsChanged(SYMBOL, *bands)]
    assert harness.set_away_quote("10.00", "10.04") == [
        quoted("10.00", "10.04", venue="ARCX"),
        routed(1, BUY, 100, "10.04"),
        removed(2),
        quoted(None, None),
    ]


def test_a_market_peg_offset_past_a_dollar_works_at_a_whole_cent():
    harness = EngineHarness(close="1.00")
    harness.set_away_quote("0.9951", "1.05")
    harness.enter(SELL, 100, "0.99", Type.MARKET_PEG, offset=px("0.01"))
    assert harness.enter(BUY, 100, "1.02") == [
        Accepted(2, 2),
        *trade(100, "1.01", taker=(2, 0), maker=(1, 0)),
    ]


def test_an_order_that_refuses_repricing_is_cancelled_if_it_would_only_lock():
    harness = EngineHarness()
    harness.set_away_quote("10.00", "10.05")
    events = harness.enter(
        BUY, 100, "10.05", Type.NON_ROUTABLE, cancel_instead=CancelInstead.ALWAYS
    )
    assert events == [Accepted(1, 1), Cancelled(1, Reason.LOCKS_AWAY_QUOTE)]


def test_an_alo_that_refuses_repricing_is_cancelled_if_it_would_lock_our_offer():
    harness = EngineHarness()
    harness.enter(SELL, 100, "10.05")
    events = harness.enter(BUY, 100, "10.05", Type.ALO, cancel_instead=CancelInstead.ALWAYS)
    assert events == [Accepted(2, 2), Cancelled(2, Reason.MARKETABLE)]


def test_the_feed_reduces_a_resting_displayed_order_that_removes_liquidity():
    harness = EngineHarness()
    harness.set_away_quote("10.00", "10.10")
    harness.enter(SELL, 100, "10.02", Type.MARKET_PEG)
    harness.set_away_quote("10.10", None, venue="BATS")  # The peg waits while the market is locked.
    harness.enter(BUY, 300, "10.02")
    assert harness.set_away_quote(None, None, venue="BATS") == [
        quoted(None, None, venue="BATS"),
        *trade(100, "10.02", taker=(2, 200), maker=(1, 0)),
        modified(2, BUY, 200, "10.02", lost_place=False),
        quoted("10.02", None, bid_size=200),
    ]


def test_the_resting_part_of_a_market_order_follows_its_returned_shares_to_the_next_offer():
    harness = EngineHarness()
    harness.set_away_quote("10.00", "10.05")
    harness.enter(BUY, 150, None, Type.MARKET)
    harness.submit(AwayQuote, "BATS", quote(None, "10.06", ask_size=500))
    assert harness.return_routed_shares(1, 100) == [
        routed(2, BUY, 100, "10.06", "BATS"),
        routed(3, BUY, 50, "10.06", "BATS"),
    ]


def test_resting_orders_that_cross_at_once_match_from_the_side_that_came_later():
    harness = EngineHarness()
    harness.enter(BUY, 500, "10.01", Type.MPL)
    harness.enter(SELL, 200, "9.98", Type.MPL, min_qty=200)
    harness.enter(SELL, 100, "9.98", Type.MPL)
    harness.enter(BUY, 10, "10.01")
    assert harness.set_away_quote("9.99", "10.03") == [
        quoted("9.99", "10.03", venue="ARCX"),
        *trade(200, "10.01", taker=(2, 0), maker=(1, 300)),
        *trade(10, "10.01", taker=(3, 90), maker=(4, 0), order_id=4, trade_id=2),
        *trade(90, "10.01", taker=(3, 0), maker=(1, 210), trade_id=3),
    ]
