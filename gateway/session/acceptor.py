"""The FIX acceptor as a state machine: bytes and the time go in, bytes and a deadline come out."""

from collections.abc import Callable, Iterable

from bumpex.gateway.dictionary.validation import pillar_validator, validator_for
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.connection import Connection
from bumpex.gateway.session.conversation import Application
from bumpex.gateway.session.events import Change, Ended, Tap
from bumpex.gateway.session.link import Host, Link
from bumpex.gateway.session.outbox import Outbox
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import ClientSpec, Clock, Limits
from bumpex.gateway.session.store import MessageStore, Store
from bumpex.gateway.session.venue import Venue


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
        stores: Callable[[str], Store] | None = None,
        consumed: Callable[[int, int], None] = lambda connection, size: None,
    ) -> None:
        self.touched: set[Session] = set()
        """The sessions whose numbers or settings may have changed. Its reader empties it."""
        self.sessions: dict[str, Session] = {}
        for spec in clients:
            store = stores(spec.comp_id) if stores else MessageStore(limits.max_stored_bytes)
            self.sessions[spec.comp_id] = Session(spec, comp_id, store, clock, limits, self.touched)
        self.next_wake_ns: int | None = None
        """When to call `tick`. It may be earlier than needed, but never later."""
        self.tap = Tap()
        self._venue = Venue(comp_id, self.sessions, application, clock, limits, self.tap, consumed)
        self.watchers = self._venue.watchers
        """Each is told when a session comes up or goes down, at a moment when it may act."""
        self._owns_stores = stores is None
        self._connections: dict[int, Connection] = {}
        self._outbox = Outbox()
        self._host = Host(self._outbox, self.tap, clock, limits, self._wake_at, self._forget)
        # Reading the tables takes milliseconds, which a first Logon must not add to the delay.
        for version in FixVersion:
            validator_for(version)
        if any(session.is_pillar for session in self.sessions.values()):
            pillar_validator()

    def connect(self, connection: int, peer: str) -> None:
        if connection in self._connections:
            raise ValueError(f"connection {connection} is already open")
        self._make_room()
        opened = Connection(Link(connection, peer, self._host), self._venue)
        self._connections[connection] = opened
        self._schedule(opened)

    def receive(self, connection: int, data: bytes, read_ns: int | None = None) -> None:
        venue = self._venue
        if known := self._connections.get(connection):
            known.receive(data, venue.clock.now_ns() if read_ns is None else read_ns)
            if known.conversation is not None:
                self.touched.add(known.conversation.session)
            # Input puts heartbeats off, and whatever it starts sets its own timer, but for a wait.
            if known.waits_until_ns is not None:
                self._schedule(known)
            if venue.unannounced:
                venue.announce()
        else:
            venue.consumed(connection, len(data))

    def disconnect(self, connection: int) -> None:
        """The peer has no more to say. Our side is closed once all that it said is answered."""
        if known := self._connections.get(connection):
            known.peer_closed()
            self._schedule(known)
            self._venue.announce()

    def fail(self, connection: int, reason: str, is_probe: bool) -> None:
        """The transport can no longer be read."""
        if (known := self._connections.get(connection)) is None:
            return
        if known.conversation is None:
            known.reception.fail(reason, is_probe)
        else:
            known.link.log.warning("fix_disconnected", reason=reason)
            known.link.drop(Change.LOST, reason)
            self._venue.announce()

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
            if connection.link.is_open:
                connection.tick(now_ns)
                self._schedule(connection)
        self._venue.announce()

    def refresh(self) -> None:
        """Acts on what was done to a session from outside."""
        self._wake_at(self._venue.clock.now_ns())
        self.tick()

    def excuse_silence(self, comp_id: str) -> None:
        """Starts the wait for the client's next message again, which puts off a TestRequest."""
        if conversation := self.sessions[comp_id].conversation:
            conversation.heartbeats.heard(self._venue.clock.now_ns())

    def drain(self) -> list[tuple[int, bytes | None]]:
        """The output since the last call, in order for each connection. None means close it."""
        return self._outbox.drain()

    def log_out_all(self, text: str) -> None:
        """Closes every connection, after a Logout with this text on those that are logged on."""
        for connection in list(self._connections.values()):
            connection.shut_down(text)
        self._venue.announce()

    def close(self) -> None:
        """Frees the temporary files of sent messages."""
        if self._owns_stores:
            for session in self.sessions.values():
                session.store.clear()

    def _schedule(self, connection: Connection) -> None:
        if connection.conversation is not None:
            self.touched.add(connection.conversation.session)
        if connection.link.is_open:
            self._wake_at(connection.next_wake_ns)

    def _wake_at(self, wake_ns: int | None) -> None:
        if wake_ns is not None and (self.next_wake_ns is None or wake_ns < self.next_wake_ns):
            self.next_wake_ns = wake_ns

    def _make_room(self) -> None:
        """Drops the longest wait for a Logon, so that idle sockets cannot lock clients out."""
        limit = self._venue.limits.max_awaiting_logon
        if len(self._connections) >= limit:
            waiting = [each for each in self._connections.values() if each.conversation is None]
            if len(waiting) >= limit:
                waiting[0].reception.turn_away(f"Over {limit} connections are waiting to log on")

    def _forget(self, connection: int, change: Change, reason: str) -> None:
        if conversation := self._connections.pop(connection).conversation:
            session, clock = conversation.session, self._venue.clock
            session.detach(reason)
            now_ns = clock.now_ns()
            self.tap.tell(
                Ended(session.comp_id, connection, now_ns, clock.wall_ns(), change, reason)
            )
            if self.watchers:
                self._venue.unannounced.append((session, change))
                self._wake_at(now_ns)
