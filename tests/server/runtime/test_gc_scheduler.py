"""Cycles are freed between orders, and a reset does not keep the exchange that it replaced."""

import gc
import weakref
from contextlib import closing
from unittest.mock import Mock

import pytest

from bumpex.config.loader import load_settings
from bumpex.engine.commands import Recheck
from bumpex.server.runtime import gc_scheduler
from bumpex.server.runtime.feed_sender import FeedSender
from bumpex.server.runtime.live_exchange import LiveExchange
from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import NO_FEEDS
from tests.support.times import START_NS

DAY_NS = 24 * 3600 * 10**9


class Cycle:
    def __init__(self):
        self.me = self


@pytest.fixture(autouse=True)
def _collector_as_it_was():
    threshold = gc.get_threshold()
    yield
    gc.set_threshold(*threshold)
    gc.unfreeze()


def watched_harness():
    harness, watcher = ExchangeHarness(), gc_scheduler.GcScheduler()
    watcher.attach(harness.exchange.bus, harness.exchange.idle_tasks)
    watcher.start()
    gc.set_threshold(0)  # So that no pass is Python's own.
    return harness


@pytest.mark.parametrize(("spare_time", "commands"), [(True, 16), (False, 128)])
def test_a_young_cycle_goes_in_spare_time_or_else_after_so_many_commands(spare_time, commands):
    harness = watched_harness()
    cycle = weakref.ref(Cycle())
    for _ in range(commands):
        assert cycle() is not None
        harness.exchange.bus.apply(Recheck("ABCD"))
        if spare_time:
            harness.wait_us(1)
    assert cycle() is None


def test_a_new_day_frees_what_has_grown_old(monkeypatch):
    monkeypatch.setattr(gc_scheduler, "FULL_GC_GROWTH", 0)
    old = Cycle()
    harness, cycle = watched_harness(), weakref.ref(old)
    del old
    harness.driver.skip_to(harness.clock.time_ns + DAY_NS // 2)
    assert cycle() is not None
    harness.driver.skip_to(harness.clock.time_ns + DAY_NS // 2)
    assert cycle() is None


@pytest.mark.parametrize(("growth", "kept"), [(0, 0), (100, 2)])
async def test_resets_free_earlier_exchanges_once_the_heap_has_grown(monkeypatch, growth, kept):
    monkeypatch.setattr(gc_scheduler, "FULL_GC_GROWTH", growth)
    settings = load_settings({"empty": True, "feeds": NO_FEEDS})
    with (
        closing(FeedSender(settings.feeds)) as feeds,
        closing(LiveExchange(settings, feeds)) as live,
    ):
        await live.open()
        live.gc_scheduler.start()
        earlier = []
        for _ in range(2):
            earlier.append(weakref.ref(live.exchange))
            await live.reset()
        await live.stop("Done")
    assert sum(each() is not None for each in earlier) == kept


async def test_the_pass_takes_none_of_the_new_day(monkeypatch):
    settings = load_settings({"empty": True, "feeds": NO_FEEDS, "date": "2017-07-24"})
    with (
        closing(FeedSender(settings.feeds)) as feeds,
        closing(LiveExchange(settings, feeds)) as live,
    ):

        def take_an_hour():
            live.exchange.market_clock.advance_to(START_NS + DAY_NS // 24)

        monkeypatch.setattr(live, "gc_scheduler", Mock(collect_full=take_an_hour))
        await live.open()
        await live.reset(speed=0)
        shown_ns = live.exchange.market_clock.now_ns()
        await live.stop("Done")
    assert START_NS <= shown_ns < START_NS + DAY_NS // 24
