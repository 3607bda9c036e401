"""The exchange harness with a data directory, so that it can be killed and restarted.

Its members run a real session layer, which recovers what a kill or a lost connection costs them.
"""

from contextlib import suppress

from bumpex.engine.prices import SIDES
from bumpex.feeds.book import FeedBook
from bumpex.feeds.reading import FeedReader
from bumpex.server.core.delay_line import NEVER
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.journal import Journal
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange
from tests.support.exchange_harness import ExchangeHarness
from tests.support.recovering_members import RecoveringMember


class SimulatedKill(Exception):
    pass


class JournaledExchange(VirtualExchange):
    """It opens the data directory, and starts at the clock's time instead of a round trip early."""

    def __init__(self, settings, transport, start_ns, clock):
        self.journal = Journal(settings)
        self.exchange = Exchange(settings, clock, transport, start_ns, 0, self.journal)
        self.exchange.market_clock.advance_to(clock.time_ns)
        self.clock, self.leg_ns = clock, settings.site_delay_us * 1000
        self.next_client_wake_ns = lambda: NEVER
        self.skips_idle_feed = False


class RestartHarness(ExchangeHarness):
    def __init__(self, folder, work_ns=0, on_feed_packet=None, **settings):
        """Each command takes `work_ns`, so that work can fall behind as it does in a live run."""
        self.work_ns, self.crashes, self.on_feed_packet = work_ns, 0, on_feed_packet
        self.feed_book, self._feed_reader = FeedBook(), FeedReader("xdp")
        super().__init__(data_dir=folder, **settings)
        self.members = [RecoveringMember(number, self.settings.comp_id) for number in (1, 2)]

    def start(self, logged_on=()):
        """Nobody is logged on until `reconnect`."""
        self.connections.clear()
        self.driver = JournaledExchange(self.settings, self.transport, self.start_ns, self.clock)
        self.exchange, self.journal = self.driver.exchange, self.driver.journal
        self.exchange.bus.command_observers.insert(0, self._spend_work_time)

    def stop(self):
        self.exchange.close()
        self.journal.close()

    def restart(self):
        self.stop()
        self.start()
        self.crashes += 1

    def crash(self):
        """Kills and restarts it. What is in the delay is lost, and the books must not be."""
        before = self.book_snapshot()
        self.restart()
        assert self.book_snapshot() == before

    def crash_before_commit(self):
        """Kills it when its next slice of work is done and not yet stored, and restarts it."""

        def die():
            raise SimulatedKill

        self.journal._change_sources.append(("the last", die))
        with suppress(SimulatedKill):
            self.wait_us(2000)
        self.restart()

    def book_snapshot(self):
        """Returns each symbol's open orders, its held orders, and its two queues."""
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

    def check_feed_book(self):
        for symbol, market in self.exchange.engine.markets.items():
            for side in SIDES:
                depth = list(market.books[side].displayed_depth())
                assert self.feed_book.levels(symbol, side) == depth

    def reconnect(self):
        """Logs on each member that has no connection, and waits for the answers."""
        if absent := [each for each in self.members if each.comp_id not in self.connections]:
            for member in absent:
                self.connect(member.comp_id)
                member.log_on(self.clock.time_ns)
            self.flush_members()
            self.driver.run_until(self.clock.time_ns + 2 * self.driver.leg_ns)

    def catch_up(self):
        """Reconnects the members, and waits until they have been resent what they missed."""
        self.reconnect()
        for _ in range(3):  # A long resend comes in slices.
            self.wait_us(5000)
            self.driver.drain_delay()

    def flush_members(self):
        """Sends what the connected members have queued."""
        for comp_id in self.connections:
            if data := self._member(comp_id).take_output():
                self.send_bytes(comp_id, data)

    def send_fields(self, member_index, msg_type, fields):
        self.members[member_index].send(msg_type, fields, self.clock.time_ns)
        self.flush_members()

    def order(self, member_index, cl_ord_id, side, qty, price, symbol="ABCD", **tags):
        """Sends a Limit order. `t111=100` adds tag 111."""
        fields = {11: cl_ord_id, 21: 1, 55: symbol, 54: side, 38: qty, 40: 2, 44: price}
        fields |= {int(tag[1:]): value for tag, value in tags.items()}
        self.send_fields(member_index, "D", fields)

    def disconnect(self, comp_id):
        if comp_id in self.connections:
            super().disconnect(comp_id)

    def on_fix_output(self, connection, data):
        comp_id = self.comp_ids.get(connection)
        if self.connections.get(comp_id) == connection:  # A dropped connection delivers nothing.
            assert data is not None, "the exchange hung up"
            self._member(comp_id).receive(data, self.clock.time_ns)
            self.flush_members()

    def on_packet(self, feed, packet):
        if self.on_feed_packet is not None:
            self.on_feed_packet(feed, packet)
        for reading in self._feed_reader.read(packet) if feed == "xdp" else ():
            self.feed_book.apply(reading)

    def _member(self, comp_id):
        return next(member for member in self.members if member.comp_id == comp_id)

    def _spend_work_time(self, command, events):
        self.clock.time_ns += self.work_ns
