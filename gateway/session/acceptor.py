"""The FIX acceptor as a state machine: bytes and the time go in, bytes and a deadline come out."""

from collections.abc import Iterable

from bumpex.gateway.dictionary.validation import validator_for
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.connection import Connection, Venue, earliest
from bumpex.gateway.session.conversation import Application
from bumpex.gateway.session.link import Link
from bumpex.gateway.session.outbox import Outbox
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import ClientSpec, Clock, Limits
from bumpex.gateway.session.store import MessageStore


class Acceptor:
    """The driver numbers the connections. Calls that name an unknown or closed one do nothing.

    `application` is given each D, F, G and H that is valid and in sequence.
    """

    def __init__(
        self,
        comp_id: str,
        clients: Iterable[ClientSpec],
        application: Application,
        clock: Clock,
        limits: Limits = Limits(),  # noqa: B008 (it is frozen)
    ) -> None:
        self.sessions = {
            spec.comp_id: Session(spec, comp_id, MessageStore(limits.max_stored_bytes), clock)
            for spec in clients
        }
        self.next_wake_ns: int | None = None
        """When to call `tick`. It may be earlier than needed, but never later."""
        self._venue = Venue(comp_id, self.sessions, application, clock, limits)
        self._connections: dict[int, Connection] = {}
        self._outbox = Outbox()
        # Reading the tables takes milliseconds, which a first Logon must not add to the delay.
        for version in FixVersion:
            validator_for(version)

    def connect(self, connection: int, peer: str) -> None:
        if connection in self._connections:
            raise ValueError(f"connection {connection} is already open")
        self._make_room()
        venue = self._venue
        link = Link(connection, peer, self._outbox, venue.clock, venue.limits, self._forget)
        self._connections[connection] = opened = Connection(link, venue)
        self._schedule(opened)

    def receive(self, connection: int, data: bytes) -> None:
        if known := self._connections.get(connection):
            known.receive(data)
            self._schedule(known)

    def disconnect(self, connection: int) -> None:
        """The peer went away."""
        if known := self._connections.get(connection):
            known.peer_closed()

    def pause(self, connection: int) -> None:
        """The socket's write buffer is full, so resends wait."""
        if known := self._connections.get(connection):
            known.link.pause()

    def resume(self, connection: int) -> None:
        """The socket's write buffer has drained."""
        if known := self._connections.get(connection):
            known.link.resume()
            self._schedule(known)

    def tick(self) -> None:
        """Runs the timers that are due, and one more slice of each resend."""
        now_ns = self._venue.clock.now_ns()
        if self.next_wake_ns is None or now_ns < self.next_wake_ns:
            return
        self.next_wake_ns = None
        for connection in list(self._connections.values()):
            connection.tick(now_ns)
            self._schedule(connection)

    def drain(self) -> list[tuple[int, bytes | None]]:
        """The output since the last call, in order for each connection. None means close it."""
        return self._outbox.drain()

    def log_out_all(self, text: str) -> None:
        """Closes every connection, after a Logout with this text on those that are logged on."""
        for connection in list(self._connections.values()):
            connection.log_out(text)

    def close(self) -> None:
        """Frees the files of sent messages."""
        for session in self.sessions.values():
            session.store.clear()

    def _schedule(self, connection: Connection) -> None:
        if connection.link.is_open:
            self.next_wake_ns = earliest(self.next_wake_ns, connection.next_wake_ns)

    def _make_room(self) -> None:
        """Drops the longest wait for a Logon, so that idle sockets cannot lock clients out."""
        limit = self._venue.limits.max_awaiting_logon
        if len(self._connections) >= limit:
            waiting = [each for each in self._connections.values() if each.conversation is None]
            if len(waiting) >= limit:
                waiting[0].turn_away(f"Over {limit} connections are waiting to log on")

    def _forget(self, connection: int) -> None:
        if conversation := self._connections.pop(connection).conversation:
            conversation.session.detach()
