"""The FIX acceptor as a state machine: bytes and the time go in, bytes and a deadline come out.

The driver, which owns the sockets, calls `connect`, `receive` and `disconnect`, calls `tick` at
`next_wake_ns`, and collects the output with `drain`. Each `FixConnection` frames its input and
passes it to a `LogonHandler`, and after the Logon to a `SessionProtocol`. A `FixSession` holds the
sequence numbers and sent messages, which outlive a connection.
"""

from collections.abc import Callable, Iterable

from bumpex.gateway.dictionary.validator import pillar_validator, standard_validator
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.connection import FixConnection
from bumpex.gateway.session.context import AcceptorContext
from bumpex.gateway.session.events import SessionEnded, SessionTap, SessionTransition
from bumpex.gateway.session.logout_wait import LogoutWait
from bumpex.gateway.session.message_store import FixMessageStore, TempFileMessageStore
from bumpex.gateway.session.outbound_link import AcceptorOutbox, LinkContext, OutboundLink
from bumpex.gateway.session.protocol import ApplicationHandler
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import RealTimeClock, SessionLimits, SessionSpec


class FixAcceptor:
    """The driver numbers the connections. Calls that name an unknown or closed one do nothing.

    `application` is called with each order message (35=D, F, G or H) that is valid and in sequence.
    """

    def __init__(
        self,
        comp_id: str,
        clients: Iterable[SessionSpec],
        application: ApplicationHandler,
        clock: RealTimeClock,
        limits: SessionLimits = SessionLimits(),  # noqa: B008 (it is frozen)
        store_factory: Callable[[str], FixMessageStore] | None = None,
        on_consumed: Callable[[int, int], None] = lambda connection, size: None,
    ) -> None:
        self.dirty_sessions: set[FixSession] = set()
        """Sessions whose numbers or settings may have changed. Whoever saves them clears it."""
        self.sessions: dict[str, FixSession] = {}
        for spec in clients:
            store = (
                store_factory(spec.comp_id)
                if store_factory
                else TempFileMessageStore(limits.max_stored_bytes)
            )
            self.sessions[spec.comp_id] = FixSession(
                spec, comp_id, store, clock, limits, self.dirty_sessions
            )
        self.next_wake_ns: int | None = None
        """When to call `tick`. It may be earlier than needed, but never later."""
        self.tap = SessionTap()
        self._context = AcceptorContext(
            comp_id, self.sessions, application, clock, limits, self.tap, on_consumed
        )
        self.state_listeners = self._context.state_listeners
        """Callbacks for a session's logon or end, run only when it is safe for them to act."""
        self._owns_stores = store_factory is None
        self._connections: dict[int, FixConnection] = {}
        self.logout_waits: dict[int, LogoutWait] = {}
        """The connections that stay open only for the answer to the exchange's Logout."""
        self._outbox = AcceptorOutbox()
        self._link_context = LinkContext(
            self._outbox, self.tap, clock, limits, self._wake_at, self._on_link_closed
        )
        # Loading the dictionaries takes milliseconds, so it must not wait for the first Logon.
        # FIX 5.0's does wait, so that it costs nothing where no client uses it.
        for version in (FixVersion.FIX42, FixVersion.FIX44):
            standard_validator(version, limits.pillar.edition)
        if any(session.is_pillar for session in self.sessions.values()):
            pillar_validator(limits.pillar.edition)

    def connect(
        self,
        connection: int,
        peer: str,
        new_connection: Callable[[OutboundLink, AcceptorContext], FixConnection] = FixConnection,
    ) -> None:
        """The binary gateway passes a `new_connection` that speaks its own protocol."""
        if connection in self._connections:
            raise ValueError(f"connection {connection} is already open")
        self._evict_pending_logon()
        opened = new_connection(OutboundLink(connection, peer, self._link_context), self._context)
        self._connections[connection] = opened
        self._schedule(opened)

    def receive(self, connection: int, data: bytes, read_ns: int | None = None) -> None:
        context = self._context
        if conn := self._connections.get(connection):
            conn.receive(data, context.clock.now_ns() if read_ns is None else read_ns)
            if conn.protocol is not None:
                self.dirty_sessions.add(conn.protocol.session)
            # Only blocked input needs a wake-up here. Resends and heartbeats schedule their own.
            if conn.blocked_until_ns is not None:
                self._schedule(conn)
            if context.pending_transitions:
                context.notify_listeners()
            if self.logout_waits:  # The rest of this input may hold the client's Logout.
                self._read_logout(connection, b"", read_ns)
        else:
            self._read_logout(connection, data, read_ns)
            context.on_consumed(connection, len(data))

    def disconnect(self, connection: int) -> None:
        """Handles the end of the peer's input. Our side closes once all of it is processed."""
        self._end_logout_wait(connection)
        if conn := self._connections.get(connection):
            conn.on_peer_closed()
            self._schedule(conn)
            self._context.notify_listeners()

    def on_transport_error(self, connection: int, reason: str, is_probe: bool) -> None:
        """Closes a connection whose transport has failed, as on a TLS error."""
        self._end_logout_wait(connection)
        if (conn := self._connections.get(connection)) is None:
            return
        if conn.protocol is None:
            conn.logon_handler.on_transport_error(reason, is_probe)
        else:
            conn.link.log.warning("fix_disconnected", reason=reason)
            conn.link.abort(SessionTransition.CONNECTION_LOST, reason)
            self._context.notify_listeners()

    def pause_writing(self, connection: int) -> None:
        """Suspends resends, because the socket's write buffer is full."""
        if conn := self._connections.get(connection):
            conn.link.pause()

    def resume_writing(self, connection: int) -> None:
        """Resumes resends, because the socket's write buffer has drained."""
        if conn := self._connections.get(connection):
            conn.link.resume()
            self._schedule(conn)

    def tick(self) -> None:
        """Runs the timers that are due, and one more slice of each resend."""
        now_ns = self._context.clock.now_ns()
        if self.next_wake_ns is None or now_ns < self.next_wake_ns:
            return
        self.next_wake_ns = None
        for connection in list(self._connections.values()):
            if connection.link.is_open:
                connection.tick(now_ns)
                self._schedule(connection)
        for number, wait in list(self.logout_waits.items()):
            if now_ns >= wait.deadline_ns:
                self._end_logout_wait(number)
            else:
                self._wake_at(wait.deadline_ns)
        self._context.notify_listeners()

    def tick_now(self) -> None:
        """Ticks at once, so that an outside change to a session, such as a fault, takes effect."""
        self._wake_at(self._context.clock.now_ns())
        self.tick()

    def reset_receive_timer(self, comp_id: str) -> None:
        """Starts the wait for the client's next message again, which puts off a TestRequest."""
        if protocol := self.sessions[comp_id].protocol:
            protocol.heartbeats.on_inbound(self._context.clock.now_ns())

    def drain(self) -> list[tuple[int, bytes | None]]:
        """Returns (connection, bytes) for the output since the last call. None means close it."""
        return self._outbox.drain()

    def log_out_all(self, text: str) -> None:
        """Closes every connection, after a Logout with this text on those that are logged on."""
        for connection in list(self._connections.values()):
            connection.shut_down(text)
        self._context.notify_listeners()

    def close(self) -> None:
        """Frees the temporary files of sent messages."""
        if self._owns_stores:
            for session in self.sessions.values():
                session.store.clear()

    def _schedule(self, connection: FixConnection) -> None:
        if connection.protocol is not None:
            self.dirty_sessions.add(connection.protocol.session)
        if connection.link.is_open:
            self._wake_at(connection.next_wake_ns)

    def _wake_at(self, wake_ns: int | None) -> None:
        if wake_ns is not None and (self.next_wake_ns is None or wake_ns < self.next_wake_ns):
            self.next_wake_ns = wake_ns

    def _evict_pending_logon(self) -> None:
        """Drops the oldest connection without a Logon, so idle ones cannot lock clients out."""
        limit = self._context.limits.max_awaiting_logon
        if len(self._connections) >= limit:
            waiting = [each for each in self._connections.values() if each.protocol is None]
            if len(waiting) >= limit:
                waiting[0].logon_handler.reject_logon(
                    f"Over {limit} connections are waiting to log on; "
                    "close the idle ones, or raise fix.max_connections"
                )

    def _read_logout(self, connection: int, data: bytes, read_ns: int | None) -> None:
        wait = self.logout_waits.get(connection)
        if wait and wait.receive(
            data, self._context.clock.now_ns() if read_ns is None else read_ns
        ):
            self._end_logout_wait(connection)

    def _end_logout_wait(self, connection: int) -> None:
        if self.logout_waits.pop(connection, None) is not None:
            self._outbox.close(connection)

    def _on_link_closed(self, connection: int, transition: SessionTransition, reason: str) -> None:
        closed = self._connections.pop(connection)
        if protocol := closed.protocol:
            session, clock = protocol.session, self._context.clock
            session.detach(reason)
            if closed.link.awaits_logout:
                wait = LogoutWait(connection, session, closed.framer, self._context)
                self.logout_waits[connection] = wait
                self._wake_at(wait.deadline_ns)
            now_ns = clock.now_ns()
            self.tap.publish(
                SessionEnded(
                    session.comp_id, connection, now_ns, clock.wall_ns(), transition, reason
                )
            )
            if self.state_listeners:
                self._context.pending_transitions.append((session, transition))
                self._wake_at(now_ns)
