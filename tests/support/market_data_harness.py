"""An engine and the exchange's market data adapter, without FIX, in virtual time."""

from collections import defaultdict

from bumpex.config.loader import load_settings
from bumpex.engine import commands
from bumpex.engine.engine import Engine
from bumpex.engine.order_terms import Instructions, Terms
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import Phase
from bumpex.feeds.reading import FeedReader
from bumpex.feeds.xdp.products import XDP_FEEDS
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.core.delay_line import NEVER, DelayLine, DelayPath
from bumpex.server.core.event_bus import EventBus
from bumpex.server.exchange.market_data import MarketData
from tests.support.publisher_harness import NOW

DELAY_NS = 350_000
OPTIONAL_FEEDS = {
    "itch": "239.255.35.5:35005",
    "bbo": "239.255.35.11:35011",
    "trades": "239.255.35.12:35012",
}
"""Settings that switch on the feeds which the default profile has off."""


def in_core_session(**feeds):
    harness = MarketDataHarness(load_settings({"feeds": feeds}))
    harness.start_day()
    return harness


class MarketDataHarness:
    def __init__(self, settings, engine=None):
        self.settings = settings
        self.clock = VirtualClock(NOW)
        self.engine = engine or Engine(settings.engine_rules())
        self.bus = EventBus(self.engine, NOW)
        self.delay = DelayLine(self.clock, {DelayPath.TO_PROPRIETARY_FEED: DELAY_NS}, 0)
        self.market_data = MarketData(settings, self.bus, self.engine, self.delay, self.clock, self)
        self.persistent = self.market_data.persistent_components["feeds"]
        self.records = {}
        """What a journal would hold of the feeds' state."""
        self.packets = defaultdict(list)
        self.sent = []
        """Every packet in order, as (time in ns, channel, bytes)."""
        self.last_ref = 0

    def publish(self, channel, packet):
        self.packets[channel].append(packet)
        self.sent.append((self.clock.time_ns, channel, packet))

    def start_day(self):
        self.apply(commands.StartDay(self.settings.securities()))
        self.apply(commands.SetPhase(Phase.CORE))

    def order(self, side, qty, price, symbol="ABCD", drain=True):
        self.last_ref += 1
        terms = Terms(symbol, side, qty, px(price), Instructions("BRKA"))
        self.apply(commands.Enter(symbol, self.last_ref, terms), drain)
        return self.last_ref

    def apply(self, command, drain=True):
        self.bus.apply(command)
        self.drain_delay() if drain else self.flush()

    def flush(self):
        for key, value in self.persistent.changes():
            self.records[key] = value
            if value is None:
                del self.records[key]
        self.market_data.flush()

    def step(self):
        """Advances to the next item in the delay, and releases it."""
        self.clock.time_ns = max(self.clock.time_ns, self.delay.due_ns)
        if not self.delay.send_queue.release_one():
            self.delay.work_queue.release_one()
        self.flush()

    def run_for(self, duration_ns):
        end_ns = self.clock.time_ns + duration_ns
        while self.delay.due_ns <= end_ns:
            self.step()
        self.clock.time_ns = end_ns

    def drain_delay(self):
        self.flush()
        while self.delay.due_ns != NEVER:
            self.step()

    def run_heartbeat_timer(self, times=1):
        for _ in range(times):
            self.market_data.on_second()
            self.drain_delay()

    def read(self, channel):
        feed = channel.partition("_")[0]
        reader = FeedReader(feed)
        if channel != feed and feed in XDP_FEEDS:
            for packet in self.packets[feed][:8]:  # These hold the symbol index mappings.
                reader.read(packet)
        return [reading for packet in self.packets[channel] for reading in reader.read(packet)]
