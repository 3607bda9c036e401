"""CTS: trades, trade cancels and trading statuses."""

from itertools import pairwise
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.engine import market_events as events
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import HaltReason, Phase, ShortSaleTest
from bumpex.feeds.cta import bust_window
from tests.support.publisher_harness import NOW, OPENING, PublisherHarness

UPDATES = "ConsolidatedHighLowLast ParticipantOpenHighLowLast"


def own_trade(trade_id, price, qty=100, **flags):
    return events.Traded("ABCD", trade_id, px(price), qty, None, **flags)


def away_trade(price, qty=100, **flags):
    return events.AwayTraded("ABCD", "ARCX", px(price), qty, **flags)


def bust(trade_id):
    return events.TradeBusted("ABCD", trade_id)


def test_sale_conditions():
    assert PublisherHarness("cts").wire(
        "ParticipantID SaleCondition TradeThroughExempt TradeVolume",
        own_trade(1, "10"),
        own_trade(2, "10", exempt=True),
        away_trade("10", 99, sweep=True),
        events.PhaseChanged(Phase.LATE),
        own_trade(3, "10"),
    ) == [
        ("A", "    ", "0", 100_000_000),
        ("A", "    ", "1", 100_000_000),
        ("P", " F I", "1", 99_000_000),
        ("A", "  T ", "0", 100_000_000),
    ]


def test_each_trade_says_which_prices_it_set():
    assert PublisherHarness("cts").wire(
        UPDATES,
        own_trade(1, "12", 99),
        away_trade("10.00"),
        own_trade(2, "10.05"),
        away_trade("10.02"),
        own_trade(3, "10.01"),
        own_trade(4, "9.99"),
        own_trade(5, "10.05"),
        events.PhaseChanged(Phase.LATE),
        own_trade(6, "13"),
    ) == [tuple(pair) for pair in ("AA", "GK", "EK", "DE", "DF", "FF", "DD", "AA")]


def test_a_cancel_repeats_the_trade_and_later_trades_build_on_the_restated_day():
    feed = PublisherHarness("cts")
    feed.read(
        own_trade(1, "10.00"), own_trade(2, "10.50", 300, sweep=True), away_trade("10.10", 200)
    )
    (cancel,) = feed.read(bust(2))
    assert cancel.plain == {
        "symbol": "ABCD",
        "venue": "XASE",
        "qty": 300,
        "price": "10.50",
        "trade_id": 2,
        "conditions": ["sweep"],
        "exempt": True,
        "short_sale": "off",
        "last": "10.10",
        "high": "10.10",
        "low": "10.00",
        "volume": 300,
    }
    assert feed.wire(UPDATES, own_trade(3, "10.20")) == [("E", "E")]


def test_a_trade_that_is_unknown_already_cancelled_or_yesterdays_has_no_cancel():
    feed = PublisherHarness("cts")
    feed.read(own_trade(1, "10"), *OPENING, own_trade(2, "10"), bust(2))
    assert feed.read(bust(1), bust(2), bust(3)) == []


def test_the_latest_100_000_trades_can_be_cancelled():
    feed, price = PublisherHarness("cts"), px("10")
    for trade_id in range(100_001):
        feed.publisher.publish([events.Traded("ABCD", trade_id, price, 100, None)], NOW)
    feed.packets()
    assert feed.wire("OriginalReferenceNumber ConsVolume", bust(0), bust(1)) == [(1, 10**13)]


def test_trading_status():
    assert PublisherHarness("cts").wire(
        "ParticipantID SecurityStatus HaltReason LastPrice ShortSaleRestriction",
        events.Halted("DEAR", HaltReason.CIRCUIT_BREAKER_2),
        events.ShortSaleTestChanged("DEAR", ShortSaleTest.ACTIVATED),
        events.Resumed("DEAR"),
    ) == [("T", "2", "2", 585_000_000, " "), ("T", "E", " ", 0, "A"), ("T", "3", " ", 0, "E")]


def test_limit_states():
    sides = [BUY, BUY, SELL, BUY, None, SELL, None]
    readings = PublisherHarness("cts").read(
        *[events.LimitStateChanged("ABCD", side) for side in sides]
    )
    assert [(r.fields["LULDIndicator"], r.plain["side"]) for r in readings] == [
        *[("C", "buy"), ("J", "sell"), ("I", "buy")],
        *[("D", None), ("E", "sell"), ("F", None)],
    ]


def expected_stats(prefix, trades):
    prices = [trade.price for trade in trades if trade.qty >= 100]
    moves = [after - before for before, after in pairwise([px("10.00"), *prices])]
    rose = [move > 0 for move in moves if move]
    tick = " " if not rose else ("21" if moves[-1] else "43")[rose[-1]]
    figures = {
        "Last": prices[-1] if prices else px("10.00"),
        "High": max(prices, default=0),
        "Low": min(prices, default=0),
        "Volume": sum(trade.qty for trade in trades) * 10**6,
        "Tick": tick,
    }
    if prefix == "Part":
        figures["Open"] = prices[0] if prices else 0
    return {prefix + name: value for name, value in figures.items()}


STEP = st.tuples(
    st.sampled_from(["ours", "ours", "away", "bust"]),
    st.sampled_from(["10.00", "10.01", "10.02", "10.03"]),
    st.sampled_from([50, 100, 200]),
    st.integers(1, 3),
)


@settings(max_examples=200)
@given(st.lists(STEP, min_size=15, max_size=40))
def test_a_cancel_restates_the_whole_day_exactly_however_small_the_window(steps):
    feed, unbusted, sent = PublisherHarness("cts"), [], []
    with patch.object(bust_window, "BUST_WINDOW_TRADES", 3):
        for trade_id, (action, price, qty, age) in enumerate(steps):
            if action != "bust":
                trade = (
                    own_trade(trade_id, price, qty) if action == "ours" else away_trade(price, qty)
                )
                feed.packets(trade)
                unbusted.append(trade)
                sent += [trade] * (action == "ours")
            elif age <= len(sent) and sent[-age] in unbusted:
                unbusted.remove(sent[-age])
                (cancel,) = feed.read(bust(sent[-age].trade_id))
                own = [trade for trade in unbusted if isinstance(trade, events.Traded)]
                expected = expected_stats("Cons", unbusted) | expected_stats("Part", own)
                assert {name: cancel.fields[name] for name in expected} == expected
