"""Seeded days and nights of orders, auctions, halts and crashes. CRASH_DAYS=200 runs more."""

import os

import pytest

from bumpex.engine.states import Phase
from bumpex.feeds.reading import FeedReader
from bumpex.server.control.tick_pilot_data import pilot_days
from bumpex.server.journal import checkpoint, checkpointer
from bumpex.server.tick_pilot.csv_files import COLUMNS, file_chunks
from tests.support.random_days import RandomDay
from tests.support.recovering_members import check_reports, still_open

SEEDS = range(int(os.environ.get("CRASH_DAYS", 4)))
AUCTION_NBBO_SEED = 29
"""A day on which the NBBO that the pilot measures against changes during an auction."""
ACTS_PER_BURST = 20
TIMED_MESSAGES = ("heartbeat", "end_of_session", "time_reference", "imbalance")
"""A restart moves the timers of these."""


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    """Crashes fall between checkpoints, and resends cross blocks."""
    monkeypatch.setattr(checkpointer, "CHECKPOINT_BYTES", 30_000)
    monkeypatch.setattr(checkpoint, "BLOCK_MESSAGES", 8)


def is_empty(seed):
    return (seed + seed // 4) % 3 != 1


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost_or_repeated(tmp_path, seed):
    day = RandomDay(tmp_path, seed, is_empty(seed), work_ns=250_000 * ((seed // 4 + seed) % 2))
    harness, chance = day.harness, day.chance
    for adds in day.bursts():
        if adds:
            day.add_symbols_and_session()
        for _ in range(ACTS_PER_BURST):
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
        if harness.exchange.engine.state.phase is not Phase.CLOSED:
            harness.check_feed_book()
    harness.stop()
    assert harness.crashes > 5
    # An options series refuses most of these kinds, and may pass a day without a trade.
    check_reports(harness.members, alone=harness.settings.empty, must_trade=not day.is_options)
    assert not any(map(still_open, harness.members))


class FeedRecord:
    """What the feeds say, apart from what a restart sends again."""

    def __init__(self):
        self.messages = {feed: [] for feed in ("xdp", "cqs", "cts", "itch")}
        self.imbalances = {}
        self.is_restarting = False
        self._readers = {feed: FeedReader(feed) for feed in self.messages}

    def on_packet(self, feed, packet):
        for reading in self._readers[feed].read(packet) if feed in self._readers else ():
            plain = dict(reading.plain)
            if reading.type == "imbalance":
                self.imbalances[feed, plain["symbol"]] = plain
            if reading.type not in TIMED_MESSAGES and not self.is_restarting:
                if feed == "cts":
                    plain.pop("trade_id", None)  # An Away Market's follow the sequence numbers.
                if feed == "itch":  # Each session has reference numbers of its own.
                    plain = {key: plain[key] for key in plain if not key.endswith("order_id")}
                self.messages[feed].append((reading.type, plain))


def play(folder, seed, never_stops):
    """Returns all that the day shows: its books, reports, feeds and pilot data."""
    feeds = FeedRecord()
    day = RandomDay(folder, seed, is_empty(seed), 0, never_stops, feeds.on_packet)
    harness, books = day.harness, []
    for adds in day.bursts():
        for _ in range(ACTS_PER_BURST):
            day.act()
        day.bust_a_trade()
        quiet_ns = harness.clock.time_ns + 1_200_000_000
        harness.driver.run_until(quiet_ns)
        harness.driver.drain_delay()
        if day.chance.random() < 0.3:  # A clean stop, instead of a kill.
            for member in harness.members:
                harness.disconnect(member.comp_id)
            harness.driver.drain_delay()
            if not never_stops:
                harness.exchange.stop("The exchange is shutting down")
        feeds.is_restarting = True
        if adds:
            day.add_symbols_and_session()
        elif not never_stops:
            harness.crash()
        harness.reconnect()
        harness.driver.run_until(quiet_ns + 50_000_000)
        feeds.is_restarting = False
        books.append(harness.book_snapshot())
    shown = {"books": books, "last imbalances": sorted(feeds.imbalances.items()), **feeds.messages}
    for member in harness.members:
        shown[member.comp_id] = [
            [(tag, value) for tag, value in report.pairs if tag not in (9, 10, 34, 52)]
            for report in member.reports
        ]
    for date, pilot_day in pilot_days(harness.exchange).items():
        for name in COLUMNS:
            shown[date, name] = b"".join(file_chunks(pilot_day, name)).splitlines()
    harness.stop()
    return shown


@pytest.mark.parametrize("seed", sorted({*SEEDS, AUCTION_NBBO_SEED}))
def test_it_shows_the_same_as_an_exchange_that_never_stopped(tmp_path, seed):
    restarted, steady = (play(tmp_path / str(each), seed, each) for each in (False, True))
    assert restarted.keys() == steady.keys()
    for name in steady:
        for index, pair in enumerate(zip(restarted[name], steady[name], strict=False)):
            assert pair[0] == pair[1], (name, index)
        assert len(restarted[name]) == len(steady[name]), name
