"""The exchange that a scenario runs against, with its parties and its feed listeners."""

from collections import deque
from collections.abc import Callable

from bumpex.config.fields import suggestion
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import PLAIN_KEYS, FeedReader
from bumpex.server.exchange.clocks import VirtualClock
from bumpex.server.market.calendar import instant, starting_time
from bumpex.server.scenarios.observed import MAX_UNREAD, Observed
from bumpex.server.scenarios.party import Party
from bumpex.server.scenarios.script import LAUNCH_DAY, Scenario
from bumpex.server.scenarios.virtual import VirtualExchange

Narrator = Callable[[int, str, object], None]
"""Is told the time, who or which feed, and what."""
Recorder = Callable[[Datagram], None]

UNREMARKABLE = ("heartbeat", "time_reference")


class BadStep(Exception):
    """A step that cannot be carried out as it is written."""


class Stage:
    def __init__(self, scenario: Scenario, record: Recorder | None) -> None:
        settings = scenario.settings
        self.clock = VirtualClock(0)
        self.narrate: Narrator = lambda time_ns, who, what: None
        self.parties = {
            each.comp_id: Party(each.comp_id, settings.comp_id, scenario.fix_version)
            for each in settings.sessions
            if each.comp_id.upper() in scenario.named
        }
        self._sessions = [each.comp_id for each in settings.sessions]
        self.feeds: dict[str, deque[Observed]] = {
            feed: deque(maxlen=MAX_UNREAD) for feed in PLAIN_KEYS
        }
        self._connections = list(self.parties.values())
        self._readers = {feed: FeedReader(feed) for feed in PLAIN_KEYS}
        self._record = record
        self._addresses = settings.feeds.destinations()

        start_ns = starting_time(settings, instant(LAUNCH_DAY, 0))
        self.driver = VirtualExchange(settings, self, start_ns, self.clock)
        self.exchange = self.driver.exchange
        for number, party in enumerate(self._connections):
            self.exchange.connect(number, party.name)
            self.transmit(party, party.logon(self.clock.time_ns))
        self.driver.start()

    def party(self, name: str | None, order: str | None) -> Party:
        """The party of that name, or else the one that entered that order."""
        if name is None:
            owners = [party for party in self.parties.values() if order in party.orders]
            if len(owners) == 1:
                return owners[0]
            if order is None or owners:
                raise BadStep("say which party this is about")
            raise BadStep(f"no earlier step has an order with the id {order!r}")
        party = self.parties.get(name) or self.parties.get(name.upper())
        if party is None:
            raise BadStep(f"{name!r} is not a session; {suggestion(name, self._sessions)}")
        if order is not None and order not in party.orders:
            raise BadStep(f"{party.name} has no order with the id {order!r} in an earlier step")
        return party

    def transmit(self, party: Party, data: bytes) -> None:
        self.exchange.receive(self._connections.index(party), data, self.clock.time_ns)

    def send(self, connection: int, data: bytes | None) -> None:
        party = self._connections[connection]
        for seen in party.receive(data or b"", self.clock.time_ns):
            self.narrate(seen.time_ns, party.name, seen)

    def publish(self, feed: str, packet: bytes) -> None:
        now_ns = self.clock.time_ns
        if self._record is not None:
            for address in self._addresses[feed]:
                self._record(Datagram(now_ns, address, packet))
        feed = "xdp" if feed == "xdp_a" else feed
        if feed not in self._readers:
            return
        for reading in self._readers[feed].read(packet):
            seen = Observed(now_ns, {"type": reading.type, **reading.plain})
            self.feeds[feed].append(seen)
            if reading.type not in UNREMARKABLE:
                self.narrate(now_ns, feed, seen)

    def consumed(self, connection: int, size: int) -> None:
        """A scenario's parties have no socket to hold back."""
