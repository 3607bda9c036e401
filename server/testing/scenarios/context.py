"""Holds a running scenario's parties and feed queues, and routes the exchange's output to them."""

from collections.abc import Callable
from functools import partial

from bumpex.config.field_types import suggest_choice
from bumpex.initiator import FixMessage
from bumpex.server.control.server_view import SessionView
from bumpex.server.core.delay_line import NEVER
from bumpex.server.testing.scenarios.binary_party import BinaryParty
from bumpex.server.testing.scenarios.deliveries import DeliveryTracker
from bumpex.server.testing.scenarios.feed_queues import HOUSEKEEPING_TYPES, MAIN_FEEDS, FeedQueues
from bumpex.server.testing.scenarios.fix_party import FixParty
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.scenario import Scenario
from bumpex.server.testing.scenarios.steps import LogonStep
from bumpex.server.testing.scenarios.transcript import ScenarioTranscript
from bumpex.server.testing.scenarios.venue import BadStep, ScenarioVenue

PartyFactory = Callable[[SessionView, ScenarioTranscript], Party | None]
"""Creates the party for a session that an external client plays, or returns None to script it."""


class ScenarioContext:
    def __init__(
        self,
        scenario: Scenario,
        venue: ScenarioVenue,
        transcript: ScenarioTranscript,
        party_factory: PartyFactory | None = None,
    ) -> None:
        self.venue = venue
        self.parties: dict[str, Party] = {}
        self.feeds = FeedQueues((), scenario.window)
        self.deliveries = DeliveryTracker(venue, scenario.settings.fix.max_message_bytes)
        self._scenario, self._transcript, self._party_factory = scenario, transcript, party_factory

    def open(self) -> None:
        """Opens the venue and logs on each party named in the steps, unless its first step does."""
        scenario, traced_feeds = self._scenario, MAIN_FEEDS if self._transcript.trace else []
        self.parties, self.feeds = (
            {},
            FeedQueues([*sorted(scenario.summary.feeds), *traced_feeds], scenario.window),
        )
        self.deliveries = DeliveryTracker(self.venue, scenario.settings.fix.max_message_bytes)
        named = [
            e for e in self.venue.sessions if e.comp_id.upper() in scenario.summary.party_names
        ]
        # A binary party logs in, and then opens its streams.
        self.venue.open(self, 2 if any(each.dialect == "binary" for each in named) else 1)
        self.parties = {session.comp_id: self._create_party(session) for session in named}
        auto_logon = [
            each for each in self.parties.values() if not scenario.has_explicit_logon(each.name)
        ]
        # External clients go first: they may be slow, and scripted sessions should not sit idle.
        for party in sorted(auto_logon, key=lambda each: each.is_scripted):
            party.execute_step(LogonStep(by=party.name))
        self.venue.await_logons(
            lambda: all(each.connection.session.logged_on or each.unread for each in auto_logon)
        )
        for party in auto_logon:
            if party.unread and not party.connection.session.logged_on:
                raise BadStep(f"{party.name} could not log on: {next(iter(party.unread))}")

    def find_party(self, name: str | None, order: str | None) -> Party:
        """Finds a party by name or, without a name, as the owner of `order`."""
        if name is None:
            owners = [party for party in self.parties.values() if order in party.orders]
            if len(owners) == 1:
                return owners[0]
            if order is None or owners:
                raise BadStep("say which party this is about")
            raise BadStep(f"no earlier step has an order with the id {order!r}")
        matching = (each for each in self.parties.values() if each.name.upper() == name.upper())
        party = self.parties.get(name) or next(matching, None)
        if party is None:
            names = [session.comp_id for session in self.venue.sessions]
            raise BadStep(f"{name!r} is not a session; {suggest_choice(name, names)}")
        if order is not None and order not in party.orders:
            raise BadStep(f"{party.name} has no order with the id {order!r} in an earlier step")
        return party

    def send(self, connection: int, data: bytes | None) -> None:
        for party in self.parties.values():
            if party.connection.connection_id == connection:
                party.connection.receive(data)

    def on_read(self, data: bytes) -> None:
        self.deliveries.on_read(data)

    def publish(self, feed: str, packet: bytes) -> None:
        for name, received in self.feeds.on_packet(feed, packet, self.venue.now_ns()):
            if name in MAIN_FEEDS and received.values["type"] not in HOUSEKEEPING_TYPES:
                self._transcript.trace_event(name, received)

    def consumed(self, connection: int, size: int) -> None:
        """Does nothing, because scenario parties need no flow control."""

    def next_wake_ns(self) -> int:
        return min([party.next_wake_ns() for party in self.parties.values()], default=NEVER)

    def wake(self) -> None:
        for party in self.parties.values():
            party.wake()

    def poll(self) -> None:
        for party in self.parties.values():
            party.poll()

    def _create_party(self, session: SessionView) -> Party:
        party = self._party_factory(session, self._transcript) if self._party_factory else None
        if party is None:
            options = self._scenario.party_options(session.comp_id)
            kind = BinaryParty if session.dialect == "binary" else FixParty
            party = kind(session, options, self.venue, self._transcript, self._scenario.window)
        if session.drop_copy:
            party.find_copied_order = partial(_find_copied_order, self)
        return party


def _find_copied_order(context: ScenarioContext, message: FixMessage) -> str | None:
    source = context.parties.get(message.get(50, ""))
    for party in [source] if source else context.parties.values():
        if order := party.orders.get(message.get(11, "")):
            return order.name
    return None
