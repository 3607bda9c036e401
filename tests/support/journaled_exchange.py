"""A whole exchange with a data directory, in virtual time, whose process can die at any moment."""

from contextlib import suppress
from itertools import count

from bumpex.engine.prices import SIDES
from bumpex.feeds.reading import FeedReader
from bumpex.feeds.xdp.book import FeedBook
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.core.delay_line import NEVER
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.journal import Journal
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange
from tests.support.recovering_members import Member
from tests.support.virtual_exchange import START_NS


class Killed(Exception):
    pass


class Driver(VirtualExchange):
    def __init__(self, exchange, clock):
        self.exchange, self.clock, self.leg_ns = (
            exchange,
            clock,
            exchange.settings.site_delay_us * 1000,
        )
        self.members_wake_ns = lambda: NEVER


class World:
    def __init__(self, folder, start_ns=START_NS, work_ns=0, **given):
        """With `work_ns` each command takes time, so that work falls behind as it can live."""
        self.work_ns = work_ns
        self.settings = load_checked_settings({"empty": True, "data_dir": folder}, given)
        self.clock, self.start_ns = VirtualClock(start_ns), start_ns
        self.members = [Member(number, self.settings.comp_id) for number in (1, 2)]
        self.numbers, self.lines = count(1), {}
        self.feed, self.reader = FeedBook(), FeedReader("xdp")
        self.crashes = 0
        self.start()

    def start(self):
        self.lines.clear()
        self.journal = Journal(self.settings)
        self.exchange = Exchange(self.settings, self.clock, self, self.start_ns, 0, self.journal)
        self.exchange.market_clock.advance_to(self.clock.time_ns)  # The driver needs them to agree.
        self.exchange.bus.command_observers.insert(0, self.take_time)
        self.driver = Driver(self.exchange, self.clock)

    def take_time(self, command, events):
        self.clock.time_ns += self.work_ns

    def stop(self):
        self.exchange.close()
        self.journal.close()

    def crash(self):
        """All that is in the delay is lost, either way. The books are not."""
        before = self.standing()
        self.stop()
        self.start()
        self.crashes += 1
        assert self.standing() == before

    def crash_while_working(self):
        """It dies with a slice of work done, and not yet stored."""

        def die():
            raise Killed

        self.journal._parts.append(("the last", die))
        with suppress(Killed):
            self.driver.run_until(self.clock.time_ns + 2_000_000)
        self.stop()
        self.start()
        self.crashes += 1

    def standing(self):
        return {
            symbol: (
                {ref: (o.order_id, o.leaves, o.routed_qty) for ref, o in market.orders.items()},
                [order.ref for order in market.held_orders],
                [
                    [(e.order.ref, e.qty, e.working_price) for e in market.books[s].ranked()]
                    for s in SIDES
                ],
            )
            for symbol, market in self.exchange.engine.markets.items()
        }

    def connect(self):
        """Those that have no line log on again, and wait for the answer."""
        if absent := [member for member in self.members if member not in self.lines.values()]:
            for member in absent:
                self.lines[number := next(self.numbers)] = member
                self.exchange.connect(number, "test")
                member.log_on(self.clock.time_ns)
            self.transmit()
            self.driver.run_until(self.clock.time_ns + 2 * self.driver.leg_ns)

    def drop_line(self, member):
        for number in [number for number, each in self.lines.items() if each is member]:
            del self.lines[number]
            self.exchange.disconnect(number)

    def transmit(self):
        for number, member in self.lines.items():
            if data := member.output():
                self.exchange.receive(number, data, self.clock.time_ns)

    def settle(self):
        self.connect()
        for _ in range(3):  # A long resend comes in slices.
            self.driver.run_until(self.clock.time_ns + 5_000_000)
            self.driver.drain_delay()

    def check_feed(self):
        for symbol, market in self.exchange.engine.markets.items():
            for side in SIDES:
                assert self.feed.levels(symbol, side) == list(market.books[side].displayed_depth())

    def send(self, connection, data):
        if (member := self.lines.get(connection)) is not None:
            assert data is not None, "the exchange hung up"
            member.hear(data, self.clock.time_ns)
            self.transmit()

    def publish(self, feed, packet):
        for reading in self.reader.read(packet) if feed == "xdp" else ():
            self.feed.apply(reading)

    def consumed(self, connection, size):
        pass
