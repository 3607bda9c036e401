"""Seeded days of orders, auctions, halts, disconnects and crashes. CRASH_DAYS=200 runs more."""

import os
from contextlib import suppress
from random import Random

import pytest

from bumpex.server.control import market_operations as ops
from bumpex.server.journal import checkpoint, message_store
from tests.support.random_requests import (
    AUCTION_ORDER_TAGS,
    AUCTION_SYMBOLS,
    CONTINUOUS_ORDER_TAGS,
    WEIGHTED_AUCTION_SYMBOLS,
)
from tests.support.recovering_members import check_reports, still_open
from tests.support.restart_harness import RestartHarness
from tests.support.times import SECOND_NS, market_time_ns

MOMENTS = ("07:00:00", "09:30:00", "11:00:00", "11:05:00", "15:50:00", "15:55:00", "16:00:00")
PROFILES = ("nyse-american", "iex", "nasdaq", "arca-options")
SERIES = [
    {"symbol": "AWAY", "previous_close": "10.00", "listing_market": "XNYS"},
    {
        "symbol": "ABCD",
        "previous_close": "10.00",
        "option": {
            "underlying": "AWAY",
            "kind": "call",
            "strike": "5",
            "increments": "all_pennies",
        },
    },
]
DAYS = int(os.environ.get("CRASH_DAYS", 4))


@pytest.fixture(autouse=True)
def small_steps(monkeypatch):
    """Small thresholds make crashes fall inside checkpoints, and resends cross blocks."""
    monkeypatch.setattr(checkpoint, "CHECKPOINT_FROM_RECORDS", 100)
    monkeypatch.setattr(checkpoint, "MAX_BACKLOG_RECORDS", 200)
    monkeypatch.setattr(checkpoint, "STEP_RECORDS", 8)
    monkeypatch.setattr(checkpoint, "COMMIT_ROWS", 2)
    monkeypatch.setattr(message_store, "BLOCK_MESSAGES", 8)
    monkeypatch.setattr(message_store, "MAX_BACKLOG_MESSAGES", 12)


class RandomDay:
    def __init__(self, folder, seed, empty=True, work_ns=0):
        self.chance = chance = Random(seed)
        self.is_options = (profile := PROFILES[seed % 4]) == "arca-options"
        auctions = {"processing_us": chance.choice([0, 2000, 3_000_000])}
        if profile == "nyse-american":
            auctions |= {"nyse": {"extensions": chance.random() < 0.5}}
        elif profile == "nasdaq":
            auctions |= {"imbalance_every_s": 300}
        pilot = {"symbol": "TICKC", "previous_close": "10.00", "pilot_control": True}
        self.symbols = (
            ["ABCD", "ABCD", "AWAY"] if self.is_options else [*WEIGHTED_AUCTION_SYMBOLS, "TICKC"]
        )
        self.harness = RestartHarness(
            folder,
            work_ns,
            time="06:00:00",
            profile=profile,
            symbols=SERIES if self.is_options else [*AUCTION_SYMBOLS, pilot],
            auctions=auctions,
            empty=empty,
        )

    def price(self, low=-6, high=6):
        return f"{(1000 + self.chance.randint(low, high)) / 100:.2f}"

    def act(self):
        chance, harness, symbol = self.chance, self.harness, self.chance.choice(self.symbols)
        if chance.random() < 0.25:
            with suppress(ops.OperationRefused):
                self.operation(symbol).perform(harness.exchange)
        else:
            kinds = chance.choice([CONTINUOUS_ORDER_TAGS, AUCTION_ORDER_TAGS, ["40=2"]])
            member = chance.choice(harness.members)
            member.send_random_request(chance, symbol, kinds, self.price(), harness.clock.time_ns)
            harness.flush_members()
        harness.driver.run_until(harness.clock.time_ns + chance.choice([0, 100_000, 500_000]))

    def operation(self, symbol):
        chance = self.chance
        venues = ["OPRA"] if self.is_options and symbol == "ABCD" else ["ARCX", "XNYS"]
        where = {"symbol": symbol, "venue": chance.choice(venues)}
        answer, late_us = chance.choice(["fill", "part_fill", "reject"]), chance.choice([0, 4000])
        if chance.random() < 0.01:
            return ops.TripCircuitBreaker(level=chance.choice([1, 2]))
        return chance.choice(
            [
                *[ops.SetAwayQuote(**where, bid=self.price(-6, 1), ask=self.price(-1, 6))] * 8,
                *[ops.ReportAwayTrade(**where, price=self.price(-1, 1))] * 2,
                ops.SetAwayManner(venue=where["venue"], answer=answer, late_us=late_us),
                ops.HaltSymbol(symbol=symbol, reason=chance.choice(["luld_pause", "regulatory"])),
                *[ops.ResumeSymbol(symbol=symbol, force=chance.random() < 0.3)] * 4,
                ops.SteerOpening(symbol=symbol, action=chance.choice(["delay", "force", "force"])),
                ops.SetShortSaleRestriction(symbol=symbol, on=chance.random() < 0.5),
                ops.SetPriceBands(symbol=symbol, lower="9.96", upper="10.04"),
            ]
        )

    def bursts(self):
        """Yields just before each moment, twice, and then runs into the next morning."""
        harness = self.harness
        for moment in MOMENTS:
            at_ns = market_time_ns(moment)
            for start_ns in (at_ns - 3 * SECOND_NS, at_ns - 3_000_000):
                harness.reconnect()
                harness.driver.skip_to(start_ns)
                yield
        harness.reconnect()
        harness.skip_to("07:00", days=1)
        harness.catch_up()
        harness.stop()


@pytest.mark.parametrize("seed", range(DAYS))
@pytest.mark.parametrize("work_ns", [0, 250_000])
def test_nothing_is_lost_or_repeated(tmp_path, seed, work_ns):
    day = RandomDay(tmp_path, seed, (seed + seed // 4) % 3 != 1, work_ns)
    harness, chance = day.harness, day.chance
    for _ in day.bursts():
        for _ in range(30):
            day.act()
            if (roll := chance.random()) < 0.03:
                harness.crash()
            elif roll < 0.05:
                harness.crash_before_commit()
            elif roll < 0.08:
                harness.disconnect(chance.choice(harness.members).comp_id)
            if chance.random() < 0.5:
                harness.reconnect()
        harness.catch_up()
        harness.check_feed_book()
    assert harness.crashes > 5
    # An options series refuses most of these kinds, and may pass a day without a trade.
    check_reports(harness.members, alone=harness.settings.empty, must_trade=not day.is_options)
    assert [still_open(member) for member in harness.members] == [{}, {}]


@pytest.mark.parametrize("seed", range(DAYS))
def test_restarts_change_no_report(tmp_path, seed):
    def reports(restarting):
        day = RandomDay(tmp_path / str(restarting), seed)
        harness = day.harness
        for _ in day.bursts():
            for _ in range(30):
                day.act()
            quiet_ns = harness.clock.time_ns + 1_500_000_000
            harness.driver.run_until(quiet_ns)
            harness.driver.drain_delay()
            if restarting:
                harness.crash()
                harness.reconnect()
            harness.driver.run_until(quiet_ns + 50_000_000)
        return [
            [(t, v) for t, v in m.pairs if t not in (9, 10, 34, 52)]
            for each in harness.members
            for m in each.reports
        ]

    for restarted, steady in zip(reports(True), reports(False), strict=True):
        assert restarted == steady
