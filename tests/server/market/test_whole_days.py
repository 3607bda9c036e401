"""Whatever members and the operator do around the auctions, the day's accounts add up."""

import contextlib
import os
import random
from collections import Counter

import pytest

from bumpex.engine.market_events import AuctionPrint, Traded
from bumpex.engine.order_events import Filled, Liquidity
from bumpex.engine.prices import BUY, SELL, SIDES, parse_price
from bumpex.engine.trading.matching import can_match
from bumpex.engine.trading.validation import is_live
from bumpex.feeds.book import FeedBook
from bumpex.feeds.reading import FeedReader
from bumpex.server.control import market_operations as ops
from tests.support.exchange_harness import BROKERS, ExchangeHarness
from tests.support.random_requests import (
    AUCTION_ORDER_TAGS,
    AUCTION_SYMBOLS,
    CONTINUOUS_ORDER_TAGS,
    WEIGHTED_AUCTION_SYMBOLS,
)
from tests.support.times import SECOND_NS, START_NS

MIDNIGHT_NS = START_NS + 14 * 3600 * SECOND_NS
# Requests come in bursts, each across a moment at which the rules change.
MOMENTS = "06:45:00 07:00:00 08:30:00 09:29:55 09:30:00 11:00:00 11:05:00 11:15:00 15:50:00"
MOMENTS += " 15:55:00 16:00:00 17:00:00"


class RandomDay:
    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        auctions = {
            "processing_us": chance.choice([0, 2000, 300_000]),
            "nyse": {"extensions": seed % 2 == 1},
        }
        self.harness = harness = ExchangeHarness(symbols=AUCTION_SYMBOLS, auctions=auctions)
        self.orders, self.cl_ord_ids, self.events = [], [], []
        self.feed, self.reader, self.cross_volume = FeedBook(), FeedReader("xdp"), 0
        for kind in (Filled, Traded, AuctionPrint):
            harness.exchange.bus.subscribe(kind, self.events.append)
        # The harness starts at 10:00, so the whole day is the next one.
        harness.driver.skip_to(MIDNIGHT_NS + 6 * 3600 * SECOND_NS)
        for member in BROKERS:
            harness.receive(member)

    def price(self, low=-6, high=6):
        far = self.chance.choice([-110, 110]) if self.chance.random() < 0.05 else 0
        return f"{(1000 + far + self.chance.randint(low, high)) / 100:.2f}"

    def operate(self, symbol):
        chance = self.chance
        where = {"symbol": symbol, "venue": chance.choice(["ARCX", "XNYS"])}
        answer, late_us = chance.choice(["fill", "part_fill", "reject"]), chance.choice([0, 90_000])
        choices = [
            *[ops.SetAwayQuote(**where, bid=self.price(-6, 1), ask=self.price(-1, 6))] * 8,
            ops.ReportAwayTrade(**where, price=self.price()),
            ops.SetAwayManner(venue=where["venue"], answer=answer, late_us=late_us),
            ops.HaltSymbol(symbol=symbol),
            ops.HaltSymbol(symbol=symbol, reason=chance.choice(["luld_pause", "ipo"])),
            *[ops.ResumeSymbol(symbol=symbol, force=chance.random() < 0.3)] * 5,
            ops.SetShortSaleRestriction(symbol=symbol, on=chance.random() < 0.5),
            ops.SetPriceBands(symbol=symbol, lower="9.96", upper="10.04"),
        ]
        if chance.random() < 0.01:
            choices = [ops.TripCircuitBreaker(level=chance.choice([1, 1, 2, 3]))]
        with contextlib.suppress(ops.OperationRefused):
            chance.choice(choices).perform(self.harness.exchange)

    def request(self, symbol):
        chance, number = self.chance, str(len(self.cl_ord_ids))
        member, side, head = chance.choice(BROKERS), chance.choice("11225"), f"35=D|11={number}"
        if chance.random() < 0.35 and self.orders:
            old, member, symbol, side = chance.choice(self.orders[-20:])
            head = f"35={chance.choice('FGG')}|11={number}|41={old}"
        kind = chance.choice(chance.choice([CONTINUOUS_ORDER_TAGS, AUCTION_ORDER_TAGS]))
        terms = f"|38={chance.choice([30, 100, 250, 600])}|{kind}"
        terms += "" if kind.startswith("40=1") else f"|44={self.price()}"
        text = f"{head}|55={symbol}|54={side}" + ("" if "35=F" in head else terms)
        self.harness.send(member, text)
        self.orders.append((number, member, symbol, side))
        self.cl_ord_ids.append(number)

    def burst(self, moment):
        hours, minutes, seconds = map(int, moment.split(":"))
        at_ns = MIDNIGHT_NS + (3600 * hours + 60 * minutes + seconds) * SECOND_NS
        for start_ns in (at_ns - SECOND_NS, at_ns - 3_000_000):
            self.harness.driver.skip_to(start_ns)
            for _ in range(30):
                self.harness.wait_us(self.chance.choice([0, 100, 500]))
                act = self.operate if self.chance.random() < 0.25 else self.request
                act(self.chance.choice(WEIGHTED_AUCTION_SYMBOLS))
            self.harness.driver.drain_delay()
            self.check_books()
        self.harness.driver.skip_to(at_ns + SECOND_NS)
        self.check_books()

    def check_books(self):
        self.harness.driver.drain_delay()
        for _, packet in self.harness.packets.pop("xdp", ()):
            for reading in self.reader.read(packet):
                self.feed.apply(reading)
                self.cross_volume += reading.plain["qty"] if reading.type == "cross" else 0
        for symbol, market in self.harness.exchange.engine.markets.items():
            for side in SIDES:
                assert self.feed.levels(symbol, side) == list(market.books[side].displayed_depth())
            for order in market.orders.values():
                check_order(market, order)
            if not market.suspended:
                check_nothing_can_trade(market)


