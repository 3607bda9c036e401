"""On seeded days, every feed tells the same story as the engine's books and as CTS."""

from collections import Counter, defaultdict
from contextlib import suppress
from decimal import Decimal

import pytest

from bumpex.engine.prices import SIDES
from bumpex.engine.states import Phase
from bumpex.feeds.book import FeedBook
from bumpex.feeds.reading import FeedReader
from bumpex.server.control.operation import OperationRefused
from tests.support.market_data_harness import OPTIONAL_FEEDS
from tests.support.random_days import RandomDay
from tests.support.random_flows import seeds

ACTS_PER_BURST = 12


class FeedReceivers:
    def __init__(self):
        self.readers = {feed: FeedReader(feed) for feed in (*OPTIONAL_FEEDS, "cts")}
        self.books = {"itch": FeedBook(), "bbo": FeedBook()}
        self.read = defaultdict(list)

    def on_packet(self, feed, packet):
        for reading in self.readers[feed].read(packet) if feed in self.readers else ():
            self.read[feed].append(reading)
            if feed in self.books:
                self.books[feed].apply(reading)

    def check_books(self, engine):
        for symbol, market in engine.markets.items():
            for side in SIDES:
                depth = list(market.books[side].displayed_depth())
                assert self.books["itch"].levels(symbol, side) == depth
                is_quoting = not market.halt and engine.state.phase is not Phase.CLOSED
                if is_quoting and market.suspended:
                    continue  # The quote stands still until an auction is over.
                top = round_lot_top(depth, market.round_lot) if is_quoting else []
                assert self.books["bbo"].levels(symbol, side) == top
        assert not self.books["itch"].missed

    def standing_sales(self, feed, venue):
        """Each sale's symbol, shares and price, by day and id, after busts and corrections."""
        sales, prices, day = {}, {}, 0
        for each in self.read[feed]:
            values = each.plain
            day += each.type in ("start_of_day", "reset")
            day += values.get("event") == "start_of_messages"
            if each.type in ("add", "replace"):
                prices[values.get("new_order_id", values["order_id"])] = values["price"]
            key = day, values.get("trade_id", values.get("cross_id"))
            if not key[1] or values.get("venue", venue) != venue:
                continue
            if each.type == "trade_cancel":
                del sales[key]
            elif values["qty"] and values.get("printable", True):
                assert (key in sales) == (each.type == "trade_correction")
                price = values["price"] or prices[values["order_id"]]
                sales[key] = values["symbol"], values["qty"], Decimal(price)
        return sales

    def conditions(self, feed, venue):
        return [
            (each.plain["trade_id"], each.plain["conditions"])
            for each in self.read[feed]
            if each.type == "trade" and each.plain.get("venue", venue) == venue
        ]


def round_lot_top(depth, lot):
    """The best price at which the shares at that price or better make a round lot."""
    total = 0
    for price, qty in depth:
        if (total := total + qty) >= lot:
            return [(price, total - total % lot)]
    return []


def correct_a_trade(day):
    reports = day.chance.choice(day.harness.members).reports
    if fills := [report for report in reports[-200:] if int(report.get(32, 0))]:
        exec_id = int(day.chance.choice(fills)[17])
        with suppress(OperationRefused):
            day.harness.perform("correct", exec_id=exec_id, price=day.price(), qty=50)


def run_day(folder, seed, crash_chance):
    feeds = FeedReceivers()
    day = RandomDay(folder, seed, on_feed_packet=feeds.on_packet, feeds=OPTIONAL_FEEDS)
    harness = day.harness
    for _ in day.bursts():
        for _ in range(ACTS_PER_BURST):
            day.act()
            if day.chance.random() < crash_chance:
                harness.crash()
                harness.reconnect()
        harness.catch_up()
        if harness.exchange.engine.state.phase is not Phase.CLOSED:  # CTS stops at End of Day.
            day.bust_a_trade()
            correct_a_trade(day)
        harness.catch_up()
        feeds.check_books(harness.exchange.engine)
    harness.stop()
    return feeds, harness.settings.venue


@pytest.mark.parametrize("seed", [seed for seed in seeds(3) if seed % 4 != 3])
def test_the_books_and_the_sales_are_the_same_on_every_feed(tmp_path, seed):
    """Every fourth seed is an options market, which has no CTS."""
    feeds, venue = run_day(tmp_path, seed, crash_chance=0)
    sales = feeds.standing_sales("cts", venue)
    assert sales
    assert feeds.standing_sales("trades", venue) == sales
    assert feeds.standing_sales("itch", venue) == sales
    assert dict(feeds.conditions("trades", venue)[::-1]) == dict(
        feeds.conditions("cts", venue)[::-1]
    )
    references = Counter(
        (each.packet["Session"], each.plain.get("new_order_id", each.plain["order_id"]))
        for each in feeds.read["itch"]
        if each.type in ("add", "replace")
    )
    assert set(references.values()) == {1}


@pytest.mark.parametrize("seed", [2 * seed for seed in seeds(2)])
def test_the_books_stay_right_through_kills(tmp_path, seed):
    feeds, _ = run_day(tmp_path, seed, crash_chance=0.03)
    assert len({each.packet["Session"] for each in feeds.read["itch"]}) > 3
