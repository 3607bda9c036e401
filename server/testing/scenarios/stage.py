"""A scenario's parties and feed listeners, joined to the exchange that it runs against."""

from collections.abc import Callable
from functools import partial

from bumpex.config.fields import suggestion
from bumpex.initiator import FixMessage
from bumpex.server.control.server_view import SessionView
from bumpex.server.core.delay import NEVER
from bumpex.server.testing.scenarios.feeds import MAIN_FEEDS, UNREMARKABLE, Feeds
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.scenario import Scenario
from bumpex.server.testing.scenarios.steps import LogOn
from bumpex.server.testing.scenarios.transcript import Transcript
from bumpex.server.testing.scenarios.venue import BadStep, Venue

Casting = Callable[[SessionView, Transcript], Party | None]
"""Gives a session to somebody other than the script."""


class Stage:
    def __init__(
        self, scenario: Scenario, venue: Venue, transcript: Transcript, cast: Casting | None = None
    ) -> None:
        self.venue = venue
        self.parties: dict[str, Party] = {}
        self.feeds = Feeds(())
        self._scenario, self._transcript, self._cast = scenario, transcript, cast

    def open(self) -> None:
        """Only the sessions that the steps name log on, unless their first step does that."""
        scenario, told = self._scenario, MAIN_FEEDS if self._transcript.narrate else []
        self.parties, self.feeds = {}, Feeds([*scenario.feeds, *told])
        self.venue.open(self)
        self.parties = {
            seat.comp_id: self._party(seat)
            for seat in self.venue.sessions
            if seat.comp_id.upper() in scenario.named
        }
        early = [each for each in self.parties.values() if not scenario.logs_on_itself(each.name)]
        # The firm's own client may take its time, and the others should not idle meanwhile.
        for party in sorted(early, key=lambda each: each.is_scripted):
            party.take(LogOn(by=party.name))
        self.venue.start(lambda: all(each.line.logged_on or each.unread for each in early))
        for party in early:
            if party.unread and not party.line.logged_on:
                raise BadStep(f"{party.name} could not log on: {party.unread[0]}")

    def party(self, name: str | None, order: str | None) -> Party:
        """The party of that name, or else the one that entered that order."""
        if name is None:
            owners = [party for party in self.parties.values() if order in party.orders]
            if len(owners) == 1:
                return owners[0]
            if order is None or owners:
                raise BadStep("say which party this is about")
            raise BadStep(f"no earlier step has an order with the id {order!r}")
        alike = (each for each in self.parties.values() if each.name.upper() == name.upper())
        party = self.parties.get(name) or next(alike, None)
        if party is None:
            names = [seat.comp_id for seat in self.venue.sessions]
            raise BadStep(f"{name!r} is not a session; {suggestion(name, names)}")
        if order is not None and order not in party.orders:
            raise BadStep(f"{party.name} has no order with the id {order!r} in an earlier step")
        return party

    def send(self, connection: int, data: bytes | None) -> None:
        for party in self.parties.values():
            if party.line.connection == connection:
                party.line.receive(data)

    def publish(self, feed: str, packet: bytes) -> None:
        for name, seen in self.feeds.hear(feed, packet, self.venue.now_ns()):
            if name in MAIN_FEEDS and seen.values["type"] not in UNREMARKABLE:
                self._transcript.tell(name, seen)

    def consumed(self, connection: int, size: int) -> None:
        """A scenario's parties have no socket to hold back."""

    def next_wake_ns(self) -> int:
        return min([party.next_wake_ns() for party in self.parties.values()], default=NEVER)

    def wake(self) -> None:
        for party in self.parties.values():
            party.wake()

    def catch_up(self) -> None:
        for party in self.parties.values():
            party.catch_up()

    def _party(self, seat: SessionView) -> Party:
        party = self._cast(seat, self._transcript) if self._cast else None
        if party is None:
            options = self._scenario.options_of(seat.comp_id)
            party = Party(seat, options, self.venue, self._transcript)
        if seat.drop_copy:
            party.name_copy = partial(_copied_order, self)
        return party


def _copied_order(stage: Stage, message: FixMessage) -> str | None:
    source = stage.parties.get(message.get(50, ""))
    for party in [source] if source else stage.parties.values():
        if known := party.orders.get(message.get(11, "")):
            return known.name
    return None