def check_order(market, order):
    """Its shares are on the book, or away, or it has a reason to wait."""
    booked = sum(entry.qty for entry in (order.entry, order.reserve) if entry)
    if order in market.held_orders:
        assert not booked
        assert not is_live(market, order)
    elif booked or order.type_rules.joins_auctions:
        waits = order.is_withdrawn or order.instructions.directed is not None
        assert booked == order.local_qty or (waits and not booked)


def check_nothing_can_trade(market):
    def unrestricted_entries(side):
        return [
            entry
            for entry in market.books[side].ranked()
            if entry.order.type_rules.joins_auctions and not entry.order.instructions.min_qty
        ]

    for bid in unrestricted_entries(BUY)[:3]:
        for ask in unrestricted_entries(SELL)[:3]:
            maker, taker = sorted((bid, ask), key=lambda entry: entry.working_time)
            if bid.working_price >= ask.working_price:
                assert not can_match(market, taker.order, maker, maker.working_price)


def check_shares(day, reports):
    """The members' local fills add up to the printed volume at each price, on each side."""
    printed = Counter()
    for event in day.events:
        if isinstance(event, Traded | AuctionPrint):
            printed[event.price] += event.qty
    for buying in (True, False):
        reported = Counter()
        for report in reports:
            here = int(report.get(32) or 0) and not report.get(58, "").startswith("Routed")
            if here and (report[54] == "1") == buying:
                reported[parse_price(report[31])] += int(report[32])
        assert reported == +printed
    fills = [e for e in day.events if isinstance(e, Filled) and e.liquidity is Liquidity.AUCTION]
    assert sum(fill.qty for fill in fills) == 2 * day.cross_volume > 0
    for report in (m for m in reports if m[35] == "8" and m[39] in "01256E"):
        assert int(report[14]) + int(report[151]) == int(report[38])


@pytest.mark.parametrize("seed", range(int(os.environ.get("AUCTION_DAYS", 8))))
def test_a_random_day(seed):
    day = RandomDay(seed)
    for moment in MOMENTS.split():
        day.burst(moment)
    harness = day.harness
    harness.driver.skip_to(MIDNIGHT_NS + 21 * 3600 * SECOND_NS)
    day.check_books()

    reports = [message for member in BROKERS for message in harness.receive(member)]
    answers = [
        m[11] for m in reports if m[35] == "9" or m[150] in "058" or (m[150] == "4" and 41 in m)
    ]
    assert sorted(answers) == sorted(day.cl_ord_ids)
    check_shares(day, reports)
    assert not harness.exchange.order_entry.registry.by_ref
    assert harness.exchange.engine.state.open_orders == 0
